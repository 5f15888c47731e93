#include <fmt/format.h>

#include "hil/cli/commands.hpp"
#include "hil/design/design_sheet.hpp"
#include "hil/text/files.hpp"

namespace hil::cli {

ExitStatus design_command(const DesignArguments& arguments) {
  const Scenario scenario = load_scenario(arguments.scenario.file, arguments.scenario.settings);
  fmt::print("{}", arguments.json ? design_as_json(scenario) : design_as_text(scenario));
  if (arguments.plot) write_file_atomically(*arguments.plot, design_as_page(scenario));
  return ExitStatus::kPass;
}

}  // namespace hil::cli
