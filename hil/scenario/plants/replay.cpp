#include <fstream>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "estimator/filters/configurable/limits.hpp"
#include "hil/replay/alignment.hpp"
#include "hil/replay/clocks.hpp"
#include "hil/replay/findings.hpp"
#include "hil/replay/logged_signal.hpp"
#include "hil/scenario/conventions.hpp"
#include "hil/scenario/formulas.hpp"
#include "hil/scenario/imperfections.hpp"
#include "hil/scenario/instruments.hpp"
#include "hil/scenario/plants/replay_feeds.hpp"
#include "hil/scenario/plants/types.hpp"
#include "plant_sim/plants/replay_plant.hpp"

namespace hil {
namespace {

std::vector<SensorSeries> select_sensors(const Node& root, ReplayFiles& files) {
  const std::vector<Node> nodes = root.at("sensors").elements();
  if (nodes.empty() || nodes.size() > filters::kMaxSensors)
    root.fail_at("sensors", "must have 1 to 32 sensors");
  std::vector<SensorSeries> sensors;
  sensors.reserve(nodes.size());
  for (const Node& node : nodes) {
    if (!node.find("reads")) sensors.emplace_back(LogUser{node, root.at("plant"), true}, files);
  }
  return sensors;
}

/// All of a scenario that bears on how its logs are read.
Json log_settings_of(const Node& root) {
  Json settings;
  for (const char* key : {"plant", "sensors", "rate_hz", "duration_s"})
    settings[key] = root.json().value(key, Json());
  for (Json& sensor : settings["sensors"]) {
    for (const Key& added : imperfection_keys()) {
      if (added.name != "rate_hz") sensor.erase(added.name);
    }
  }
  for (const auto& [name, signal] : logged_signals(root)) settings["signals"][name] = signal.json();
  return settings;
}

/// What the logs have shown of the sensors and signals that are their columns.
struct LoggedParts {
  std::vector<SensorSection> sensors;
  std::vector<std::string> signal_names;

  /// Completes the plant with what the scenario adds to them, such as noise.
  void read_into(PlantSection& plant, const Node& root) const {
    auto logged = sensors.begin();
    plant.sensors.clear();
    plant.formulas = std::make_shared<Formulas>(root, plant, signal_names);
    plant.sensors = read_sensors(root, plant, [&](const Node& node, SensorSection& sensor) {
      if (node.find("reads")) {
        if (node.find("columns")) node.fail_at("reads", R"(give it or "columns", not both)");
        return read_instrument_or_formula(node, plant, sensor);
      }
      const std::string name = sensor.model.name;
      sensor = *logged++;
      sensor.model.name = name;
    });
  }
};

class ReplayReader {
 public:
  ReplayReader(const Node& root, ReplayFiles& files)
      : root_(root),
        node_(root.at("plant")),
        files_(files),
        inputs_(node_.find("inputs"), {node_, node_}, files),
        sensors_(select_sensors(root, files)),
        truth_(node_.find("truth"), user_of_truth(node_), files) {
    for (const SensorSeries& sensor : sensors_) add_track(&sensor.track());
    for (const NamedSeries* series : {&inputs_, &truth_}) {
      for (ReplayTrack* track : series->tracks()) add_track(track);
    }
    for (const auto& [name, node] : logged_signals(root)) {
      add_track(&signals_.emplace_back(LogUser{node, node_}, files).track());
      logged_.signal_names.push_back(name);
    }
    if (tracks_.empty())
      root.fail_at("sensors", "nothing in the scenario reads a column of the log");
    files.open_tracks();
  }

