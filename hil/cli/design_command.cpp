#include <fmt/core.h>

#include "hil/cli/commands.hpp"
#include "hil/design/design_sheet.hpp"
#include "hil/scenario/scenario.hpp"

namespace hil::cli {

ExitStatus design_command(const DesignArguments& arguments) {
  const Scenario scenario = load_scenario(arguments.scenario.file, arguments.scenario.settings);
  fmt::print("{}", arguments.json ? design_as_json(scenario) : design_as_text(scenario));
  return ExitStatus::kPass;
}

}  // namespace hil::cli
