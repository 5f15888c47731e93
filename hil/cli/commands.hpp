#pragma once

#include <optional>
#include <string>
#include <vector>

#include "hil/scoring/summary.hpp"

// What each command does once its arguments are parsed. They throw InputError and BenchError.
namespace hil::cli {

struct ScenarioArguments {
  std::string file;
  std::vector<std::string> settings;
};

struct RunArguments {
  ScenarioArguments scenario;
  std::string target = "native";
  std::string protocol = "binary";
  std::string mode = "lockstep";
  std::optional<std::string> seed;
  std::optional<std::string> out;
  bool overwrite = false;
};

ExitStatus run_command(const RunArguments& arguments);

struct DesignArguments {
  ScenarioArguments scenario;
  bool json = false;
};

ExitStatus design_command(const DesignArguments& arguments);

struct ExportArguments {
  std::string run;
  std::string csv;
};

ExitStatus export_command(const ExportArguments& arguments);

}  // namespace hil::cli