  PlantSection read() {
    add_feeds();
    const TimeLine time_line(root_, tracks_);
    for (SensorSeries& sensor : sensors_) sensor.find_repeated_fixes();
    for (ReplayTrack* track : tracks_) {
      require_entries(*track);
      limit_gaps(*track);
      plan_.tracks.push_back(track->track);
    }
    const sim::ReplaySurvey found =
        sim::survey_replay(plan_, root_.number_or("duration_s", HUGE_VAL));
    read_rate(found, time_line);
    require_common_time(found, time_line.leader());
    plant_.may_have_gaps = true;
    plant_.samples = found.rows;
    read_sensor_sections(found);

    plant_.files = files_.paths();
    ReplayFindings& said = plant_.replay.emplace(findings(found, time_line));
    if (const auto alignment = node_.find("align")) {
      if (auto note = align_truth(*alignment, plant_.states, instruments(), plan_))
        said.notes.push_back(*note);
    }
    plant_.log = std::make_shared<const sim::MergePlan>(plan_);
    plant_.make = [plan = plan_](std::uint64_t /*seed*/) { return sim::make_replay_plant(plan); };
    PlantSection kept = plant_;
    kept.make = sim::replay_from_memory(plan_, found.rows);
    plant_.read_again = [kept, logged = logged_,
                         settings = log_settings_of(root_)](const Node& root) {
      std::optional<PlantSection> plant;
      if (log_settings_of(root) == settings) logged.read_into(plant.emplace(kept), root);
      return plant;
    };
    return plant_;
  }

 private:
  void add_track(ReplayTrack* track) {
    if (std::ranges::count(tracks_, track) == 0) tracks_.push_back(track);
  }

  /// With no origin given, the first fix is taken for it.
  void find_coordinates() {
    plant_.origin = read_origin(node_);
    plant_.has_coordinates =
        plant_.origin || std::ranges::any_of(sensors_, &SensorSeries::has_fixes);
    for (const SensorSeries& sensor : sensors_) {
      if (const auto fix = sensor.first_fix(); !plant_.origin) plant_.origin = fix;
    }
    if (plant_.has_coordinates) truth_.adopt_coordinates(plant_.origin);
  }

  void add_feeds() {
    find_coordinates();
    plant_.states = truth_.names();
    plant_.inputs = inputs_.names();
    plan_ = {plant_.states.size(), plant_.inputs.size()};
    if (const auto units = node_.find("units")) units->allow_only(truth_.keys() + inputs_.keys());
    if (const auto file = node_.find("truth_file"); file && file->find("units"))
      file->at("units").allow_only(truth_.keys());

    std::vector<sim::Channel> known = read_state_angles(node_, plant_.states);
    std::ranges::copy(body_rate_channels(), std::back_inserter(known));
    if (plant_.has_coordinates) std::ranges::copy(coordinate_channels(), std::back_inserter(known));
    plant_.channels = truth_.add_feeds(sim::Feed::Role::kTruth, 1, known);
    inputs_.add_feeds(sim::Feed::Role::kInput, plan_.first_input(), known);
    for (SensorSeries& sensor : sensors_) {
      sensor.add_feed(plan_.width(), plant_.origin);
      plan_.readings += sensor.size() + sensor.stated_axes();
    }
    for (const LoggedSignal& signal : signals_) {
      signal.add_feed(plan_.width());
      ++plan_.internals;
    }
  }

  static void require_entries(const ReplayTrack& track) {
    if (track.timing.start_s) return;
    const std::string file = track.track.file.filename().string();
    if (const auto where = track.user.find("where"))
      where->fail(fmt::format(R"(no row of {} is tagged "{}" there)", file, track.name));
    throw sim::PlantError(
        fmt::format("{}: a replay needs two rows or more", track.track.file.string()));
  }

  void limit_gaps(ReplayTrack& track) const {
    const std::optional<Node> given = user_of_truth(node_).own.find("longest_gap_s");
    track.track.longest_gap_s =
        given ? given->number()
              : sim::StepStatistics::kGapSteps / track.timing.rate_hz().value_or(HUGE_VAL);
  }

