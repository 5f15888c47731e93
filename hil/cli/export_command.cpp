#include <fmt/core.h>

#include "hil/cli/commands.hpp"
#include "hil/error.hpp"
#include "hil/recording/csv_export.hpp"
#include "hil/run/run_folder.hpp"

namespace hil::cli {

ExitStatus export_command(const ExportArguments& arguments) {
  std::error_code ignored;
  std::filesystem::path file = arguments.run;
  if (!std::filesystem::is_regular_file(file, ignored)) file /= kRecordingFile;
  RecordingReader recording(file);
  if (std::filesystem::equivalent(file, arguments.csv, ignored)) {
    throw InputError(fmt::format("--csv: {} is the recording itself", arguments.csv));
  }

  const std::uint64_t rows =
      export_csv(recording, arguments.csv == "-" ? "/dev/stdout" : arguments.csv);
  if (!recording.ending()) {
    fmt::print(stderr, "hil: {} was cut off. Its {} whole samples were exported.\n", file.string(),
               rows);
  }
  return ExitStatus::kPass;
}

}  // namespace hil::cli
