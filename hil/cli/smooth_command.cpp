#include <fmt/format.h>

#include "adapters/links/printable.hpp"
#include "hil/cli/commands.hpp"
#include "hil/smoothing/smoothed_truth.hpp"
#include "hil/text/shell.hpp"

namespace hil::cli {

ExitStatus smooth_command(const SmoothArguments& arguments) {
  const Scenario scenario = load_scenario(arguments.scenario.file, arguments.scenario.settings);
  const std::filesystem::path folder = arguments.out;
  write_smoothed_truth(scenario, folder, arguments.overwrite);
  fmt::print(
      "Wrote in {}: scenario.json truth.csv\n\nTo score against that estimate:\n\n    hil run {}\n",
      links::printable(arguments.out),
      links::printable(shell_word((folder / "scenario.json").string())));
  return ExitStatus::kPass;
}

}  // namespace hil::cli