  void read_rate(const sim::ReplaySurvey& found, const TimeLine& time_line) {
    const ReplayTrack& leader = time_line.leader();
    if (!found.rate_hz) {
      throw sim::PlantError(
          fmt::format("{}: a replay needs two rows or more", leader.track.file.string()));
    }
    const double rate_hz = *found.rate_hz;
    if (!(rate_hz >= kLowestRateHz && rate_hz <= kHighestRateHz)) {
      (leader.user.own.find("time") ? leader.user.own : node_)
          .fail_at("time", fmt::format(R"(the rows would come at {:g} Hz. Is the column in )"
                                       R"(seconds? Give its "time_unit")",
                                       rate_hz));
    }
    const std::optional<Node> rate = root_.find("rate_hz");
    plant_.rate_hz = rate ? rate->number() : rate_hz;
    if (rate && !rates_agree(plant_.rate_hz, rate_hz))
      rate->fail(fmt::format("disagrees with the file, whose rows come at {:g} Hz", rate_hz));
  }

  void require_common_time(const sim::ReplaySurvey& found, const ReplayTrack& leader) const {
    const long double start_s = *leader.timing.start_s;
    const auto cause = [&](std::string_view lack, const ReplayTrack& track,
                           std::string_view other) {
      return fmt::format(
          "it has no {}. It starts at {:.3f} s, and the {} at {:.3f} s. Both files "
          "must be on one clock: see time_unit and offset_s",
          lack, *track.timing.start_s, other, start_s);
    };
    const std::vector<ReplayTrack*> of_truth = truth_.tracks();
    const bool has_own_file = node_.find("truth_file").has_value();
    if (!of_truth.empty() && found.rows_with_truth == 0 &&
        (has_own_file || !of_truth.front()->track.sets_samples)) {
      node_.fail_at(has_own_file ? "truth_file" : "truth",
                    cause("truth for any row", *of_truth.front(), "readings"));
    }
    for (const SensorSeries& sensor : sensors_) {
      const ReplayTrack& track = sensor.track();
      const auto index =
          static_cast<std::size_t>(std::ranges::find(tracks_, &track) - tracks_.begin());
      const double duration_s = track.timing.steps.duration();
      const bool ends_before = duration_s > 0 && *track.timing.start_s + duration_s < start_s &&
                               sensor.count_readings(found) <= 1;
      const bool starts_after = found.tracks[index].entries == 0 && !root_.find("duration_s");
      if (ends_before || starts_after)
        sensor.node().fail(cause("reading during the samples", track, "samples"));
    }
  }

  void read_sensor_sections(const sim::ReplaySurvey& found) {
    for (const SensorSeries& series : sensors_) {
      SensorSection& sensor = logged_.sensors.emplace_back();
      series.describe(sensor);
      series.require_plausible(found);
      const double own_hz = series.rate_hz().value_or(plant_.rate_hz);
      if (own_hz < plant_.rate_hz && !rates_agree(plant_.rate_hz, own_hz)) sensor.rate_hz = own_hz;
    }
    logged_.read_into(plant_, root_);
  }

  std::vector<LoggedInstrument> instruments() const {
    std::vector<LoggedInstrument> all;
    for (std::size_t place = plan_.first_reading(); const SensorSection& sensor : logged_.sensors) {
      if (sensor.mounted) all.push_back({*sensor.mounted, place});
      place += sensor.model.plant_axes();
    }
    return all;
  }

