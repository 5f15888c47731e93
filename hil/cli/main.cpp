#include <cerrno>
#include <cstdio>
#include <cstring>

#include <CLI/CLI.hpp>

#include "adapters/links/printable.hpp"
#include "adapters/links/wire_protocol.hpp"
#include "hil/cli/commands.hpp"
#include "hil/cli/help_pages.hpp"
#include "hil/cli/progress_bar.hpp"
#include "hil/error.hpp"
#include "hil/firmware/boards.hpp"
#include "hil/scenario/keys.hpp"

namespace hil::cli {
namespace {

void add_scenario(CLI::App& command, ScenarioArguments& arguments) {
  command.add_option("SCENARIO", arguments.file, "A scenario file")->required()->type_name("");
  command
      .add_option("--set", arguments.settings,
                  "Replace a value in the scenario, for example faults.0.std=2")
      ->type_name("PATH=JSON")
      ->allow_extra_args(false);
}

template <typename Value>
void add_choice(CLI::App& command, const std::string& name, Value& value,
                const std::vector<std::string>& choices, const std::string& description) {
  command.add_option(name, value, description)
      ->option_text(CLI::detail::join(choices, "|"))
      ->check(CLI::IsMember(choices));
}

void add_protocol(CLI::App& command, std::string& protocol) {
  add_choice(command, "--protocol", protocol, links::protocol_names(),
             "The wire protocol that the target speaks. The default is binary");
}

constexpr const char* kTargets =
    "Where the estimator runs: native (inside hil), udp://HOST:PORT,\n"
    "tcp://HOST:PORT[?listen], serial:PATH[?baud=N], can:INTERFACE[?fd],\n"
    "slcan:PATH[?bitrate=N], exec:COMMAND, emulator:BOARD[?firmware=ELF] or\n"
    "gdb://HOST:PORT?firmware=ELF[&load]";

template <typename Values>
void add_repeatable(CLI::App& command, const std::string& name, Values& values, const char* form,
                    const std::string& description) {
  command.add_option(name, values, description)->option_text(form)->allow_extra_args(false);
}

void add_rig(CLI::App& command, RigArguments& rig) {
  add_repeatable(
      command, "--target", rig.targets, "TARGET",
      kTargets + std::string(
                     ".\nThe default is native. Use SENSOR=TARGET for one node of a decentralized\n"
                     "estimator, and NAME=TARGET for one of several custom or mavlink links"));
  add_protocol(command, rig.protocol);
  command
      .add_option(
          "--debug-server", rig.debug_server,
          "The board's GDB server, which checks its flash, resets it and\nexplains its crashes")
      ->type_name("gdb://HOST:PORT?firmware=ELF[&load]");
  command
      .add_option("--reset-command", rig.reset_command,
                  "A shell command that resets the board for a target_reset fault")
      ->type_name("COMMAND");
  command
      .add_option("--fmu", rig.fmu, "The FMU file for a plant of type fmu. hil runs the code in it")
      ->type_name("FILE");
  add_choice(command, "--mode", rig.mode, {"lockstep", "realtime"},
             "lockstep waits for each answer and repeats exactly; realtime sends on\nthe wall "
             "clock. The default is lockstep");
  command.add_option("--cpu", rig.scheduling.cpu, "Pin the timing thread to this core")
      ->option_text("N")
      ->check(CLI::Range(0, 1023));
  command
      .add_option("--fifo", rig.scheduling.fifo_priority,
                  "Run the timing thread under SCHED_FIFO at this priority")
      ->option_text("PRIORITY")
      ->check(CLI::Range(1, 99));
  command.add_flag("--lock-memory", rig.scheduling.locks_memory,
                   "Lock hil's memory, so that paging cannot delay a sample");
}

void add_jobs(CLI::App& command, RigArguments& rig) {
  command
      .add_option("-j,--jobs", rig.jobs,
                  "How many runs go in parallel. The default is one for each core")
      ->option_text("N")
      ->check(CLI::Range(1, 1024));
}

void add_out(CLI::App& command, std::optional<std::string>& out) {
  command
      .add_option("--out", out, "The folder for the results. The default is a new folder in runs/")
      ->type_name("DIR");
}

/// Adds a command, which fills in its arguments and then is carried out.
template <typename Arguments>
std::pair<CLI::App&, Arguments&> add_command(CLI::App& app, const char* name,
                                             const char* description,
                                             ExitStatus (*carry_out)(const Arguments&),
                                             ExitStatus& status) {
  const auto arguments = std::make_shared<Arguments>();
  CLI::App* command = app.add_subcommand(name, description);
  command->callback([=, &status] { status = carry_out(*arguments); });
  return {*command, *arguments};
}

void add_run_options(CLI::App& command, RunArguments& arguments) {
  add_scenario(command, arguments.scenario);
  add_rig(command, arguments.rig);
  command.add_option("--seed", arguments.seed, "Replace the scenario's seed")->type_name("N");
  add_out(command, arguments.out);
  command.add_flag("--overwrite", arguments.overwrite,
                   "Replace an earlier run in the --out folder");
  command
      .add_option("--baseline", arguments.baseline,
                  "Fail if a metric is worse than in this earlier run's summary.json")
      ->type_name("SUMMARY");
}

void add_session(CLI::App& app, ExitStatus& status) {
  auto [command, arguments] = add_command(
      app, "session", "Step a run by requests on standard input, as the Python package does",
      session_command, status);
  add_run_options(command, arguments.run);
  command.add_flag("--no-inject", arguments.refuses_injection,
                   "No fault will be injected, so refuse a check or requirement on an unknown one");
}

void add_run(CLI::App& app, ExitStatus& status) {
  auto [command, arguments] = add_command(
      app, "run", "Run one scenario against a target, and give a verdict", run_command, status);
  add_run_options(command, arguments);
  CLI::Option* live = command.add_flag("--live", arguments.live,
                                       "Serve a local web page to watch the run and inject faults");
  command
      .add_option("--port", arguments.port,
                  "The loopback port of the --live page. The default is any free port")
      ->option_text("N")
      ->needs(live);
}

void add_test(CLI::App& app, ExitStatus& status) {
  auto [command, arguments] =
      add_command(app, "test", "Run many scenarios as a test suite", test_command, status);
  SuiteOptions& suite = arguments.suite;
  command.add_option("PATH", suite.paths, "Scenario files, or folders of them")
      ->required()
      ->type_name("");
  add_repeatable(command, "--filter", suite.filters, "PATTERN",
                 "Run only the tests whose names contain this pattern");
  add_repeatable(command, "--exclude", suite.exclusions, "PATTERN",
                 "Skip the tests whose names contain this pattern");
  add_repeatable(command, "--set", suite.settings, "PATH=JSON", "Replace a value in each scenario");
  add_rig(command, arguments.rig);
  add_jobs(command, arguments.rig);
  command
      .add_option("--setup", suite.setup,
                  "A shell command to run before the suite, for example to flash the board")
      ->type_name("COMMAND");
  command
      .add_option("--before-each", suite.before_each,
                  "A shell command to run before each test, for example to reset the board")
      ->type_name("COMMAND");
  command
      .add_option("--baseline", suite.baselines,
                  "Fail each test whose metrics are worse than in this earlier suite's folder")
      ->type_name("DIR");
  command.add_option("--junit", arguments.junit, "Write JUnit XML to this file")->type_name("FILE");
  command
      .add_option("--coverage", suite.coverage,
                  "Write the lines that an emulated firmware ran to this file, for lcov")
      ->type_name("FILE");
  add_out(command, arguments.out);
  command.add_flag("--overwrite", suite.overwrite, "Replace an earlier suite in the --out folder");
}

void add_sweep(CLI::App& app, ExitStatus& status) {
  auto [command, arguments] =
      add_command(app, "sweep", "Run a Monte Carlo sweep over seeds and a grid of values",
                  sweep_command, status);
  add_scenario(command, arguments.scenario);
  command
      .add_option("--seeds", arguments.sweep.seeds,
                  "How many seeds to run, starting at the scenario's seed. The default is 100")
      ->type_name("N");
  add_repeatable(command, "--vary", arguments.vary, "PATH=A,B,C|PATH=LOW:HIGH:COUNT",
                 "A scenario value to vary. Each --vary adds an axis to the grid");
  command
      .add_option(
          "--metric", arguments.sweep.metric,
          "The metric by which the worst seed is chosen. The default is that of the\nfirst check")
      ->type_name("NAME");
  command.add_flag_callback(
      "--no-consistency", [&sweep = arguments.sweep] { sweep.tests_consistency = false; },
      "Do not fail when the errors (NEES) or innovations (NIS) of all runs\ndisagree with the "
      "filter's covariance");
  CLI::Option* shard =
      command
          .add_option("--shard", arguments.shard,
                      "Run only part I of N, where I is from 1 to N. `hil merge` joins the parts")
          ->type_name("I/N");
  add_rig(command, arguments.rig);
  add_jobs(command, arguments.rig);
  add_out(command, arguments.out);
  command
      .add_flag("--overwrite", arguments.sweep.overwrite,
                "Replace an earlier sweep in the --out folder. Without this it is resumed")
      ->excludes(shard);

  auto [merge, merged] = add_command(
      app, "merge", "Join the shards of a sweep, and give its verdict", merge_command, status);
  merge.add_option("DIR", merged.folders, "The shards' folders")->required()->type_name("");
  merge.add_option("--out", merged.out, "The folder for the result. The default is the first DIR")
      ->type_name("DIR");
  merge.add_flag("--overwrite", merged.overwrite, "Replace an earlier result in the --out folder");
}

void add_search(CLI::App& app, ExitStatus& status) {
  auto [command, arguments] =
      add_command(app, "search", "Find the smallest fault that fails a check, or the worst case",
                  search_command, status);
  add_scenario(command, arguments.scenario);
  add_repeatable(command, "--vary", arguments.vary, "PATH=LOW:HIGH",
                 "A scenario value to vary, and the range to search");
  command
      .add_option("--budget", arguments.budget,
                  "The largest number of runs when there are several ranges. The default is 60")
      ->option_text("N")
      ->check(CLI::Range(1, 1'000'000));
  add_rig(command, arguments.rig);
  add_out(command, arguments.out);
  command.add_flag("--overwrite", arguments.overwrite,
                   "Replace an earlier search in the --out folder");
}

void add_tune(CLI::App& app, ExitStatus& status) {
  auto [command, arguments] = add_command(
      app, "tune", "Find the best values for a filter's settings or a model's constants",
      tune_command, status);
  tuning::Options& tuning = arguments.tuning;
  command.add_option("PATH", tuning.paths, "Scenario files to tune on, or folders of them")
      ->required()
      ->type_name("");
  add_repeatable(command, "--vary", arguments.vary, "PATH=LOW:HIGH[:log|:whole]",
                 "A number of the scenario to tune, and its range");
  CLI::Option* minimise =
      command.add_option("--minimise,--minimize", arguments.minimise, "The metric to make least")
          ->type_name("METRIC");
  command.add_option("--maximise,--maximize", arguments.maximise, "The metric to make greatest")
      ->type_name("METRIC")
      ->excludes(minimise);
  command.add_flag("--worst", tuning.takes_worst,
                   "Judge a trial by its worst run, and not by the mean of its runs");
  command.add_option("--budget", tuning.budget, "The number of trials. The default is 100")
      ->type_name("TRIALS");
  command
      .add_option("--seeds", tuning.seeds,
                  "How many seeds of each scenario a trial runs. The default is 1")
      ->type_name("N");
  command
      .add_option("--validate", tuning.validation,
                  "Other scenarios or folders, on which the start and the best are compared")
      ->type_name("PATH");
  add_repeatable(command, "--set", tuning.settings, "PATH=JSON",
                 "Replace a value in each scenario");
  add_rig(command, arguments.rig);
  add_jobs(command, arguments.rig);
  add_out(command, arguments.out);
  command.add_flag("--overwrite", tuning.overwrite,
                   "Replace an earlier tuning in the --out folder. Without this it is resumed");
}

void add_on_run_folder(CLI::App& app, const char* name, const char* description,
                       ExitStatus (*carry_out)(const ReportArguments&), ExitStatus& status) {
  auto [command, arguments] = add_command(app, name, description, carry_out, status);
  command.add_option("RUN_DIR", arguments.run, "A run's folder")->required()->type_name("");
}

void add_design(CLI::App& app, ExitStatus& status) {
  auto [command, arguments] = add_command(
      app, "design", "Print the gains, poles and expected errors of a scenario's estimators",
      design_command, status);
  add_scenario(command, arguments.scenario);
  command.add_flag("--json", arguments.json, "Print JSON, with numbers at full precision");
  command
      .add_option("--plot", arguments.plot,
                  "Also write a page with the gains and the error spectra")
      ->type_name("FILE");
}

void add_allan(CLI::App& app, ExitStatus& status) {
  auto [command, arguments] =
      add_command(app, "allan", "Measure each sensor's Allan deviation, and fit its noise",
                  allan_command, status);
  command
      .add_option("LOG", arguments.source.file,
                  "A log of sensors at rest, a scenario (.json) or Kalibr's IMU file (.yaml)")
      ->required()
      ->type_name("");
  add_repeatable(command, "--set", arguments.source.settings, "PATH=JSON",
                 "Replace a value in the scenario, for example sensors.0.unit=deg/s");
  command.add_flag("--json", arguments.json, "Print JSON");
  command.add_option("--plot", arguments.plot, "Also write a page with the curves")
      ->type_name("FILE");
  command.add_option("--kalibr", arguments.kalibr, "Also write Kalibr's IMU file")
      ->type_name("FILE");
}

void add_smooth(CLI::App& app, ExitStatus& status) {
  auto [command, arguments] = add_command(
      app, "smooth", "Estimate a log's truth, by a filter that runs forward and backward",
      smooth_command, status);
  add_scenario(command, arguments.scenario);
  command
      .add_option("--out", arguments.out, "The folder for truth.csv and a scenario that uses it")
      ->required()
      ->type_name("DIR");
  command.add_flag("--overwrite", arguments.overwrite, "Replace those two files");
}

void add_export(CLI::App& app, ExitStatus& status) {
  auto [command, arguments] =
      add_command(app, "export", "Export a run's recording as CSV", export_command, status);
  command.add_option("RUN_DIR", arguments.run, "A run's folder")->required()->type_name("");
  command.add_option("--csv", arguments.csv, "The file to write, or - for standard output")
      ->required()
      ->type_name("FILE");
  command.add_flag("--all", arguments.has_all_signals,
                   "Also errors, sigmas, health flags, faults and step times");
}

void add_inject(CLI::App& app, ExitStatus& status) {
  auto [command, arguments] =
      add_command(app, "inject", "Start, list or clear faults in a run that is in progress",
                  inject_command, status);
  command.add_option("RUN_DIR", arguments.run, "The run's folder")->required()->type_name("");
  CLI::Option* fault = command
                           .add_option("FAULT_JSON", arguments.fault,
                                       "The fault to start, written as in a scenario's faults")
                           ->type_name("");
  CLI::Option* clear = command.add_option("--clear", arguments.clear, "End the fault of this name")
                           ->type_name("NAME")
                           ->excludes(fault);
  command.add_flag("--list", arguments.list, "List the run's faults")
      ->excludes(fault)
      ->excludes(clear);
}

void add_codegen(CLI::App& app, ExitStatus& status) {
  auto [command, arguments] = add_command(
      app, "codegen", "Write a scenario's linear estimator or extended Kalman filter as C99",
      codegen_command, status);
  add_scenario(command, arguments.scenario);
  command.add_option("--out", arguments.out, "The folder for the generated files")
      ->required()
      ->type_name("DIR");
  command
      .add_option("--name", arguments.name,
                  "The name of the filter's files and functions. The default is estimator")
      ->type_name("NAME");
  add_choice(command, "--precision", arguments.precision, {"float", "double"},
             "The floating-point type. The default is the scenario's precision");
  add_choice(command, "--form", arguments.form, {"plain", "ud"},
             "Store the covariance as a plain matrix or as UD factors. The default is\nplain where "
             "that is accurate enough");
  command.add_flag("--overwrite", arguments.overwrite,
                   "Also replace files that were edited, or that hil did not generate");
}

void add_init(CLI::App& app, ExitStatus& status) {
  auto [command, arguments] = add_command(
      app, "init", "Write a scenario and an estimator to start from", init_command, status);
  command
      .add_option("DIR", arguments.folder,
                  "The folder for the new files. The default is the current folder")
      ->type_name("");
  add_choice(command, "--language", arguments.language, {"c", "arduino", "python"},
             "The language of the estimator. The default is c");
  command.add_option("--from", arguments.log, "Write a scenario that replays this log instead")
      ->type_name("LOG")
      ->excludes("--language");
  std::vector<std::string> boards;
  for (const Board& board : known_boards()) boards.push_back(board.name);
  command
      .add_option("--board", arguments.board,
                  "Write a C project for one of: " + CLI::detail::join(boards, ", "))
      ->option_text("NAME")
      ->check(CLI::IsMember(boards))
      ->excludes("--from");
  command.add_flag("--overwrite", arguments.overwrite, "Replace existing files of the same names");
}

void add_inspect(CLI::App& app, ExitStatus& status) {
  auto [command, arguments] = add_command(
      app, "inspect",
      "Show what is in a log and what a replay would repair, or what to hook in an image",
      inspect_command, status);
  command
      .add_option("LOG", arguments.log,
                  "A text table such as CSV, or a PX4, ArduPilot, ROS or NMEA log; or an ELF image")
      ->required()
      ->type_name("");
  command.add_flag("--json", arguments.json, "Print JSON");
}

void add_probe(CLI::App& app, ExitStatus& status) {
  auto [command, arguments] = add_command(
      app, "probe", "Check that a target answers, and measure how fast", probe_command, status);
  command.add_option("TARGET", arguments.targets, kTargets)->required()->type_name("");
  add_protocol(command, arguments.protocol);
  command.add_option("--scenario", arguments.scenario, "Measure with the samples of this scenario")
      ->type_name("FILE");
  command.add_option("--timeout", arguments.timeout_s, "How long to wait for a first answer")
      ->option_text("SECONDS")
      ->check(CLI::Range(1e-3, 1e6));
}

ExitStatus parse_and_carry_out(int argc, char** argv) {
  CLI::App app("A hardware-in-the-loop test bench for state estimators.", "hil");
  app.set_version_flag("--version", "hil " HIL_VERSION);
  app.footer(
      "Exit status: 0 pass, 1 a check failed, 2 bad input, 3 the link or the bench failed,\n"
      "4 inconclusive.");
  const CLI::Option* man = app.add_flag("--man-page")->description("Print the man page");
  const CLI::Option* completion =
      app.add_flag("--completion")->description("Print a completion script for bash");
  const CLI::Option* schema =
      app.add_flag("--schema")->description("Print the JSON schema of a scenario");
  app.require_subcommand(0, 1);
  ExitStatus status = ExitStatus::kPass;
  add_run(app, status);
  add_test(app, status);
  add_sweep(app, status);
  add_search(app, status);
  add_tune(app, status);
  add_inject(app, status);
  add_session(app, status);
  add_on_run_folder(app, "report", "Rebuild a run's report from its recording", report_command,
                    status);
  add_on_run_folder(app, "recover", "Repair the recording of a run that was killed, and score it",
                    recover_command, status);
  add_export(app, status);
  add_design(app, status);
  add_init(app, status);
  add_inspect(app, status);
  add_allan(app, status);
  add_smooth(app, status);
  add_codegen(app, status);
  add_command(app, "ports", "List the serial ports", ports_command, status);
  add_probe(app, status);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? ExitStatus::kPass : ExitStatus::kBadInput;
  }
  if (*man || *completion)
    std::fputs((*man ? man_page(app) : bash_completion(app)).c_str(), stdout);
  if (*schema) std::fputs(scenario_schema().c_str(), stdout);
  if (*man || *completion || *schema || !app.get_subcommands().empty()) return status;
  std::fputs(app.help().c_str(), stderr);
  return ExitStatus::kBadInput;
}

/// A verdict that nobody could read must not exit as a pass.
void require_output_written() {
  if (std::fflush(stdout) != 0)
    throw BenchError(std::string("standard output: ") + std::strerror(errno));
  if (std::ferror(stdout) != 0) throw BenchError("standard output could not be written");
}

int complain(const std::exception& error, ExitStatus status) {
  std::fprintf(stderr, "hil: %s\n", links::printable(error.what()).c_str());
  return static_cast<int>(status);
}

}  // namespace
}  // namespace hil::cli

int main(int argc, char** argv) {
  try {
    hil::cli::show_progress_of_log_checks();
    const hil::ExitStatus status = hil::cli::parse_and_carry_out(argc, argv);
    hil::cli::require_output_written();
    return static_cast<int>(status);
  } catch (const hil::InputError& error) {
    return hil::cli::complain(error, hil::ExitStatus::kBadInput);
  } catch (const std::exception& error) {
    return hil::cli::complain(error, hil::ExitStatus::kBroken);
  }
}
