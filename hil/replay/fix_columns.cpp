#include "hil/replay/fix_columns.hpp"

#include <cmath>

#include <boost/algorithm/string/predicate.hpp>
#include <fmt/format.h>

#include "estimator/filters/constants.hpp"
#include "hil/replay/table_columns.hpp"

namespace hil {
namespace {

/// What a receiver's log may have beside coordinates.
constexpr auto kOtherColumns = std::to_array<Coordinate>({
    {"speed", "speed", sim::Dimension::kSpeed},
    {"course", "course", sim::Dimension::kAngle},
    {"horizontal_accuracy", "", sim::Dimension::kLength},
    {"vertical_accuracy", "", sim::Dimension::kLength},
    {"speed_accuracy", "", sim::Dimension::kSpeed},
    {"horizontal_variance", "", sim::Dimension::kLength},
    {"vertical_variance", "", sim::Dimension::kLength},
});

Words fix_names() {
  Words names;
  for (const Coordinate& other : kOtherColumns) names.push_back(other.name);
  for (const Coordinate& coordinate : coordinates()) names.push_back(coordinate.name);
  return names;
}

bool states_geodetic(const Node& sensor) {
  const std::optional<Node> unit = sensor.find("unit");
  return unit && unit->is_text() && unit->text() == kGeodetic;
}

/// What each column is: the key that it has, or what its place in a list says.
std::vector<std::string> written_names(const Node& sensor, const Selection& selection,
                                       sim::WorldFrame frame) {
  const Node columns = sensor.at("columns");
  std::vector<std::string> names;
  if (columns.is_object()) {
    columns.allow_only(fix_names());
    for (const auto& [name, column] : columns.members()) names.push_back(name);
    if (names.size() != selection.columns.size())
      columns.fail("each name must have a single column");
    return names;
  }
  const std::size_t count = selection.columns.size();
  if (count != 2 && count != 3 && count != 6)
    columns.fail(
        "a list must have the two or three columns of a position, or those of a position and a "
        "velocity");
  const sim::CsvColumn& first = selection.columns.front().header;
  const bool starts_with_longitude = boost::istarts_with(plain_name(first), "lon");
  const bool is_geodetic = starts_with_longitude || states_geodetic(sensor) ||
                           sim::parse_scale(first.unit, sim::Dimension::kAngle) ||
                           boost::istarts_with(plain_name(first), "lat");
  for (const auto& part :
       {is_geodetic ? kGeodeticNames : position_names(frame), velocity_names(frame)})
    names.insert(names.end(), part.begin(), part.end());
  names.resize(count);
  if (starts_with_longitude) std::swap(names[0], names[1]);
  return names;
}

/// "units" has it by name, "unit" has the length that all the rest share, or the log tells it.
sim::Scale scale_of_column(const Coordinate& meaning, const Node& sensor,
                           const sim::CsvColumn& header) {
  if (const auto units = sensor.find("units"); units && units->find(meaning.name))
    return meaning.scale(units->at(meaning.name));
  if (sensor.find("unit") && !states_geodetic(sensor) &&
      meaning.dimension != sim::Dimension::kAngle)
    return Coordinate{{}, {}, sim::Dimension::kLength, meaning.sign, meaning.is_geodetic}.scale(
        sensor.at("unit"));
  return meaning.scale(sim::parse_scale(header.unit, meaning.dimension));
}

}  // namespace

FixColumns::FixColumns(const Node& sensor, const Selection& selection, sim::WorldFrame frame,
                       std::size_t axes)
    : track_(&selection.track->track) {
  std::vector<std::string> names = written_names(sensor, selection, frame);
  if (const auto units = sensor.find("units")) units->allow_only(words_of(names));
  const std::vector<const Coordinate*> meanings = rename_coordinates(names, fix_names());
  for (std::size_t i = 0; i < names.size(); ++i) {
    const Coordinate* meaning = meanings[i];
    for (const Coordinate& other : kOtherColumns)
      meaning = names[i] == other.name ? &other : meaning;
    if (meaning == nullptr) {
      sensor.fail_at("columns",
                     fmt::format(R"("{}" does not go with the others. Give latitude and )"
                                 "longitude, or north and east, and each axis once",
                                 names[i]));
    }
    const SelectedColumn& column = selection.columns[i];
    columns_.push_back({names[i], column.place, scale_of_column(*meaning, sensor, column.header)});
  }
  require_whole_fix(sensor.at("columns"), axes);
}

void FixColumns::require_whole_fix(const Node& columns, std::size_t axes) const {
  const auto has = [&](std::string_view name) { return find(name) != nullptr; };
  if (!has("east") || !has("north"))
    columns.fail("it needs latitude and longitude, or north and east");
  if (has("speed") != has("course") || has("v_east") != has("v_north") ||
      (has("speed") && has("v_east")))
    columns.fail("a velocity needs speed and course, or v_north and v_east");
  if (axes == 3 && (has("speed") || has("v_east") || has("v_up")))
    columns.fail(R"(only a sensor of the type "gnss" has a velocity)");
  if (axes == 3 && states_accuracy())
    columns.fail(R"(only a sensor of the type "gnss" states its accuracy)");
}

const FixColumns::Column* FixColumns::find(std::string_view name) const {
  const auto found = std::ranges::find(columns_, name, &Column::name);
  return found == columns_.end() ? nullptr : &*found;
}

bool FixColumns::is_geodetic() const {
  return std::ranges::any_of(columns_,
                             [](const Column& column) { return column.scale.is_geodetic; });
}

std::optional<sim::Geodetic> FixColumns::first_fix(std::span<const double> missing) const {
  if (!find("north")->scale.is_geodetic) return std::nullopt;
  const std::unique_ptr<sim::LogStream> stream = track_->log->read({track_->selection});
  while (const sim::LogEntry* entry = stream->next()) {
    const auto value = [&](std::string_view name) {
      const Column* column = find(name);
      if (column == nullptr || !column->scale.is_geodetic) return 0.0;
      const double written = entry->values[column->place];
      return std::ranges::count(missing, written) != 0 ? NAN : written / column->scale.per_si;
    };
    const sim::Geodetic fix{filters::to_degrees(value("north")), filters::to_degrees(value("east")),
                            value("up")};
    // A receiver that has no fix yet often writes zeros.
    if (std::isfinite(fix.latitude_deg + fix.longitude_deg + fix.altitude_m) &&
        (fix.latitude_deg != 0 || fix.longitude_deg != 0))
      return fix;
  }
  return std::nullopt;
}

std::size_t FixColumns::rows_per_fix() const {
  constexpr std::size_t kMostRows = 100'000;
  constexpr std::size_t kEnoughFixes = 200;
  std::vector<std::size_t> runs;  // Of rows with the same place.
  std::pair last{std::nan(""), 0.0};
  const std::unique_ptr<sim::LogStream> stream = track_->log->read({track_->selection});
  for (std::size_t row = 0; row < kMostRows && runs.size() < kEnoughFixes; ++row) {
    const sim::LogEntry* entry = stream->next();
    if (entry == nullptr) break;
    const std::pair place{entry->values[find("north")->place], entry->values[find("east")->place]};
    if (std::exchange(last, place) == place) {
      ++runs.back();
    } else if (!std::isnan(place.first + place.second)) {
      runs.push_back(1);
    }
  }
  constexpr std::size_t kFewestFixes = 4;
  if (runs.size() < kFewestFixes) return 1;
  // A receiver at rest gives the same place again, so the shorter runs tell its rate.
  std::ranges::sort(runs);
  return runs[runs.size() / 4];
}

std::vector<sim::Feed> FixColumns::accuracy_feeds() const {
  constexpr std::array<std::pair<std::string_view, std::size_t>, 5> kPlaces{
      {{"horizontal_accuracy", 6},
       {"vertical_accuracy", 7},
       {"speed_accuracy", 8},
       {"horizontal_variance", 6},
       {"vertical_variance", 7}}};
  std::vector<sim::Feed> feeds;
  for (const auto& [name, place] : kPlaces) {
    const Column* column = find(name);
    if (column == nullptr) continue;
    const std::vector names{column->name};
    feeds.push_back({.role = sim::Feed::Role::kInput,
                     .columns = {column->place},
                     .conversion = {sim::channels_of(names), {}, std::vector{column->scale}},
                     .places = {place},
                     .is_variance = name.ends_with("variance")});
  }
  return feeds;
}

sim::Feed FixColumns::feed(const std::optional<sim::Geodetic>& origin) const {
  // A speed and a course take the places of the velocity that they become.
  constexpr std::array<std::pair<std::string_view, std::size_t>, 8> kPlaces{{{"east", 0},
                                                                             {"north", 1},
                                                                             {"up", 2},
                                                                             {"v_east", 3},
                                                                             {"v_north", 4},
                                                                             {"v_up", 5},
                                                                             {"speed", 3},
                                                                             {"course", 4}}};
  sim::Feed feed{.ends_in_course = find("course") != nullptr};
  std::vector<std::string> names;
  std::vector<sim::Scale> scales;
  for (const auto& [name, place] : kPlaces) {
    const Column* column = find(name);
    if (column == nullptr) continue;
    feed.columns.push_back(column->place);
    feed.places.push_back(place);
    names.emplace_back(name);
    scales.push_back(column->scale);
  }
  feed.starts_with_degrees = scales[0].is_geodetic;
  feed.conversion = {sim::channels_of(names), {}, scales, origin};
  return feed;
}

}  // namespace hil
