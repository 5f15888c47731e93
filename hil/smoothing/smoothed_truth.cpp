#include "hil/smoothing/smoothed_truth.hpp"

#include <unistd.h>

#include <boost/algorithm/string/replace.hpp>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "adapters/links/native_estimator.hpp"
#include "estimator/filters/rotation.hpp"
#include "estimator/nonlinear/types.hpp"
#include "hil/error.hpp"
#include "hil/replay/files.hpp"
#include "hil/run/run_folder.hpp"
#include "hil/scenario/document.hpp"
#include "hil/scenario/plants/catalogue.hpp"
#include "hil/smoothing/smoother.hpp"
#include "hil/text/files.hpp"
#include "plant_sim/error.hpp"
#include "plant_sim/logs/progress.hpp"
#include "plant_sim/logs/track_reader.hpp"

namespace hil {
namespace {

constexpr std::string_view kTruthFile = "truth.csv";

bool can_be_smoothed(const Json& estimator) {
  const std::string type = estimator.value("type", "");
  return type == "navigation" || type == "kalman" || nonlinear::is_nonlinear(type);
}

/// The scenario with that filter alone, at its best.
Scenario for_smoothing(const Scenario& scenario) {
  const Json written = tree_of(scenario);
  const Node root(written, scenario.file.string());
  if (!scenario.plant->log)
    root.at("plant").fail_at("type", "only a replay needs a smoothed truth");
  std::vector<Json> estimators{written["estimator"]};
  for (const Json& compared : written.value("compare", Json())) estimators.push_back(compared);
  const auto found = std::ranges::find_if(
      estimators, [](const Json& one) { return one.is_object() && can_be_smoothed(one); });
  if (found == estimators.end())
    root.fail_at(
        "estimator",
        R"(it, or one under "compare", must be of the type navigation, kalman, extended_kalman or unscented_kalman)");
  (*found)["precision"] = "double";
  for (const char* key : {"tolerance", "innovations"}) found->erase(key);
  return with_settings(
      scenario, {"estimator=" + found->dump(), R"(link={"values": "binary64"})", "compare=null",
                 "faults=null", "checks=null", "requirements=null"});
}

/// Shows each sample's time and then its outputs.
void run_filter(const Scenario& scenario, filters::Trail& trail,
                const std::function<void(std::span<const double>)>& use) {
  const Plan& plan = scenario.plan;
  const std::unique_ptr<links::Link> link = links::make_native_link_with_trail(trail);
  link->start(scenario.run_config(), scenario.timeouts, nullptr);
  sim::Simulator simulator(scenario.world, plan.seed);
  std::vector<double> truth(plan.truth.size());
  links::Sample sample;
  sample.readings.resize(plan.readings());
  sample.inputs.resize(plan.inputs.size());
  links::Answer answer;
  sim::CheckProgress progress;
  for (; sample.index < plan.samples; ++sample.index) {
    const sim::SampleFacts facts = simulator.step(truth, sample.inputs, sample.readings);
    sample.time_s = facts.time_s;
    sample.present = facts.present;
    link->exchange(sample, answer);
    answer.outputs.insert(answer.outputs.begin(), facts.time_s);
    use(answer.outputs);
    progress.tick(
        [&] { return static_cast<double>(sample.index) / static_cast<double>(plan.samples); });
  }
}

/// The errors have three rows for a quaternion, as a covariance has.
void add_error(std::span<const sim::Channel> channels, const Eigen::VectorXd& error,
               std::span<double> outputs) {
  const sim::Channel* orientation = sim::find_orientation(channels);
  Eigen::Index row = 0;
  for (std::size_t place = 0; place < outputs.size(); ++place) {
    if (orientation == nullptr || place != orientation->parts.front().place) {
      outputs[place] += error(row++);
      continue;
    }
    const std::span<double> parts = outputs.subspan(place, 4);
    const Eigen::Quaterniond q = filters::rotation_by<double>(error.segment<3>(row)) *
                                 Eigen::Quaterniond(parts[0], parts[1], parts[2], parts[3]);
    std::ranges::copy(std::array{q.w(), q.x(), q.y(), q.z()}, parts.begin());
    place += 3;
    row += 3;
  }
}

/// Of the first sample, by the log's own clock.
long double start_of_log(const sim::MergePlan& log) {
  long double start_s = HUGE_VALL;
  for (const sim::Track& track : log.tracks) {
    if (track.sets_samples) start_s = std::min(start_s, sim::TrackReader(track).next_time_s());
  }
  return start_s;
}

/// A filter's biases are not the truth of anything that firmware is asked for.
std::vector<std::string> true_states_of(const EstimatePlan& estimate) {
  constexpr std::ptrdiff_t kPoseAndVelocity = 10;
  const std::vector<std::string>& outputs = estimate.outputs;
  return estimate.type == "navigation"
             ? std::vector(outputs.begin(), outputs.begin() + kPoseAndVelocity)
             : outputs;
}

void write_truth(const Scenario& scenario, const std::filesystem::path& file) {
  const EstimatePlan& estimate = scenario.plan.estimate;
  Smoother smoother(std::filesystem::path(file) += fmt::format(".trail.{}", getpid()));
  if (estimate.type == "navigation") run_filter(scenario, smoother, [](auto /*values*/) {});
  smoother.start_recording();
  run_filter(scenario, smoother, [&](auto values) { smoother.add_sample(values); });
  const std::vector<sim::Channel> channels = sim::channels_of(
      estimate.type == "navigation" ? estimate.outputs : std::vector<std::string>());
  smoother.go_back(
      [&](auto values, const auto& error) { add_error(channels, error, values.subspan(1)); });

  const std::vector<std::string> names = true_states_of(estimate);
  const long double start_s = start_of_log(*scenario.plant->log);
  OutputFile out(file);
  out.write(fmt::format("{}\nt [s]", kSmoothedTruthMark));
  for (const std::string& name : names)
    out.write(fmt::format(R"(,"{}")", boost::replace_all_copy(name, "\"", "\"\"")));
  double last_s = -HUGE_VAL;
  smoother.for_each_sample([&](std::span<const double> values) {
    if (values[0] < last_s) return;  // The filter started again there, and with it its clock.
    last_s = values[0];
    out.write(fmt::format("\n{:.9f},{}", start_s + values[0],
                          fmt::join(values.subspan(1, names.size()), ",")));
  });
  out.write("\n");
  out.close();
}

Json scored_against_truth(const Scenario& scenario, const EstimatePlan& smoothed) {
  Json document = tree_of(scenario);
  Json& plant = document["plant"];
  const Json old_truth = plant.value("truth", Json());
  for (const auto& state : old_truth.items()) {
    if (plant.value("units", Json()).is_object()) plant["units"].erase(state.key());
  }
  for (const char* key :
       {"truth", "align", "truth_is_estimate", "quaternion_order", "longest_gap_s", "angles"})
    plant.erase(key);
  plant["truth_file"] = {{"file", kTruthFile}, {"time", 0}};
  for (std::size_t column = 1; const std::string& name : true_states_of(smoothed))
    plant["truth"][name] = column++;
  for (const sim::Channel& channel : smoothed.channels) {
    if (channel.kind == sim::Channel::Kind::kAngle) plant["angles"].push_back(channel.name);
  }
  return document;
}

}  // namespace

void write_smoothed_truth(const Scenario& scenario, const std::filesystem::path& folder,
                          bool overwrite) try {
  const Scenario smoothed = for_smoothing(scenario);
  for (const std::filesystem::path& file : {folder / kTruthFile, folder / kScenarioFile}) {
    std::error_code ignored;
    const auto is_it = [&](const auto& read) {
      return std::filesystem::equivalent(file, read.second, ignored);
    };
    if (std::filesystem::equivalent(file, scenario.file, ignored) ||
        std::ranges::any_of(scenario.plant->files, is_it))
      throw InputError(
          fmt::format("{}: the scenario reads this file. Give another --out", file.string()));
    if (!overwrite && std::filesystem::exists(file, ignored))
      throw InputError(
          fmt::format("{}: it is there already. Give --overwrite to replace it", file.string()));
  }
  make_folder(folder);
  write_truth(smoothed, folder / kTruthFile);
  write_file_atomically(folder / kScenarioFile,
                        pretty(scored_against_truth(scenario, smoothed.plan.estimate)));
} catch (const sim::PlantError& error) {
  throw InputError(error.what());
}

}  // namespace hil
