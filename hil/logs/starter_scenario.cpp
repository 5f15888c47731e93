#include "hil/logs/starter_scenario.hpp"

#include <boost/algorithm/string/predicate.hpp>
#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "adapters/links/in_process_link.hpp"
#include "adapters/links/printable.hpp"
#include "estimator/filters/configurable/limits.hpp"
#include "hil/error.hpp"
#include "hil/logs/found_imu.hpp"
#include "hil/logs/found_receiver.hpp"
#include "hil/logs/usual_names.hpp"
#include "hil/replay/imu_clues.hpp"
#include "hil/run/run.hpp"
#include "hil/scenario/document.hpp"
#include "hil/scenario/plants/catalogue.hpp"
#include "plant_sim/logs/progress.hpp"

namespace hil {
namespace {

/// A log near the scenario moves with it.
std::filesystem::path path_from(const std::filesystem::path& folder,
                                const std::filesystem::path& log) {
  std::error_code error;
  const std::filesystem::path relative = std::filesystem::relative(
      std::filesystem::absolute(log), std::filesystem::absolute(folder), error);
  const bool is_near = !error && std::count(relative.begin(), relative.end(), "..") <= 2;
  return is_near ? relative : std::filesystem::absolute(log).lexically_normal();
}

class StarterWriter {
 public:
  explicit StarterWriter(Inspection log) : log_(std::move(log)) {
    scenario_ = {
        {"$schema", "scenario.schema.json"},
        {"version", 1},
        {"name", links::printable(log_.file.stem().string())},
        {"plant", {{"type", "replay"}, {"file", std::filesystem::absolute(log_.file).string()}}},
        {"sensors", Json::array()}};
    add_time();
  }

  StarterScenario finish_with_sensors(const std::vector<std::string>& settings) {
    constexpr double kRowsToCheck = 20'000;
    const auto gives_rate = [](const std::string& setting) {
      return setting.starts_with("rate_hz=") || setting.starts_with("plant.time=");
    };
    if (log_.is_table && !log_.time && !log_.stated_rate_hz) {
      if (std::ranges::none_of(settings, gives_rate)) {
        throw InputError(
            fmt::format("{}: no column looks like a time. Give --set rate_hz=RATE, or "
                        "--set plant.time=COLUMN",
                        log_.file.string()));
      }
      remarks_.clear();
    }
    if (has_imu(log_)) {
      imu_ = find_imu(log_);
      imu_.reference.reset();
      add_imu(/*wants_frames=*/false);
    } else {
      add_each_column(/*may_choose=*/false);
    }
    if (!log_.stated_rate_hz) scenario_.erase("rate_hz");
    double slowest_hz = HUGE_VAL;
    for (const InspectedSeries& series : log_.series)
      slowest_hz = std::min(slowest_hz, series.rate_hz.value_or(HUGE_VAL));
    if (log_.is_table && log_.time && std::isfinite(slowest_hz))
      scenario_["duration_s"] = kRowsToCheck / slowest_hz;
    return {pretty(scenario_), remarks_};
  }

  StarterScenario finish(const std::filesystem::path& folder) {
    for (const std::string& cause : log_.unread) remark("Left out " + cause);
    if (has_imu(log_)) {
      add_filter();
    } else {
      add_skeleton();
    }
    const auto move_with_scenario = [&](Json& owner) {
      if (owner.contains("file"))
        owner["file"] = path_from(folder, owner["file"].get<std::string>()).string();
    };
    move_with_scenario(plant());
    if (plant().contains("truth_file")) move_with_scenario(plant()["truth_file"]);
    std::ranges::for_each(scenario_["sensors"], move_with_scenario);
    return {pretty(scenario_), remarks_};
  }

 private:
  void add_skeleton() {
    scenario_["estimator"] = {{"type", "none"}};
    if (const Json receiver = sensor_for_receiver(log_); receiver.is_null()) {
      add_each_column(/*may_choose=*/true);
    } else {
      scenario_["sensors"].push_back(receiver);
    }
    try {
      load(scenario_);
    } catch (const InputError&) {
      find_imu(log_);  // Its advice is of more use than a fault in a scenario that was not written.
    }
    remark(
        R"(No gyroscope and accelerometer were found, so this only replays the readings. Fill in )"
        R"("estimator", and move what is no reading to the plant's "inputs" or "truth".)");
  }

