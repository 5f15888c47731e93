#include <fmt/format.h>

#include "hil/allan/kalibr.hpp"
#include "hil/cli/commands.hpp"
#include "hil/error.hpp"
#include "hil/text/files.hpp"

namespace hil::cli {

ExitStatus allan_command(const AllanArguments& arguments) {
  const auto& [file, settings] = arguments.source;
  for (const std::optional<std::string>& out : {arguments.plot, arguments.kalibr}) {
    std::error_code ignored;
    if (out && std::filesystem::equivalent(*out, file, ignored))
      throw InputError(
          fmt::format("{}: this is the file that is read. Give another to write", *out));
  }
  const allan::Analysis analysis = allan::analyse(file, settings);
  fmt::print("{}", arguments.json ? as_json(analysis) : as_text(analysis));
  if (arguments.plot) write_file_atomically(*arguments.plot, as_page(analysis));
  if (arguments.kalibr) write_file_atomically(*arguments.kalibr, as_kalibr(analysis));
  return ExitStatus::kPass;
}

}  // namespace hil::cli
