#include "hil/scenario/plants/replay_feeds.hpp"

#include <map>

#include <fmt/format.h>

#include "hil/replay/logged_signal.hpp"
#include "hil/replay/quaternion_columns.hpp"
#include "hil/replay/table_columns.hpp"
#include "hil/scenario/conventions.hpp"
#include "hil/scenario/instruments.hpp"
#include "hil/scenario/names.hpp"

namespace hil {
namespace {

using sim::Dimension;

sim::Frames frames_of(const Selection& selection, const LogUser& user) {
  return read_frames(user.own, read_frames(user.file_owner(), selection.frames));
}

/// The unit that the log gives. A header's words are trusted only for a dimension that is known.
std::optional<sim::Scale> stated_scale(const Selection& selection, const sim::CsvColumn& header,
                                       std::optional<Dimension> dimension) {
  if (selection.declares_units) return sim::parse_scale(header.unit, dimension);
  const auto unit = dimension ? unit_in_header(header, *dimension) : std::nullopt;
  return unit ? std::optional(sim::Scale{unit->per_si, false, dimension}) : std::nullopt;
}

/// One for each column. A header may give the unit once, for all of a vector's axes. None where it
/// gives none, and a failure at `key` where it gives one that cannot be converted.
std::vector<sim::Scale> stated_scales(const Selection& selection, Dimension dimension,
                                      const Node& owner, std::string_view key) {
  std::optional<sim::Scale> shared;
  for (const SelectedColumn& column : selection.columns) {
    const std::optional<sim::Scale> own = stated_scale(selection, column.header, dimension);
    if (!own && (selection.declares_units || dimension != Dimension::kMagneticField)) {
      refuse_unit_in_header(column.header, selection.track->track.file.filename().string(), owner,
                            key, dimension);
    }
    if (!shared) shared = own;
  }
  std::vector<sim::Scale> scales;
  for (const SelectedColumn& column : selection.columns) {
    if (shared)
      scales.push_back(stated_scale(selection, column.header, dimension).value_or(*shared));
  }
  return scales;
}

}  // namespace

NamedSeries::NamedSeries(const std::optional<Node>& node, const LogUser& user, ReplayFiles& files)
    : user_(user) {
  if (!node) return;
  for (const auto& [key, columns] : node->members()) {
    members_.push_back({key, columns, files.source_of(user).select(columns, user), names_.size()});
    Member& member = members_.back();
    const std::size_t count = member.selection.columns.size();
    if (!member.is_orientation()) {
      if (count != 1) columns.fail(fmt::format("must be one column, but is {}", count));
      add_name(key, columns, names_);
      continue;
    }
    if (count < 2 || count > 4) {
      columns.fail(
          "must name the four columns of a quaternion, in the order w, x, y, z, or else "
          "roll, pitch and yaw, or just roll and pitch");
    }
    if (count == 4) order_quaternion(member.selection.columns, user.plant);
    for (const std::string_view part : kQuaternionNames)
      add_name(std::string(part), columns, names_);
  }
}

void NamedSeries::adopt_coordinates(const std::optional<sim::Geodetic>& origin) {
  origin_ = origin;
  const auto meanings =
      rename_coordinates(names_, words_of(sim::kPositionNames) + words_of(sim::kVelocityNames));
  for (Member& member : members_) {
    if (member.is_orientation() || names_[member.first_name] == member.key) continue;
    member.coordinate = meanings[member.first_name];
    if (member.coordinate->is_geodetic && !origin)
      user_.plant.fail_at("origin", "this key is required for a geodetic truth");
  }
}

Words NamedSeries::keys() const {
  Words keys;
  for (const Member& member : members_) keys.push_back(member.key);
  return keys;
}

std::vector<ReplayTrack*> NamedSeries::tracks() const {
  std::vector<ReplayTrack*> tracks;
  for (const Member& member : members_) tracks.push_back(member.selection.track);
  return tracks;
}

std::string NamedSeries::estimated_orientation() const {
  const auto member = std::ranges::find_if(members_, &Member::is_orientation);
  if (member == members_.end() || !member->selection.is_estimate) return "";
  return member->node.is_text() ? member->node.text() : member->selection.track->name;
}

bool NamedSeries::lacks_yaw() const {
  return std::ranges::any_of(members_, [](const Member& member) {
    return member.is_orientation() && member.selection.columns.size() == 2;
  });
}

std::optional<Node> NamedSeries::given_unit(const Member& member) const {
  for (const Node& owner : {user_.own, user_.plant}) {
    const std::optional<Node> units = owner.find("units");
    if (units && units->find(member.key)) return units->find(member.key);
  }
  return std::nullopt;
}

/// Gives the channel the unit's dimension.
sim::Scale NamedSeries::scale_of(const Member& member, sim::Channel& channel) const {
  const Selection& selection = member.selection;
  const sim::CsvColumn& header = selection.columns.front().header;
  const bool is_turned = channel.parts.front().axis != sim::Channel::Axis::kNone &&
                         frames_of(selection, user_) != sim::Frames();
  std::optional<sim::Scale> scale;
  if (const std::optional<Node> given = given_unit(member)) {
    scale = read_scale(*given, channel.dimension);
  } else if (selection.declares_units) {
    scale = stated_scale(selection, header, channel.dimension);
  } else if (channel.kind == sim::Channel::Kind::kAngle || is_turned) {
    scale = stated_scale(selection, header, channel.dimension.value_or(Dimension::kAngle));
  } else if (const auto named = sim::parse_scale(header.unit); named && named->per_si == 1) {
    scale = named;  // A table's other values stay as they are written, so only this one tells.
  }
  if (scale && !channel.dimension) channel.dimension = scale->dimension;
  return scale.value_or(sim::Scale());
}

sim::Scale NamedSeries::scale_of(const Member& member, const Coordinate& coordinate) const {
  if (const std::optional<Node> given = given_unit(member)) return coordinate.scale(*given);
  return coordinate.scale(
      sim::parse_scale(member.selection.columns.front().header.unit, coordinate.dimension));
}

sim::Feed NamedSeries::euler_feed(const Member& member, sim::Feed feed) const {
  const Selection& selection = member.selection;
  const std::optional<Node> given = given_unit(member);
  std::vector<sim::Scale> scales =
      given ? std::vector(3, read_scale(*given, Dimension::kAngle))
            : stated_scales(selection, Dimension::kAngle, user_.own, "units");
  if (scales.empty())
    require_radians(user_.own, selection.track->track, selection.columns, feed.missing);
  if (lacks_yaw() && !scales.empty()) scales.resize(3);
  const std::vector<std::string> angles(sim::kEulerNames.begin(), sim::kEulerNames.end());
  feed.conversion = sim::Conversion(sim::channels_of(angles), frames_of(selection, user_), scales);
  feed.is_euler = true;
  feed.channels = sim::channels_of(std::span(names_).subspan(member.first_name, 4));
  for (const SelectedColumn& column : selection.columns) feed.columns.push_back(column.place);
  return feed;
}

std::vector<sim::Channel> NamedSeries::add_feeds(sim::Feed::Role role, std::size_t first_place,
                                                 std::span<const sim::Channel> known) {
  /// Values of one track share a feed, so that parts which are named one by one are still joined.
  struct Group {
    sim::Feed feed;
    sim::Frames frames;
    std::vector<std::string> names{};
    std::vector<sim::Scale> scales{};
  };
  const sim::Feed blank{.role = role, .missing = read_missing(user_)};
  std::map<ReplayTrack*, Group> groups;
  std::vector<sim::Channel> channels;
  for (const Member& member : members_) {
    const Selection& selection = member.selection;
    if (member.is_euler()) {
      sim::Feed& feed = selection.track->track.feeds.emplace_back(euler_feed(member, blank));
      for (std::size_t i = 0; i < 4; ++i)
        feed.places.push_back(first_place + member.first_name + i);
      continue;
    }
    sim::Scale scale;
    if (member.is_orientation()) {
      if (const auto unit = given_unit(member)) unit->fail("a quaternion has no unit");
      require_steady_length(member.node, selection.track->track, selection.columns);
    } else {
      sim::Channel channel = sim::channels_of({&names_[member.first_name], 1}, known).front();
      scale = member.coordinate != nullptr ? scale_of(member, *member.coordinate)
                                           : scale_of(member, channel);
      if (channel.dimension) channels.push_back(channel);
    }
    Group& group = groups.try_emplace(selection.track, Group{blank, frames_of(selection, user_)})
                       .first->second;
    for (std::size_t name = member.first_name; const SelectedColumn& column : selection.columns) {
      group.feed.columns.push_back(column.place);
      group.feed.places.push_back(first_place + name);
      group.names.push_back(names_[name++]);
      group.scales.push_back(scale);
    }
  }
  for (auto& [track, group] : groups) {
    group.feed.channels = sim::channels_of(group.names, channels);
    group.feed.conversion =
        sim::Conversion(group.feed.channels, group.frames, group.scales, origin_);
    track->track.feeds.push_back(group.feed);
  }
  return channels;
}

SensorSeries::SensorSeries(const LogUser& user, ReplayFiles& files)
    : user_(user), selection_(files.source_of(user).select(user.own.at("columns"), user)) {
  section_.model.size = selection_.columns.size();
  if (node().find("type")) read_type();
  for (const char* key : {"position", "mounting_deg"}) {
    if (node().find(key) && !section_.mounted)
      node().fail_at(key, "only a sensor with a type has it");
  }
  if (node().find("units") && !fixes_)
    node().fail_at("units", R"(this sensor has one "unit" for all its columns)");
  section_.model.angles = read_angle_axes(node(), size());
  const std::optional<Node> rate = node().find("rate_hz");
  ++track().sensors;
  double& fastest_hz = track().fastest_sensor_hz;
  fastest_hz = std::max(fastest_hz, rate ? rate->number() : HUGE_VAL);
}

void SensorSeries::read_type() {
  read_instrument(node(), section_);
  if (sim::find_instrument_type(section_.type)->first.frame == sim::Channel::Frame::kWorld) {
    fixes_.emplace(node(), selection_, frames_of(selection_, user_).world, size());
    section_.model.optional_axes = size() - 2;
  } else if (selection_.columns.size() != size()) {
    node().fail_at("columns", size() == 1 ? "this type of sensor has one column"
                                          : "this type of sensor has three columns");
  }
}

std::optional<sim::Geodetic> SensorSeries::first_fix() const {
  const auto fix = fixes_ ? fixes_->first_fix(read_missing(user_)) : std::nullopt;
  if (fix && (std::abs(fix->latitude_deg) > 90 || std::abs(fix->longitude_deg) > 360)) {
    node().fail_at(
        "columns",
        fmt::format(R"(the first fix is at latitude {:.10g}° and longitude {:.10g}°. Are the two )"
                    R"(swapped? For integers, give "units" such as {{"latitude": "1e-7 deg"}})",
                    fix->latitude_deg, fix->longitude_deg));
  }
  return fix;
}

std::vector<sim::Scale> SensorSeries::read_scales() {
  const std::optional<Dimension> dimension = dimension_of_type(section_.type);
  const std::optional<Node> unit = node().find("unit");
  const std::optional<sim::Scale> given =
      unit ? std::optional(read_scale(*unit, dimension)) : std::nullopt;
  if (dimension) {
    std::vector<sim::Scale> scales =
        given ? std::vector(size(), *given) : stated_scales(selection_, *dimension, node(), "unit");
    assumes_si_ = scales.empty();
    return scales;
  }
  const std::vector<std::size_t>& angles = section_.model.angles;
  std::vector<sim::Scale> scales;
  for (const SelectedColumn& column : selection_.columns) {
    // A unit of angle is for the axes that are angles, and any other for the rest.
    const bool is_angle = std::ranges::count(angles, scales.size()) != 0;
    const bool is_given = given && (angles.empty() || !given->dimension ||
                                    is_angle == (given->dimension == Dimension::kAngle));
    const auto stated = stated_scale(selection_, column.header,
                                     is_angle ? std::optional(Dimension::kAngle) : std::nullopt);
    scales.push_back(is_given ? *given : stated.value_or(sim::Scale()));
  }
  const auto is_alike = [&](const sim::Scale& scale) {
    return scale.dimension == scales[0].dimension;
  };
  if (std::ranges::all_of(scales, is_alike)) section_.dimension = scales[0].dimension;
  return scales;
}

sim::Feed SensorSeries::plain_feed() {
  const std::vector<sim::Scale> scales = read_scales();
  sim::Feed feed{.conversion = {channels_of(section_), frames_of(selection_, user_), scales}};
  for (const SelectedColumn& column : selection_.columns) {
    feed.places.push_back(feed.columns.size());
    feed.columns.push_back(column.place);
  }
  return feed;
}

void SensorSeries::add_feed(std::size_t first_place, const std::optional<sim::Geodetic>& origin) {
  if (fixes_ && fixes_->is_geodetic() && !origin)
    user_.plant.fail_at(
        "origin", "this key is required, as the log has no latitude and longitude to take it from");
  first_place_ = first_place;
  sim::Feed feed = fixes_ ? fixes_->feed(origin) : plain_feed();
  feed.missing = read_missing(user_);
  for (std::size_t& place : feed.places) place += first_place;
  feed_ = track().track.feeds.size();
  track().track.feeds.push_back(std::move(feed));
  if (section_.type == kGyroscope) track().gyro_feed = feed_;
  if (section_.type == kAccelerometer) track().accel_feed = feed_;
  if (!fixes_) return;
  for (sim::Feed& accuracy : fixes_->accuracy_feeds()) {
    accuracy.missing = read_missing(user_);
    accuracy.places.front() += first_place;
    track().track.feeds.push_back(std::move(accuracy));
  }
}

void SensorSeries::find_repeated_fixes() {
  const bool is_receiver = fixes_ && (section_.type == "gnss" || fixes_->is_geodetic());
  if (!is_receiver || track().sensors < 2 || node().find("rate_hz")) return;
  rows_per_fix_ = fixes_->rows_per_fix();
  track().track.feeds[feed_].rows_per_reading = rows_per_fix_;
}

std::optional<double> SensorSeries::rate_hz() const {
  const std::optional<double> rows_hz = track().timing.rate_hz();
  if (!rows_hz) return std::nullopt;
  return *rows_hz / static_cast<double>(rows_per_fix_);
}

std::string SensorSeries::note_on_repeats() const {
  if (rows_per_fix_ == 1) return "";
  return fmt::format(
      R"(each fix of {} is repeated in about {} rows, and is sent once. To send them )"
      R"(at another rate, give it "rate_hz")",
      node().at("name").text(), rows_per_fix_);
}

void SensorSeries::describe(SensorSection& sensor) const {
  sensor.model.size = size();
  sensor.model.optional_axes = section_.model.optional_axes;
  sensor.model.plant_gives_stated = stated_axes() > 0;
  sensor.mounted = section_.mounted;
  sensor.type = section_.type;
  sensor.dimension = section_.dimension;
}

std::string SensorSeries::note_on_unit() const {
  const std::string& unit = selection_.columns.front().header.unit;
  const std::optional<sim::Scale> scale = sim::parse_scale(unit, Dimension::kMagneticField);
  if (!assumes_si_ || section_.type != kMagnetometer || !scale || scale->per_si == 1) return "";
  return fmt::format(R"(the readings of {} are sent as they are written. To convert them to µT, )"
                     R"(give it "unit": "{}")",
                     node().at("name").text(), unit);
}

std::string SensorSeries::note_on_gravity(const sim::ReplaySurvey& found) const {
  constexpr double kLeastGravity = 5;
  if (section_.type != kAccelerometer) return "";
  const sim::ValueSizes* axes = &found.values[first_place_];
  const double size = std::hypot(axes[0].rms, axes[1].rms, axes[2].rms);
  if (axes->count == 0 || size > kLeastGravity) return "";
  return fmt::format(
      "the readings of {} have a size of {:.2g} m/s², so gravity seems to have been removed from "
      "them. A filter needs it to find the vertical: replay the raw or total acceleration",
      node().at("name").text(), size);
}

void SensorSeries::require_plausible(const sim::ReplaySurvey& found) const {
  constexpr double kBriskestRmsRate = 20;  // In rad/s: three turns a second, throughout.
  if (!assumes_si_) return;
  const sim::ValueSizes* axes = &found.values[first_place_];
  constexpr double kThinnestAir = 1200;  // Pa, at 30 km.
  if (section_.type == "barometer" && axes->count != 0 && axes->rms < kThinnestAir) {
    node().fail_at(
        "unit",
        fmt::format(
            R"(the readings are about {:.4g}, which is not a pressure in Pa. Give "hPa", "kPa" or "Pa")",
            axes->rms));
  }
  if (section_.model.size != 3) return;
  const double size = std::hypot(axes[0].rms, axes[1].rms, axes[2].rms);
  if (section_.type == kAccelerometer && size > 0.9 && size < 1.5) {
    node().fail_at(
        "unit",
        fmt::format(R"(the readings have a size of {:.2f}, as if in g. Give "g" or "m/s^2")",
                    size));
  }
  if (section_.type == kGyroscope && size > kBriskestRmsRate) {
    node().fail_at(
        "unit",
        fmt::format(
            R"(the readings have a size of {:.0f}, as if in deg/s. Give "deg/s" or "rad/s")",
            size));
  }
}

}  // namespace hil