  void add_receiver() {
    const Json receiver = sensor_for_receiver(log_);
    if (receiver.is_null()) return;
    Json with_it = scenario_;
    with_it["sensors"].push_back(receiver);
    with_it["estimator"]["type"] = "navigation";
    try {
      load(with_it);
    } catch (const InputError& error) {
      return remark(fmt::format("Its GNSS receiver is left out: {}.", error.what()));
    }
    scenario_ = with_it;
    remark(fmt::format(R"(The GNSS receiver has {}, so the filter is "navigation".)",
                       receiver["columns"]["latitude"].dump()));
  }

  void add_filter() {
    imu_ = find_imu(log_);
    scenario_["estimator"] = {{"type", "attitude"}};
    add_imu(/*wants_frames=*/true);
    add_receiver();
    if (!imu_.reference)
      remark(
          "The log has no orientation to compare with, so no error is scored. A reference needs a "
          "quaternion, or roll and pitch.");
    const Scenario checked = load(scenario_);
    if (imu_.reference) add_check(checked);
  }

  Json& plant() { return scenario_["plant"]; }
  Json& sensor(std::size_t index) { return scenario_["sensors"][index]; }
  void remark(std::string_view sentence) { remarks_.push_back(links::printable(sentence)); }

  static Scenario load(const Json& scenario) {
    return parse_scenario(pretty(scenario), "the scenario for this log");
  }

  void add_time() {
    if (log_.stated_rate_hz) {
      scenario_["rate_hz"] = *log_.stated_rate_hz;
      remark(fmt::format("No column looks like a time, so the rows come at the stated {:g} Hz.",
                         *log_.stated_rate_hz));
    } else if (log_.is_table && !log_.time) {
      scenario_["rate_hz"] = 100;
      remark(R"(No column looks like a time, so "rate_hz" is a guess. Correct it.)");
    }
    if (const std::optional<TableTime>& time = log_.time) {
      plant()["time"] = time->name.empty() ? Json(time->column) : Json(time->name);
      if (time->guess) {
        plant()["time_unit"] = time->guess->name;
        remark(time->guess->in_words());
      }
    }
    if (log_.needs_part) {
      plant()["part"] = 1;
      remark(R"(The log's clock starts again, and "part" picks the first part.)");
    }
    if (log_.needs_max_skipped) {
      plant()["max_skipped"] = 1;
      remark(R"(Over 5% of the lines are not rows, and "max_skipped" accepts that.)");
    }
  }

  void add_imu(bool wants_frames) {
    add_sensor("gyro", kGyroscope, imu_.gyro);
    add_sensor("accel", kAccelerometer, imu_.accel);
    if (imu_.mag) add_sensor("mag", kMagnetometer, *imu_.mag);
    if (imu_.reference) add_reference(*imu_.reference);
    if (log_.is_table) work_out_conventions(wants_frames);
  }

  /// A triad that is there by itself is one sensor. Otherwise each column of one series is one.
  void add_each_column(bool may_choose) {
    for (const auto& [name, role] : {std::pair{"gyro", sim::LogRole::kGyroscope},
                                     {"accel", sim::LogRole::kAccelerometer},
                                     {"mag", sim::LogRole::kMagnetometer}}) {
      if (const auto found = find_field(log_, role)) add_plain_sensor(name, *found);
    }
    if (!scenario_["sensors"].empty()) return;
    const auto longest =
        std::ranges::max_element(log_.series, {}, [](const InspectedSeries& series) {
          return series.topic.columns.empty() ? 0 : series.entries;
        });
    const bool is_only_one = log_.is_table && log_.series.size() == 1;
    if (longest == log_.series.end() || longest->topic.columns.empty() ||
        !(is_only_one || may_choose))
      find_imu(log_);
    for (std::size_t i = 0; i < longest->topic.columns.size(); ++i) {
      const std::string& written = longest->topic.columns[i].name;
      const bool is_stamp = !log_.is_table && (written.starts_with("header.") ||
                                               boost::istarts_with(written, "time"));
      if (is_stamp || (may_choose && scenario_["sensors"].size() == filters::kMaxSensors)) continue;
      std::string name((log_.is_table ? sim::split_unit(written).first : std::string_view(written))
                           .substr(0, 63));
      std::ranges::replace(name, '.', '_');
      add_plain_sensor(
          name.empty() ? fmt::format("column_{}", longest->column_numbers.at(i)) : name,
          {&*longest, {"", {i}}});
    }
  }

  void add_plain_sensor(const std::string& name, const FoundField& found) {
    Json sensor{{"name", name}, {"columns", found.columns()}};
    sensor.update(found.rows());
    if (sim::parse_scale(found.first_column().unit)) sensor["unit"] = found.first_column().unit;
    scenario_["sensors"].push_back(sensor);
  }

