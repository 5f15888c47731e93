#pragma once

#include <optional>
#include <string>
#include <vector>

#include "hil/campaign/suite.hpp"
#include "hil/campaign/sweep.hpp"
#include "hil/tuning/tune.hpp"

// What each command does once its arguments are parsed. They throw InputError and BenchError.
namespace hil::cli {

struct ScenarioArguments {
  std::string file;
  std::vector<std::string> settings;
};

struct RigArguments {
  std::vector<std::string> targets;
  std::string protocol = "binary";
  std::string mode = "lockstep";
  Scheduling scheduling;
  unsigned jobs = 0;
  std::optional<std::string> fmu;
  std::optional<std::string> debug_server;
  std::optional<std::string> reset_command;
};

/// It also catches interrupts.
Rig rig_of(const RigArguments& arguments);

/// The one that was given, or else a new one in runs/.
std::filesystem::path folder_of(const std::optional<std::string>& out, std::string_view name);

void warn(const std::filesystem::path& scenario, const std::vector<std::string>& warnings);

ExitStatus print_result(const Summary& summary, const std::filesystem::path& folder);

struct RunArguments {
  ScenarioArguments scenario;
  RigArguments rig;
  std::optional<std::string> seed;
  std::optional<std::string> out;
  std::optional<std::string> baseline;
  bool overwrite = false;
  bool live = false;
  std::uint16_t port = 0;
};

/// A run that has been checked, and lacks only its folder.
struct PreparedRun {
  std::unique_ptr<links::Link> link;
  Scenario scenario;
  RunOptions options;
};

PreparedRun prepare_run(const RunArguments& arguments, bool expects_injection);

ExitStatus run_command(const RunArguments& arguments);

struct SessionArguments {
  RunArguments run;
  bool refuses_injection = false;
};

ExitStatus session_command(const SessionArguments& arguments);

struct TestArguments {
  SuiteOptions suite;
  RigArguments rig;
  std::optional<std::string> out;
  std::optional<std::string> junit;
};

ExitStatus test_command(const TestArguments& arguments);

struct SweepArguments {
  ScenarioArguments scenario;
  RigArguments rig;
  SweepOptions sweep;
  std::vector<std::string> vary;
  std::optional<std::string> shard;
  std::optional<std::string> out;
};

ExitStatus sweep_command(const SweepArguments& arguments);

struct MergeArguments {
  std::vector<std::filesystem::path> folders;
  std::optional<std::string> out;
  bool overwrite = false;
};

ExitStatus merge_command(const MergeArguments& arguments);

struct SearchArguments {
  ScenarioArguments scenario;
  RigArguments rig;
  std::vector<std::string> vary;
  std::size_t budget = 60;
  std::optional<std::string> out;
  bool overwrite = false;
};

ExitStatus search_command(const SearchArguments& arguments);

struct TuneArguments {
  tuning::Options tuning;
  RigArguments rig;
  std::vector<std::string> vary;
  std::optional<std::string> minimise;
  std::optional<std::string> maximise;
  std::optional<std::string> out;
};

ExitStatus tune_command(const TuneArguments& arguments);

struct ReportArguments {
  std::filesystem::path run;
};

ExitStatus report_command(const ReportArguments& arguments);
ExitStatus recover_command(const ReportArguments& arguments);

struct DesignArguments {
  ScenarioArguments scenario;
  bool json = false;
  std::optional<std::string> plot;
};

ExitStatus design_command(const DesignArguments& arguments);

struct AllanArguments {
  ScenarioArguments source;
  bool json = false;
  std::optional<std::string> plot;
  std::optional<std::string> kalibr;
};

ExitStatus allan_command(const AllanArguments& arguments);

struct SmoothArguments {
  ScenarioArguments scenario;
  std::string out;
  bool overwrite = false;
};

ExitStatus smooth_command(const SmoothArguments& arguments);

struct ExportArguments {
  std::string run;
  std::string csv;
  bool has_all_signals = false;
};

ExitStatus export_command(const ExportArguments& arguments);

struct InjectArguments {
  std::string run;
  std::optional<std::string> fault;
  std::optional<std::string> clear;
  bool list = false;
};

ExitStatus inject_command(const InjectArguments& arguments);

struct CodegenArguments {
  ScenarioArguments scenario;
  std::string out;
  std::string name = "estimator";
  std::optional<std::string> precision;
  std::optional<std::string> form;
  bool overwrite = false;
};

ExitStatus codegen_command(const CodegenArguments& arguments);

struct InitArguments {
  std::string folder = ".";
  std::string language = "c";
  std::optional<std::string> log;
  std::string board;
  bool overwrite = false;
};

ExitStatus init_command(const InitArguments& arguments);

struct InspectArguments {
  std::string log;
  bool json = false;
};

ExitStatus inspect_command(const InspectArguments& arguments);

struct PortsArguments {};

ExitStatus ports_command(const PortsArguments& arguments);

struct ProbeArguments {
  std::vector<std::string> targets;
  std::string protocol = "binary";
  std::optional<std::string> scenario;
  std::optional<double> timeout_s;
};

ExitStatus probe_command(const ProbeArguments& arguments);

}  // namespace hil::cli
