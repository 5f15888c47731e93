#include <boost/algorithm/string/predicate.hpp>
#include <fmt/format.h>

#include "hil/error.hpp"
#include "hil/logs/found_imu.hpp"
#include "hil/logs/usual_names.hpp"

namespace hil {
namespace {

/// A phone's app may write the acceleration both with and without gravity. The first one is taken.
std::vector<std::filesystem::path> files_in(const std::filesystem::path& folder) {
  constexpr std::size_t kMostFiles = 100;
  std::vector<std::filesystem::path> files;
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator(folder, error)) {
    if (entry.is_regular_file(error) && !entry.path().filename().string().starts_with('.'))
      files.push_back(entry);
    if (files.size() > kMostFiles)
      throw InputError(fmt::format("{}: it has over {} files, so it is no folder of one log",
                                   folder.string(), kMostFiles));
  }
  std::ranges::sort(files, {}, [](const std::filesystem::path& file) {
    const std::string name = file.filename();
    return std::tuple(!boost::icontains(name, "total"), boost::icontains(name, "linear"), name);
  });
  return files;
}

/// Columns such as x, y and z get their meaning from the file's name.
void find_fields_by_file_name(InspectedSeries& series, const std::filesystem::path& file) {
  if (!series.topic.fields.empty()) return;
  sim::LogTopic named = series.topic;
  for (sim::LogColumn& column : named.columns) column.name.insert(0, file.stem().string() + ' ');
  find_fields_by_name(named);
  series.topic.fields = named.fields;
}

/// Such a folder has notes and pictures too, but a file that is not read may also be a damaged log.
std::vector<Inspection> timed_logs_in(const std::filesystem::path& folder,
                                      std::vector<std::string>& unread) {
  std::vector<Inspection> logs;
  for (const std::filesystem::path& file : files_in(folder)) {
    try {
      Inspection log = inspect_log(file);
      for (InspectedSeries& series : log.series) find_fields_by_file_name(series, file);
      if (log.time || !log.is_table) {
        logs.push_back(std::move(log));
      } else {
        unread.push_back(file.string() + ": no column looks like a time");
      }
    } catch (const InputError& error) {
      unread.emplace_back(error.what());
    }
  }
  return logs;
}

}  // namespace

std::optional<Inspection> inspect_folder_of_logs(const std::filesystem::path& folder) {
  const auto is_part_of_a_bag = [](const std::filesystem::path& file) {
    return file.extension() == ".db3" || file.extension() == ".mcap" ||
           file.extension() == ".bag" || file.extension() == ".zstd";
  };
  std::error_code error;
  if (!std::filesystem::is_directory(folder, error) ||
      std::ranges::any_of(std::filesystem::directory_iterator(folder, error), is_part_of_a_bag))
    return std::nullopt;
  std::vector<std::string> unread;
  std::vector<Inspection> logs = timed_logs_in(folder, unread);
  if (logs.empty())
    throw InputError(fmt::format("{}: none of its files is a log with a time", folder.string()));
  std::stable_partition(logs.begin(), logs.end(), [](const Inspection& log) {
    return find_field(log, sim::LogRole::kGyroscope).has_value();
  });
  Inspection all = logs.front();
  all.unread = std::move(unread);
  for (const Inspection& log : std::span(logs).subspan(1)) {
    for (InspectedSeries series : log.series) {
      series.own_file = log.file;
      if (!series.own_time) series.own_time = log.time;
      all.series.push_back(std::move(series));
    }
  }
  return all;
}

}  // namespace hil
