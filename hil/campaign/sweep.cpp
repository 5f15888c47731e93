#include "hil/campaign/sweep.hpp"

#include <fstream>
#include <mutex>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "hil/campaign/sweep_log.hpp"
#include "hil/error.hpp"
#include "hil/run/run_folder.hpp"
#include "hil/scenario/document.hpp"
#include "hil/scoring/answer_schedule.hpp"
#include "hil/scoring/coverage.hpp"
#include "hil/scoring/estimate_score.hpp"
#include "hil/scoring/traceability.hpp"
#include "hil/text/files.hpp"

namespace hil {
namespace {

struct Point {
  std::vector<std::string> settings;
  Scenario scenario;
};

/// The last axis changes fastest.
std::vector<Point> load_points(const SweepOptions& options, const Rig& rig) {
  constexpr double kMostPoints = 1e4;
  constexpr double kMostRuns = 1e7;
  std::vector<std::vector<std::string>> all{options.settings};
  for (const auto& [path, values] : options.grid) {
    if (static_cast<double>(all.size() * values.size()) > kMostPoints)
      throw InputError("--vary: a grid can have 10,000 points");
    for (const std::vector<std::string>& settings : std::exchange(all, {})) {
      for (const std::string& value : values)
        all.emplace_back(settings).push_back(fmt::format("{}={}", path, value));
    }
    if (path == "seed") throw InputError("--vary: use --seeds for the seed");
  }
  if (options.seeds == 0 ||
      static_cast<double>(options.seeds) * static_cast<double>(all.size()) > kMostRuns) {
    throw InputError("--seeds: a sweep can have 1 to 10 million runs");
  }
  std::vector<Point> points;
  points.reserve(all.size());
  for (const std::vector<std::string>& settings : all)
    points.push_back({settings, rig.load(options.scenario, settings)});
  return points;
}

Json plan_of(const SweepOptions& options, const std::vector<Point>& points, const Rig& rig) {
  const Plan& first = points.front().scenario.plan;
  Json plan{{"version", 1},
            {"name", first.name},
            {"first_seed", first.seed},
            {"seeds", options.seeds},
            {"axes", Json::array()}};
  for (const auto& [path, values] : options.grid)
    plan["axes"].push_back({{"path", path}, {"values", values}});
  plan["rig"] = arguments_without_ports(rig);
  plan["checks"] = tree_of(points.front().scenario).value("checks", Json::array());
  for (const Requirement& requirement : points.front().scenario.plan.requirements) {
    const Check check = check_for(requirement);
    plan["checks"].push_back({{"metric", check.metric}, {"min", check.min.value()}});
  }
  plan["metric"] = options.metric;
  plan["tests_consistency"] = options.tests_consistency;
  for (const auto& [settings, scenario] : points) {
    plan["fingerprints"].push_back(scenario.plan.fingerprint);
    plan["points"].push_back({{"command", command_to_repeat(options.scenario, settings, rig)},
                              {"has_faults", !scenario.plan.faults.empty()}});
  }
  return plan;
}

/// Gives nothing for a run that was interrupted. A link that has failed stops the sweep.
std::optional<SweepRun> run_seed(const Scenario& scenario, links::Link& link, const Rig& rig) {
  constexpr std::uint64_t kCheckpoints = 40;
  const Plan& plan = scenario.plan;
  const std::uint64_t stride = std::max<std::uint64_t>(plan.samples / kCheckpoints, 1);
  SweepRun result;
  EstimateScore score(plan.estimate, plan.truth);
  RunOptions options = rig.options();
  options.uses_one_thread = true;
  AnswerSchedule schedule(plan);
  std::uint64_t checkpoint = 0;
  options.on_record = [&](const Record& record) {
    // A target with a rate of its own is taken at its first answer from each checkpoint on.
    const Turn turn = schedule.next(record);
    if (record.sample.index < checkpoint || !turn.is_due()) return;
    checkpoint = (record.sample.index / stride + 1) * stride;
    const double time_s = record.sample.time_s;
    if (!plan.scored_time().contains(time_s)) return;
    if (record.answered) score.add(record, record.answer, true);
    const bool has_nis = record.answered && record.answer.nis_degrees != 0;
    result.times_s.push_back(time_s);
    result.nees.push_back(record.answered ? score.nees() : NAN);
    result.nis.push_back(has_nis ? record.answer.nis : NAN);
    result.nis_degrees.push_back(has_nis ? record.answer.nis_degrees : 0);
  };
  const Summary summary = run(scenario, link, options);
  if (summary.ending.kind == Ending::Kind::kInterrupted) return std::nullopt;
  if (summary.exit_status() == ExitStatus::kBroken)
    throw BenchError(fmt::format("seed {}: {}", plan.seed, summary.reason));
  result.verdict = name_of(summary.verdict);
  result.reason = summary.reason;
  for (const auto& [name, value] : summary.metrics) {
    if (!is_of_the_wall_clock(name)) result.metrics.add(name, value);
  }
  for (const std::string name : {"nees", "nis"}) {
    if (const Coverage* shortfall = shortfall_of("consistency." + name, summary.metrics, plan))
      result.metrics.add_text("shortfall." + name, shortfall_in_words(*shortfall));
  }
  return result;
}

Scenario scenario_of_run(std::uint64_t number, const std::vector<Point>& points,
                         std::uint64_t seeds) {
  Scenario scenario = points[number / seeds].scenario;
  scenario.plan.seed += number % seeds;
  return scenario;
}

/// Firmware need not tell its build, so only its answers can show that it has changed.
void require_same_target(const SweepRun& before, const Scenario& scenario, const Rig& rig,
                         const std::filesystem::path& folder) {
  if (!repeats_exactly({}, rig, scenario)) return;
  const std::optional<SweepRun> now = run_seed(scenario, *rig.link_for(scenario), rig);
  if (!now) return;
  for (const auto& [name, was] : before.metrics) {
    if (!matches("accuracy.*rmse*", name) && name != "timing.step_instructions.p50") continue;
    const double is = now->metrics.find(name).value_or(NAN);
    const double tolerance = name.starts_with("accuracy") ? 1e-5 : 0.02;
    if (std::isfinite(was) ? std::abs(is - was) <= tolerance * was : !std::isfinite(is)) continue;
    throw InputError(
        fmt::format("{}: the target has changed since these runs. With seed {}, {} was {:g} and is "
                    "{:g}. Choose another folder, or use --overwrite",
                    folder.string(), scenario.plan.seed, name, was, is));
  }
}

void prepare_sweep_folder(const SweepOptions& options, const Json& plan) {
  if (!options.overwrite && std::filesystem::exists(options.folder / kSweepPlanFile)) {
    require_same_sweep(plan, options.folder);
  } else {
    prepare_folder(options.folder, {kSweepFile, kReportFile}, options.overwrite);
    if (options.overwrite) remove_sweep_logs(options.folder);
  }
  // How the runs are judged may have changed, which costs none of them.
  write_file_atomically(options.folder / kSweepPlanFile, pretty(plan));
}

}  // namespace

SweepProgress run_sweep(const SweepOptions& options, const Rig& rig,
                        const std::function<void(const SweepProgress&)>& on_progress) {
  const std::vector<Point> points = load_points(options, rig);
  const unsigned workers = rig.workers_for(points.front().scenario);
  prepare_sweep_folder(options, plan_of(options, points, rig));

  std::vector<bool> is_done(points.size() * options.seeds);
  std::optional<SweepRun> witness;
  read_sweep_logs(options.folder, [&](const SweepRun& run) {
    if (run.number >= is_done.size()) return;
    is_done[run.number] = true;
    if (!witness && run.number % options.shards == options.shard - 1) witness = run;
  });
  if (witness) {
    require_same_target(*witness, scenario_of_run(witness->number, points, options.seeds), rig,
                        options.folder);
  }
  SweepProgress progress;
  std::vector<std::uint64_t> missing;
  for (std::uint64_t number = options.shard - 1; number < is_done.size();
       number += options.shards, ++progress.wanted) {
    if (!is_done[number]) missing.push_back(number);
  }
  progress.done = progress.found = progress.wanted - missing.size();

  const std::filesystem::path file =
      options.folder / fmt::format("runs-{}-of-{}.jsonl", options.shard, options.shards);
  std::ofstream log(file, std::ios::app);
  std::mutex mutex;
  struct Worker {
    const Point* point = nullptr;
    std::unique_ptr<links::Link> link;
  };
  std::vector<Worker> pool(workers);
  rig.for_each(missing.size(), workers, [&](unsigned which, std::size_t i) {
    Worker& worker = pool[which];
    const Point& point = points[missing[i] / options.seeds];
    if (worker.point != &point) worker = {&point, rig.link_for(point.scenario)};
    std::optional<SweepRun> run =
        run_seed(scenario_of_run(missing[i], points, options.seeds), *worker.link, rig);
    if (!run) return;
    run->number = missing[i];
    const std::string line = to_line(*run);
    const std::scoped_lock lock(mutex);
    // The line break comes first, to end any line that a crash cut short.
    if (!(log << '\n' << line << std::flush))
      throw BenchError(fmt::format("{}: {}", file.string(), std::strerror(errno)));
    ++progress.done;
    if (on_progress) on_progress(progress);
  });
  return progress;
}

}  // namespace hil
