#include <unistd.h>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <nlohmann/json.hpp>

#include "adapters/links/printable.hpp"
#include "hil/cli/commands.hpp"
#include "hil/cli/progress_bar.hpp"
#include "hil/cli/terminal.hpp"
#include "hil/error.hpp"
#include "hil/json/json.hpp"
#include "hil/report/page.hpp"
#include "hil/run/run_folder.hpp"
#include "hil/text/files.hpp"

namespace hil::cli {
namespace {

std::string figure_of(const Json& value) {
  return figure(value.is_number() ? value.get<double>() : NAN);
}

std::string first_few(std::vector<std::uint64_t> seeds) {
  constexpr std::size_t kMostShown = 12;
  const std::size_t count = seeds.size();
  seeds.resize(std::min(count, kMostShown));
  return fmt::format("{}{}", fmt::join(seeds, ", "),
                     count > kMostShown ? fmt::format(" and {} more", count - kMostShown) : "");
}

void print_best(const Json& point, const std::string& metric) {
  std::vector<std::string> values;
  for (const auto& [path, value] : point["values"].items())
    values.push_back(fmt::format("{} = {}", path, value.dump()));
  std::string line = fmt::format("The best point is {}", fmt::join(values, ", "));
  if (point["metrics"].contains(metric))
    line +=
        fmt::format(", with a mean {} of {}", metric, figure_of(point["metrics"][metric]["mean"]));
  fmt::print("{}.\n", links::printable(line));
}

void print_point(const Json& point, const Json& sweep) {
  const auto row = [](std::string_view label, const std::string& text) {
    fmt::print("  {:<12} {}\n", label, links::printable(text));
  };
  const auto span = [](const Json& ends) {
    return fmt::format("{} to {}", figure_of(ends[0]), figure_of(ends[1]));
  };
  for (const auto& [path, value] : point["values"].items())
    fmt::print("{} = {}\n", links::printable(path), value.dump());
  row("passed",
      fmt::format("{} of {}, so the pass rate is {} with 95% confidence", point["passed"].dump(),
                  sweep["seeds"].dump(), span(point["pass_rate_ci95"])));
  const std::string metric = sweep["metric"];
  if (point["metrics"].contains(metric)) {
    const Json& spread = point["metrics"][metric];
    const std::string interval =
        spread["ci95"][0].is_number()
            ? fmt::format(", or {} with 95% confidence", span(spread["ci95"]))
            : "";
    row("mean", fmt::format("{} = {}{}", metric, figure_of(spread["mean"]), interval));
  }
  if (!point["failed_seeds"].empty()) row("failed seeds", first_few(point["failed_seeds"]));
  const Json tests = point.value("consistency", Json::object());
  for (const auto& [name, test] : tests.items()) {
    std::string finding;
    if (test.contains("passed")) finding = test["passed"] ? ": consistent" : ": INCONSISTENT";
    row(name == "nees" ? "NEES" : "NIS",
        fmt::format("{}, or {} with 99.9% confidence, where {} is expected{}",
                    figure_of(test["mean"]), span(test["ci999"]), figure_of(test["expected"]),
                    finding));
  }
  row("worst seed", fmt::format("{}, with {} = {}", point["worst"]["seed"].dump(), metric,
                                figure_of(point["worst"]["value"])));
  row("", point["worst"]["command"]);
  fmt::print("\n");
}

/// A large sweep has far too many figures for a page. So only its first few points that passed, and
/// its first few that did not, keep more than the chosen metric.
Json abridged(const std::string& text) {
  constexpr std::size_t kMostInFull = 50;
  std::array<std::size_t, 2> in_full{};
  std::string key;
  std::string metric;
  return Json::parse(text, [&](int depth, Json::parse_event_t event, Json& parsed) {
    if (depth == 1 && event == Json::parse_event_t::key) key = parsed;
    if (depth == 1 && event == Json::parse_event_t::value && key == "metric") metric = parsed;
    if (depth != 2 || event != Json::parse_event_t::object_end || key != "points") return true;
    if (++in_full.at(parsed["failed_seeds"].empty() ? 0 : 1) <= kMostInFull) return true;
    Json& metrics = parsed["metrics"];
    metrics = metrics.contains(metric) ? Json{{metric, metrics[metric]}} : Json::object();
    if (parsed.contains("consistency")) {
      for (Json& test : parsed["consistency"]) test.erase("over_time");
    }
    parsed["is_brief"] = true;
    return true;
  });
}

ExitStatus conclude(const std::string& text, const std::filesystem::path& folder) {
  write_file_atomically(folder / kSweepFile, text);
  const Json sweep = abridged(text);
  write_file_atomically(folder / kReportFile, make_page("sweep", sweep));
  for (const Json& point : sweep["points"]) print_point(point, sweep);
  if (sweep.contains("best_point"))
    print_best(sweep["points"][sweep["best_point"].get<std::size_t>()], sweep["metric"]);
  const std::string verdict = sweep["verdict"];
  fmt::print("Recorded in {}\n{}{}{}\n", folder.string(),
             verdict_in_capitals(verdict, has_colour()), sweep.contains("reason") ? ": " : "",
             sweep.value("reason", ""));
  if (verdict == name_of(Verdict::kPass)) return ExitStatus::kPass;
  return verdict == name_of(Verdict::kFail) ? ExitStatus::kFail : ExitStatus::kInconclusive;
}

void parse_shard(const std::string& text, SweepOptions& options) {
  std::istringstream stream(text);
  char slash = 0;
  stream >> options.shard >> slash >> options.shards;
  if (!stream || !stream.eof() || slash != '/' || options.shard == 0 ||
      options.shard > options.shards || options.shards > 1'000'000) {
    throw InputError(fmt::format("--shard {}: this is not I/N, with I from 1 to N", text));
  }
}

}  // namespace

ExitStatus sweep_command(const SweepArguments& arguments) {
  SweepOptions options = arguments.sweep;
  options.scenario = arguments.scenario.file;
  options.settings = arguments.scenario.settings;
  for (const std::string& axis : arguments.vary) options.grid.push_back(parse_axis(axis));
  if (arguments.shard) parse_shard(*arguments.shard, options);
  options.folder = folder_of(arguments.out, "sweep-" + options.scenario.stem().string());
  if (std::filesystem::exists(options.folder / kRecordingFile))
    throw InputError(fmt::format("{} holds a run. Choose another folder", options.folder.string()));

  std::optional<ProgressBar> bar;
  const SweepProgress progress =
      run_sweep(options, rig_of(arguments.rig), [&](const SweepProgress& now) {
        if (!bar && isatty(STDERR_FILENO) != 0) bar.emplace(stderr, now.wanted - now.found);
        if (bar) bar->advance_to(now.done - now.found);
      });
  bar.reset();
  if (progress.found > 0) fmt::print("{} runs were resumed from the folder.\n\n", progress.found);
  if (progress.done < progress.wanted) {
    fmt::print("{}: interrupted after {} of {} runs. To resume, repeat the command with --out {}\n",
               verdict_in_capitals("inconclusive", has_colour()), progress.done, progress.wanted,
               options.folder.string());
    return ExitStatus::kInconclusive;
  }
  if (options.shards == 1) return conclude(merge_sweep({options.folder}), options.folder);
  fmt::print("Shard {} of {} has done its {} runs in {}. `hil merge` judges them once all have.\n",
             options.shard, options.shards, progress.done, options.folder.string());
  return ExitStatus::kPass;
}

ExitStatus merge_command(const MergeArguments& arguments) {
  const std::string text = merge_sweep(arguments.folders);
  const std::filesystem::path out = arguments.out.value_or(arguments.folders.front());
  const bool is_a_shard = std::ranges::any_of(arguments.folders, [&](const auto& folder) {
    std::error_code absent;
    return std::filesystem::equivalent(folder, out, absent);
  });
  if (!is_a_shard) prepare_folder(out, {kSweepFile, kReportFile}, arguments.overwrite);
  return conclude(text, out);
}

}  // namespace hil::cli
