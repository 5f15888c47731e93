#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "hil/cli/commands.hpp"
#include "hil/error.hpp"
#include "hil/json/json.hpp"
#include "hil/recording/csv_export.hpp"
#include "hil/run/run_folder.hpp"
#include "hil/scenario/inheritance.hpp"

namespace hil::cli {
namespace {

/// The recording, and the files that its run replayed.
std::vector<std::filesystem::path> sources_of(const std::filesystem::path& file) {
  RecordingReader recording(file);
  recording.next();  // The scenario comes before the first record.
  const Json scenario = Json::parse(recording.scenario(), nullptr, false);
  std::vector<std::filesystem::path> files{file};
  for (const std::string& pointer : pointers_to_files(scenario))
    files.emplace_back(scenario[Json::json_pointer(pointer)].get<std::string>());
  return files;
}

}  // namespace

ExitStatus export_command(const ExportArguments& arguments) {
  std::error_code ignored;
  std::filesystem::path file = arguments.run;
  if (!std::filesystem::is_regular_file(file, ignored)) file /= kRecordingFile;
  for (const std::filesystem::path& source : sources_of(file)) {
    if (!std::filesystem::equivalent(source, arguments.csv, ignored)) continue;
    throw InputError(
        fmt::format("--csv: {} is {}", arguments.csv,
                    source == file ? "the recording itself" : "a file that the run replayed"));
  }

  RecordingReader recording(file);
  const std::uint64_t rows = (arguments.has_all_signals ? export_all_csv : export_csv)(
      recording, arguments.csv == "-" ? "/dev/stdout" : arguments.csv);
  if (!recording.ending()) {
    fmt::print(stderr, "hil: {} was cut off. Its {} complete samples were exported.\n",
               file.string(), rows);
  }
  return ExitStatus::kPass;
}

}  // namespace hil::cli
