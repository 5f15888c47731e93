#include <unistd.h>

#include <fmt/format.h>

#include "adapters/links/printable.hpp"
#include "adapters/links/wire_protocol.hpp"
#include "hil/cli/commands.hpp"
#include "hil/cli/progress_bar.hpp"
#include "hil/cli/result_text.hpp"
#include "hil/cli/terminal.hpp"
#include "hil/live/live_server.hpp"
#include "hil/run/fragmentation.hpp"
#include "hil/run/preflight.hpp"
#include "hil/run/run_folder.hpp"
#include "hil/scenario/protocols/fit.hpp"
#include "hil/scoring/tolerances.hpp"

namespace hil::cli {

Rig rig_of(const RigArguments& arguments) {
  return {arguments.targets,
          links::protocol_named(arguments.protocol),
          arguments.mode == name_of(Mode::kRealtime) ? Mode::kRealtime : Mode::kLockstep,
          arguments.scheduling,
          catch_interrupts(),
          arguments.jobs,
          true,
          arguments.fmu ? open_fmu(*arguments.fmu) : nullptr,
          arguments.debug_server,
          arguments.reset_command};
}

std::filesystem::path folder_of(const std::optional<std::string>& out, std::string_view name) {
  return out ? std::filesystem::path(*out) : new_run_folder(name);
}

void warn(const std::filesystem::path& scenario, const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings)
    fmt::print(stderr, "hil: warning: {}\n", links::printable(scenario.string() + ": " + warning));
}

PreparedRun prepare_run(const RunArguments& arguments, bool expects_injection) {
  std::vector<std::string> settings = arguments.scenario.settings;
  if (arguments.seed) settings.push_back("seed=" + *arguments.seed);
  const Rig rig = rig_of(arguments.rig);
  const Scenario written = rig.load(arguments.scenario.file, settings);
  std::unique_ptr<links::Link> link = rig.link_for(written);
  Scenario scenario = fitted_to(link->traits(), written).value_or(written);
  RunOptions options = rig.options();
  if (arguments.baseline) options.baseline = read_baseline(*arguments.baseline);
  options.overwrite = arguments.overwrite;
  if (expects_injection)
    options.on_start = [](const std::shared_ptr<LiveFaultQueue>& /*faults*/) {};

  require_runnable(scenario, *link, options);
  if (const auto warning = warning_of_fragments(scenario, *link))
    fmt::print(stderr, "hil: warning: {}\n", *warning);
  warn(scenario.file, warnings_of_tolerances(plan_for(scenario, *link, options)));
  warn(scenario.file, warnings_of(scenario, *link));
  return {std::move(link), std::move(scenario), std::move(options)};
}

ExitStatus run_command(const RunArguments& arguments) {
  auto [link, scenario, options] = prepare_run(arguments, arguments.live);
  std::optional<LiveServer> live;
  if (arguments.live) {
    live.emplace(plan_for(scenario, *link, options), arguments.port);
    options.on_start = [&](const std::shared_ptr<LiveFaultQueue>& faults) { live->attach(faults); };
    fmt::print("Live at {}\n{}\n", live->address(),
               options.mode == Mode::kLockstep
                   ? "Lockstep goes as fast as it can. To watch, add --mode realtime.\n"
                   : "");
    std::fflush(stdout);
  }
  options.folder = folder_of(arguments.out, scenario.plan.name);
  if (live) live->set_folder(*options.folder);
  std::optional<ProgressBar> bar;
  if (isatty(STDERR_FILENO) != 0) bar.emplace(stderr, scenario.plan.samples);
  if (bar || live) {
    options.on_record = [&](const Record& record) {
      if (bar) bar->advance_to(record.sample.index + 1);
      if (live) live->add(record);
    };
  }
  const Summary summary = run(scenario, *link, options);
  bar.reset();
  const std::filesystem::path folder = recorded_in(*options.folder, summary);
  const ExitStatus status = print_result(summary, folder);
  if (!live) return status;
  std::fflush(stdout);
  live->set_folder(folder);
  live->conclude(summary);
  return status;
}

ExitStatus print_result(const Summary& summary, const std::filesystem::path& folder) {
  fmt::print("{}", result_text(summary, folder.string(), has_colour()));
  if (summary.verdict == Verdict::kError) {
    std::fflush(stdout);
    fmt::print(stderr, "hil: {}\n", links::printable(summary.reason));
  }
  return summary.exit_status();
}

}  // namespace hil::cli