  void add_sensor(std::string_view name, std::string_view type, const FoundField& found) {
    Json sensor{{"name", name}, {"type", type}, {"columns", found.columns()}};
    sensor.update(found.rows());
    remark(fmt::format("The {} is {}{}.", type, found.in_words(),
                       imu_.is_guessed ? ", judging by the order of the columns" : ""));
    scenario_["sensors"].push_back(sensor);
  }

  void add_reference(const FoundField& found) {
    constexpr double kSettlingS = 2;
    plant()["truth"]["orientation"] = found.columns();
    if (!found.series->own_file.empty()) {
      plant()["truth_file"] = found.rows();
    } else if (found.series->where) {
      plant()["where"] = found.rows()["where"];
    }
    const bool is_truth =
        log_.is_table ? is_named_as_truth(found.first_column().name) : found.series->topic.is_truth;
    remark(fmt::format("The reference is {}, which is {}.", found.in_words(),
                       is_truth ? "the truth" : "the logger's own estimate and not the truth"));
    if (log_.is_table && !is_truth) {
      plant()["truth_is_estimate"] = true;
      remark(R"(If it is the truth, remove "truth_is_estimate".)");
    }
    scenario_["score"]["from_s"] = imu_.gyro.series->duration_s > 2 * kSettlingS ? kSettlingS : 0;
  }

  /// Only the inclination is checked: heading needs a magnetometer, and even then differs by the
  /// declination. No one limit suits a desk and an aerobatic flight, so a trial run sets it.
  void add_check(const Scenario& scenario) {
    constexpr const char* kMetric = "accuracy.orientation.inclination_rmse_deg";
    constexpr double kWidestLimitDeg = 15;  // So that wrong units or frames do not pass.
    constexpr double kSuspectErrorDeg = 10;
    sim::CheckProgress progress;
    RunOptions options{.uses_one_thread = true};
    options.on_record = [&](const Record& record) {
      progress.tick([&] {
        return static_cast<double>(record.sample.index) /
               static_cast<double>(scenario.plan.samples);
      });
    };
    const double error_deg =
        run(scenario, *links::make_native_link(), options).metrics.find(kMetric).value_or(NAN);
    if (!std::isfinite(error_deg))
      return remark("The reference has no valid values, so nothing is checked.");
    const double limit_deg = std::min(std::floor(1.5 * error_deg) + 1, kWidestLimitDeg);
    scenario_["checks"] = {{{"metric", kMetric}, {"max", limit_deg}}};
    remark(fmt::format(
        "The filter's inclination is {:.2f}° from the reference, and the check allows {:g}°.{}",
        error_deg, limit_deg,
        error_deg > kSuspectErrorDeg ? " That is a large difference: check the units and frames."
                                     : ""));
  }

  /// The first samples, in the units that the scenario has so far.
  std::vector<ImuSample> read_samples() const {
    constexpr std::uint64_t kMostSamples = 50'000;
    Json draft = scenario_;
    if (const auto rate_hz = imu_.gyro.series->rate_hz)
      draft["duration_s"] = static_cast<double>(kMostSamples) / *rate_hz;
    const Scenario scenario = load_without_estimator(draft, "the scenario for this log", {});
    const std::unique_ptr<sim::Plant> replay = scenario.world.make_plant(0);
    std::vector<ImuSample> samples(std::min(scenario.plan.samples, kMostSamples));
    std::array<double, 9> readings{};
    readings.fill(NAN);
    for (ImuSample& sample : samples) {
      sim::PlantSample row{0,
                           0,
                           std::span(sample.reference).first(scenario.plan.truth.size()),
                           {},
                           std::span(readings).first(scenario.plan.readings())};
      replay->step(row);
      sample.time_s = row.time_s;
      for (const double* value = readings.data();
           Triple * triple : {&sample.gyro, &sample.accel, &sample.mag})
        std::copy_n(std::exchange(value, value + 3), 3, triple->begin());
    }
    return samples;
  }

