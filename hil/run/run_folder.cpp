#include "hil/run/run_folder.hpp"

#include <algorithm>
#include <cctype>
#include <ctime>

#include <fmt/chrono.h>

#include "hil/error.hpp"
#include "hil/text/files.hpp"

namespace hil {

void require_no_run_under_way(const std::filesystem::path& folder) {
  if (is_being_written(folder / kRecordingFile))
    throw InputError(fmt::format("{}: a run is under way in this folder", folder.string()));
}

void prepare_run_folder(const std::filesystem::path& folder, bool overwrite) {
  require_no_run_under_way(folder);
  prepare_folder(folder, {kSummaryFile, kRecordingFile, kScenarioFile, kReportFile}, overwrite);
}

void prepare_folder(const std::filesystem::path& folder,
                    std::initializer_list<std::string_view> files, bool overwrite) {
  make_folder(folder);
  for (const std::string_view name : files) {
    std::error_code error;
    if (overwrite) {
      std::filesystem::remove(folder / name, error);
    } else if (std::filesystem::exists(folder / name, error)) {
      throw InputError(fmt::format("{} already holds {}. Choose another folder, or use --overwrite",
                                   folder.string(), name));
    }
    if (error) throw InputError(fmt::format("{}: {}", (folder / name).string(), error.message()));
  }
}

bool holds_baseline(const std::filesystem::path& folder, const std::optional<Baseline>& baseline) {
  std::error_code absent;
  return baseline && std::filesystem::equivalent(baseline->file, folder / kSummaryFile, absent);
}

void accept_candidate(const std::filesystem::path& folder) {
  std::error_code error;
  // The summary goes last, so that the old baseline stays if anything else fails.
  for (const std::string_view name : {kRecordingFile, kScenarioFile, kReportFile, kSummaryFile}) {
    const std::filesystem::path file = folder / kCandidateFolder / name;
    if (std::filesystem::exists(file, error)) {
      std::filesystem::rename(file, folder / name, error);
    } else {
      std::filesystem::remove(folder / name, error);
    }
    if (error) throw BenchError(fmt::format("{}: {}", (folder / name).string(), error.message()));
  }
  std::filesystem::remove(folder / kCandidateFolder, error);
}

std::filesystem::path recorded_in(const std::filesystem::path& folder, const Summary& summary) {
  const bool is_apart =
      summary.verdict != Verdict::kPass && holds_baseline(folder, summary.plan.baseline);
  return is_apart ? folder / kCandidateFolder : folder;
}

std::filesystem::path new_run_folder(std::string_view scenario_name) {
  std::string name(scenario_name.substr(0, 64));
  std::ranges::replace_if(
      name, [](unsigned char letter) { return std::isalnum(letter) == 0 && letter != '-'; }, '_');
  const std::time_t now = std::time(nullptr);
  std::tm local{};
  ::localtime_r(&now, &local);
  const std::string stem = fmt::format("runs/{}-{:%Y%m%d-%H%M%S}", name, local);
  std::filesystem::path folder = stem;
  for (int count = 2; !make_folder(folder); ++count) folder = fmt::format("{}-{}", stem, count);
  return folder;
}

}  // namespace hil
