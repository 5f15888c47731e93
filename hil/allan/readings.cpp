#include "hil/allan/readings.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "hil/error.hpp"
#include "hil/logs/starter_scenario.hpp"
#include "hil/scenario/conventions.hpp"
#include "hil/scenario/document.hpp"
#include "plant_sim/error.hpp"
#include "plant_sim/logs/merger.hpp"
#include "plant_sim/logs/progress.hpp"
#include "plant_sim/logs/read_ahead.hpp"

namespace hil::allan {
namespace {

/// At four bytes each, with their times.
constexpr std::size_t kMostValues = 1'000'000'000;

class Collector {
 public:
  explicit Collector(const Scenario& scenario) : scenario_(scenario) {
    for (const SensorSection& sensor : scenario.plant->sensors) {
      std::vector<std::optional<sim::Dimension>> dimensions;
      for (const sim::Channel& channel : channels_of(sensor))
        dimensions.insert(dimensions.end(), channel.parts.size(), channel.dimension);
      dimensions.resize(sensor.model.measured_axes());
      source_.sensors.emplace_back(sensor.model.name, sensor.type, dimensions);
    }
    require_room(scenario.plan.samples);
  }

  void add(double time_s, std::span<const double> readings) {
    for (std::size_t i = 0; Readings & sensor : source_.sensors) {
      sensor.add(time_s, readings.first(sensor.axes.size()));
      readings = readings.subspan(scenario_.plan.sensors[i++].size);
    }
    require_room(++samples_);
  }

  Source finish() { return std::move(source_); }

 private:
  void require_room(std::uint64_t samples) const {
    if (samples > most_samples_)
      throw InputError(
          fmt::format("{}: it has over 1,000 million values. Give a shorter duration_s",
                      scenario_.file.string()));
  }

  const Scenario& scenario_;
  Source source_;
  std::uint64_t samples_ = 0;
  std::uint64_t most_samples_ =
      kMostValues / (scenario_.plan.readings() + scenario_.plan.sensors.size());
};

}  // namespace

void Readings::add(double time_s, std::span<const double> values) {
  if (!std::ranges::all_of(values, [](double value) { return std::abs(value) < 1e30; })) return;
  if (first_.empty()) first_.assign(values.begin(), values.end());
  for (std::size_t i = 0; i < axes.size(); ++i)
    axes[i].push_back(static_cast<float>(values[i] - first_[i]));
  steps_s.push_back(static_cast<float>(time_s - std::exchange(last_s_, time_s)));
  timing.add(time_s);
}

double Readings::rate_hz() const {
  // Further digits are only the rounding of the times.
  return std::stod(fmt::format("{:.9g}", timing.rate().value_or(1)));
}

Source read_scenario(const std::filesystem::path& file,
                     const std::vector<std::string>& settings) try {
  const Scenario scenario = load_without_estimator(read_json_file(file), file, settings);
  const Plan& plan = scenario.plan;
  Collector collector(scenario);
  sim::Simulator simulator(scenario.world, plan.seed);
  std::vector<double> truth(plan.truth.size());
  std::vector<double> inputs(plan.inputs.size());
  std::vector<double> readings(plan.readings());
  sim::CheckProgress progress;
  for (std::uint64_t i = 0; i < plan.samples; ++i) {
    collector.add(simulator.step(truth, inputs, readings).time_s, readings);
    progress.tick([&] { return static_cast<double>(i) / static_cast<double>(plan.samples); });
  }
  return collector.finish();
} catch (const sim::PlantError& error) {
  throw InputError(error.what());
}

// A run checks the whole log first. That would double the time, so only its start is checked here.
Source read_log(const std::filesystem::path& file, const std::vector<std::string>& settings) try {
  const StarterScenario starter = sensors_of_log(file, settings);
  const Json written = Json::parse(starter.json);
  const Scenario scenario = load_without_estimator(written, file, settings);
  const auto is_duration = [](const std::string& setting) {
    return setting.starts_with("duration_s=");
  };
  const double end_s =
      std::ranges::any_of(settings, is_duration) ? scenario.plant->duration_s() : HUGE_VAL;

  Collector collector(scenario);
  sim::MergePlan plan = *scenario.plant->log;
  for (sim::Track& track : plan.tracks) track.log = sim::read_ahead(track.log);
  sim::Merger rows(plan);
  sim::CheckProgress progress;
  while (rows.next() && rows.row().front() < end_s) {
    collector.add(rows.row().front(), std::span(rows.row()).subspan(plan.first_reading()));
    progress.tick([&] { return rows.readers().front().stream().stream().share_read(); });
  }
  for (const sim::TrackReader& reader : rows.readers()) reader.stream().require_few_repairs();
  Source source = collector.finish();
  source.notes = starter.remarks;
  return source;
} catch (const sim::PlantError& error) {
  throw InputError(error.what());
}

}  // namespace hil::allan