  /// A table says little of its units and nothing of its frames, so its readings must.
  void work_out_conventions(bool wants_frames) {
    const bool knows_gyro = imu_.gyro.has_unit(sim::Dimension::kAngularRate);
    const bool knows_accel = imu_.accel.has_unit(sim::Dimension::kAcceleration);
    const bool knows_angles = !imu_.reference || imu_.reference->field.columns.size() == 4 ||
                              imu_.reference->has_unit(sim::Dimension::kAngle);
    if (!knows_gyro) sensor(0)["unit"] = "rad/s";
    if (!knows_accel) sensor(1)["unit"] = "m/s^2";
    if (!knows_angles) plant()["units"]["orientation"] = "deg";
    if (imu_.mag && sim::parse_scale(imu_.mag->first_column().unit, sim::Dimension::kMagneticField))
      sensor(2)["unit"] = imu_.mag->first_column().unit;

    std::vector<ImuSample> samples = read_samples();
    if (imu_.is_guessed) put_accelerometer_second(samples);
    require_turning_to_fit(samples);
    if (!knows_gyro) settle_unit(sensor(0), unit_of_rates(samples));
    if (!knows_accel) settle_unit(sensor(1), unit_of_gravity(samples, &ImuSample::accel));
    if (is_in_counts(samples))
      remark(R"(These are raw counts. Check each "unit" against the sensor's data sheet.)");
    if (!wants_frames) return;
    FrameFit fit = fit_frames(samples);
    if (!knows_angles) {
      plant()["units"]["orientation"] = "rad";
      const FrameFit in_radians = fit_frames(read_samples());
      if (in_radians.verticality <= fit.verticality) plant()["units"]["orientation"] = "deg";
      fit =
          std::max(fit, in_radians, [](auto& a, auto& b) { return a.verticality < b.verticality; });
    }
    add_frames(fit.frames);
  }

  /// This tests a guess of the time even where the two sensors have rows of their own.
  void require_turning_to_fit(std::span<const ImuSample> samples) const {
    const bool is_guessed = log_.time ? log_.time->guess.has_value() : !log_.stated_rate_hz;
    const std::optional<double> ratio = ratio_of_turning(samples);
    if (!is_guessed || !ratio || is_about_one(*ratio)) return;
    throw InputError(fmt::format(
        "{}: gravity turns {:.3g} times as fast as the gyroscope says, so the unit of its time or "
        "of "
        R"(the gyroscope is unusual. Write the scenario as docs/replay.md shows, with "{}" and "unit")",
        log_.file.string(), *ratio, log_.time ? "time_unit" : "rate_hz"));
  }

  void put_accelerometer_second(std::vector<ImuSample>& samples) {
    if (!are_exchanged(samples)) return;
    std::swap(sensor(0)["columns"], sensor(1)["columns"]);
    for (ImuSample& sample : samples) std::swap(sample.gyro, sample.accel);
    remark("The first three have the size of gravity, so the two sensors were exchanged.");
  }

  void settle_unit(Json& sensor, const std::optional<std::string>& unit) {
    if (unit) sensor["unit"] = *unit;
    remark(fmt::format(
        fmt::runtime(unit ? "Judging by its readings, the {} is in {}."
                          : R"(Nothing shows the {}'s unit, so {} is a guess. Check its "unit".)"),
        sensor["type"].get<std::string>(), sensor["unit"].get<std::string>()));
  }

  void add_frames(const sim::Frames& frames) {
    plant()["body_frame"] = names_of(frames.body).name;
    if (imu_.reference) plant()["world_frame"] = names_of(frames.world).name;
    if (frames.is_world_to_body) plant()["quaternion"] = "world_to_body";
    const auto share_frames = [&](Json& owner) {
      for (const char* key : {"body_frame", "world_frame", "quaternion"}) {
        const bool is_needed = !owner.contains("type") || key == std::string_view("body_frame");
        if (owner.contains("file") && plant().contains(key) && is_needed) owner[key] = plant()[key];
      }
    };
    std::ranges::for_each(scenario_["sensors"], share_frames);
    if (plant().contains("truth_file")) {
      share_frames(plant()["truth_file"]);
      plant().erase("world_frame");
      plant().erase("quaternion");
    }
    remark(fmt::format(
        "Judging by gravity, the body's axes are {}{}.", names_of(frames.body).in_words,
        imu_.reference ? fmt::format(", and the world's {}", names_of(frames.world).in_words)
                       : ""));
  }

  Inspection log_;
  FoundImu imu_;
  Json scenario_;
  std::vector<std::string> remarks_;
};

}  // namespace

StarterScenario scenario_from_log(const std::filesystem::path& log,
                                  const std::filesystem::path& folder) {
  std::optional<Inspection> of_folder = inspect_folder_of_logs(log);
  return StarterWriter(of_folder ? std::move(*of_folder) : inspect_log(log)).finish(folder);
}

StarterScenario sensors_of_log(const std::filesystem::path& log,
                               const std::vector<std::string>& settings) {
  constexpr std::uint64_t kRowsToInspect = 50'000;
  return StarterWriter(inspect_log(log, kRowsToInspect)).finish_with_sensors(settings);
}

}  // namespace hil
