#include <unistd.h>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "adapters/links/printable.hpp"
#include "hil/cli/commands.hpp"
#include "hil/cli/progress_bar.hpp"
#include "hil/cli/terminal.hpp"
#include "hil/error.hpp"
#include "hil/report/page.hpp"
#include "hil/run/run_folder.hpp"
#include "hil/text/files.hpp"

namespace hil::cli {
namespace {

std::string in_words(const tuning::Outcome& outcome) {
  if (!outcome.is_scored()) return "no score";
  return fmt::format("{:.6g}{}", outcome.value, outcome.passed() ? "" : " (fails)");
}

void print_table(const tuning::Result& result, const tuning::Options& options) {
  std::vector<std::array<std::string, 3>> rows{{"", "start", "best"}};
  const auto value = [](double number) {
    return std::isnan(number) ? "default" : fmt::format("{}", number);
  };
  for (std::size_t i = 0; i < options.knobs.size(); ++i) {
    rows.push_back({links::printable(options.knobs[i].path), value(result.trials[0].values[i]),
                    value(result.trials[result.best].values[i])});
  }
  const auto add = [&](const std::string& label, const tuning::Comparison::Row& row) {
    rows.push_back({links::printable(label), in_words(row.start), in_words(row.best)});
  };
  add(options.metric, result.tuned.whole);
  if (result.other_seeds.finding != tuning::Comparison::Finding::kNotTested)
    add(fmt::format("  on {} other seeds",
                    result.other_seeds.runs / result.other_seeds.by_scenario.size()),
        result.other_seeds.whole);
  if (result.other_scenarios) {
    for (const auto& row : result.other_scenarios->by_scenario) add("  on " + row.scenario, row);
  }
  std::size_t width = 0;
  for (const auto& row : rows) width = std::max(width, row[0].size());
  for (const auto& [label, start, best] : rows)
    fmt::print("{:<{}}  {:<18} {}\n", label, width, start, best);
}

void print_count(const tuning::Result& result) {
  const auto is_bad = [](const tuning::Trial& trial) { return !trial.outcome.is_scored(); };
  fmt::print("\nThe best of {} trials was number {}.\n", result.trials.size(), result.best + 1);
  if (const auto bad = std::ranges::find_if(result.trials, is_bad); bad != result.trials.end()) {
    fmt::print("{} had no score. The first: {}\n", std::ranges::count_if(result.trials, is_bad),
               links::printable(bad->outcome.reason));
  }
  if (result.resumed_runs > 0)
    fmt::print("{} runs were resumed from the folder.\n", result.resumed_runs);
}

}  // namespace

ExitStatus tune_command(const TuneArguments& arguments) {
  tuning::Options options = arguments.tuning;
  if (!arguments.minimise && !arguments.maximise)
    throw InputError("give --minimise METRIC or --maximise METRIC");
  options.maximises = arguments.maximise.has_value();
  options.metric = arguments.maximise.value_or(arguments.minimise.value_or(""));
  for (const std::string& knob : arguments.vary) options.knobs.push_back(tuning::parse_knob(knob));
  options.folder = folder_of(arguments.out, "tune-" + options.paths.front().stem().string());
  if (std::filesystem::exists(options.folder / kRecordingFile))
    throw InputError(fmt::format("{} holds a run. Choose another folder", options.folder.string()));

  std::optional<ProgressBar> bar;
  const tuning::Result result =
      tuning::tune(options, rig_of(arguments.rig), [&](double share, std::string_view what) {
        if (!bar && isatty(STDERR_FILENO) != 0) bar.emplace(stderr, options.budget);
        if (bar) bar->show(share, what);
      });
  bar.reset();
  if (result.is_interrupted) {
    fmt::print(
        "{}: interrupted after {} of {} trials. To resume, repeat the command with --out {}\n",
        verdict_in_capitals("inconclusive", has_colour()), result.trials.size(), options.budget,
        options.folder.string());
    return ExitStatus::kInconclusive;
  }

  const Json json = to_json(result, options);
  const std::filesystem::path tuned = options.folder / tuning::kTunedScenarioFile;
  write_file_atomically(tuned, result.tuned_scenario);
  write_file_atomically(options.folder / tuning::kTuneFile, pretty(json));
  write_file_atomically(options.folder / kReportFile, make_page("tune", json));
  print_table(result, options);
  print_count(result);
  for (const Json& warning : json["warnings"])
    fmt::print("{}\n", links::printable(warning.get<std::string>()));
  fmt::print("Recorded in {}. The best values are in {}\n{}{}{}\n", options.folder.string(),
             tuned.string(), verdict_in_capitals(json["verdict"].get<std::string>(), has_colour()),
             json.contains("reason") ? ": " : "", links::printable(json.value("reason", "")));
  return json.contains("reason") ? ExitStatus::kFail : ExitStatus::kPass;
}

}  // namespace hil::cli
