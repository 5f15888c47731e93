#include <fmt/format.h>

#include "hil/cli/commands.hpp"
#include "hil/firmware/image_inspection.hpp"
#include "hil/logs/inspection.hpp"

namespace hil::cli {

ExitStatus inspect_command(const InspectArguments& arguments) {
  if (is_elf_file(arguments.log)) {
    fmt::print("{}", inspect_image(arguments.log, arguments.json));
    return ExitStatus::kPass;
  }
  const Inspection inspection = inspect_log(arguments.log);
  fmt::print("{}",
             arguments.json ? inspection_as_json(inspection) : inspection_as_text(inspection));
  return ExitStatus::kPass;
}

}  // namespace hil::cli