  ReplayFindings findings(const sim::ReplaySurvey& found, const TimeLine& time_line) const {
    FindingsWriter writer;
    if (const std::string note = note_on_reference(); !note.empty()) writer.note(note);
    if (truth_.lacks_yaw())
      writer.note(
          "the reference has no yaw, so ignore the heading error and judge the inclination");
    if (const auto& origin = plant_.origin; origin && !node_.find("origin")) {
      writer.note(fmt::format(
          "the origin is the first fix: latitude {:.8f}°, longitude {:.8f}°, altitude {:.3f} m",
          origin->latitude_deg, origin->longitude_deg, origin->altitude_m));
    }
    for (const SensorSeries& sensor : sensors_) {
      for (const std::string& note :
           {sensor.note_on_unit(), sensor.note_on_gravity(found), sensor.note_on_repeats()}) {
        if (!note.empty()) writer.note(note);
      }
    }
    for (const std::string& note : files_.notes()) writer.note(note);
    for (const std::string& note : time_line.notes()) writer.note(note);
    for (std::size_t i = 0; i < tracks_.size(); ++i)
      writer.add(tracks_[i]->track.file, tracks_[i]->name, found.tracks[i]);
    return writer.finish();
  }

  bool is_truth_smoothed() const {
    const auto path = plant_.files.find("plant.truth_file.file");
    std::string start(kSmoothedTruthMark.size(), ' ');
    if (path != plant_.files.end())
      std::ifstream(path->second).read(start.data(), std::ssize(start));
    return start == kSmoothedTruthMark;
  }

  std::string note_on_reference() const {
    if (is_truth_smoothed())
      return "the reference was smoothed from this log's own readings, so it is an estimate and "
             "not the truth. It shares their slow errors";
    const std::optional<Node> stated = node_.find("truth_is_estimate");
    const std::string name = truth_.estimated_orientation();
    if (!(stated ? stated->boolean() : !name.empty())) return "";
    const bool lacks_heading =
        sim::find_orientation(sim::channels_of(plant_.states)) != nullptr &&
        std::ranges::count(plant_.sensors, kMagnetometer, &SensorSection::type) == 0;
    return fmt::format(
        "the reference{} is the logger's own estimate, and not the truth, so each error is a "
        "difference between two estimates{}",
        name.empty() ? "" : fmt::format(", {},", name),
        lacks_heading ? ". With no magnetometer the heading is not known: judge the inclination"
                      : "");
  }

  const Node& root_;
  Node node_;
  ReplayFiles& files_;
  NamedSeries inputs_;
  std::vector<SensorSeries> sensors_;
  NamedSeries truth_;
  std::vector<LoggedSignal> signals_;
  LoggedParts logged_;
  std::vector<ReplayTrack*> tracks_;
  sim::MergePlan plan_;
  PlantSection plant_;
};

PlantSection read_replay(const Node& root, const PlantFiles& given) {
  ReplayFiles files(root, given.folder);
  for (const auto& [name, signal] : logged_signals(root))
    files.add_use({signal, root.at("plant")}, {signal.at("column")});
  try {
    return ReplayReader(root, files).read();
  } catch (const sim::PlantError& error) {
    files.blame(error.what());
  }
}

}  // namespace

PlantType replay_type() {
  using namespace shape;
  const Keys log = log_file_keys() + log_row_keys() + frame_keys() + Keys{units_key()};
  const Keys truth_log =
      log + Keys{{"longest_gap_s", positive(), "Truth is not interpolated across a longer gap."}};
  const Shape columns = named("columns", one_or_list(column_shape()) | by_name(column_shape()));
  return {
      "replay",
      truth_log +
          Keys{{"truth", by_name(columns),
                R"(Each state's column. "orientation" has four, or roll, pitch and perhaps yaw.)"},
               {"inputs", by_name(columns)},
               {"truth_file", object(truth_log), "Where the truth has a file of its own."},
               {"truth_is_estimate", boolean(),
                "Whether the reference is only the logger's own estimate."},
               {"quaternion_order", one_of({"wxyz", "xyzw"})},
               {"angles", list_of(text()), "The states that wrap at 2π."},
               alignment_key(),
               origin_key()},
      instrument_keys() + log +
          Keys{{"columns", columns},
               {"unit", unit_shape(), "Of the columns, such as deg/s, g or 8.75 mdps."}},
      read_replay};
}

}  // namespace hil
