#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "hil/cli/commands.hpp"
#include "hil/error.hpp"
#include "hil/json/json.hpp"
#include "hil/run/control_socket.hpp"

namespace hil::cli {

ExitStatus inject_command(const InjectArguments& arguments) {
  if (arguments.list) {
    for (const Json& fault : parse_json(ask_run(arguments.run, "list"), "the reply"))
      fmt::print("{}\n", fault.dump());
  } else if (arguments.fault || arguments.clear) {
    fmt::print("{}\n", ask_run(arguments.run, arguments.fault ? "inject " + *arguments.fault
                                                              : "clear " + *arguments.clear));
  } else {
    throw InputError("inject needs a fault, --clear NAME or --list");
  }
  return ExitStatus::kPass;
}

}  // namespace hil::cli
