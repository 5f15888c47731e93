#pragma once

#include "hil/plan.hpp"
#include "hil/replay/time_unit.hpp"
#include "plant_sim/logs/text/table.hpp"

// What is in a log, as `hil inspect` shows it.
namespace hil {

/// The column that a table's time seems to be in.
struct TableTime {
  sim::ColumnNumber column = 0;
  std::string name;
  double ticks_per_second = 1;
  std::optional<TimeUnit> guess{};  ///< Nothing where the file tells the unit.
};

/// A topic, or the rows of one kind in a table.
struct InspectedSeries {
  sim::LogTopic topic;  ///< A table's has its tag for a name, or none.

  // Of a table alone.
  std::optional<sim::RowFilter> where{};
  std::vector<sim::ColumnNumber> column_numbers{};

  std::uint64_t entries = 0;
  std::optional<double> rate_hz{};
  double start_s = 0;
  double duration_s = 0;
  std::uint64_t gaps = 0;
  double longest_step_s = 0;
  std::optional<TableTime> own_time{};  ///< Of rows that have a header or a file of their own.
  std::filesystem::path own_file{};     ///< In a folder of logs.
};

struct Inspection {
  std::filesystem::path file;
  std::string format;
  bool is_table = false;
  std::optional<TableTime> time{};
  std::vector<InspectedSeries> series{};

  ReplayFindings findings{};  ///< What a replay of all of it would repair.

  /// What a replay would be refused for. The figures are for the keys that would settle it.
  std::vector<std::string> refusals{};
  bool needs_part = false;
  bool needs_max_skipped = false;

  std::optional<double> stated_rate_hz{};  ///< Of a table that has no time.
  std::vector<std::string> unread{};       ///< Why each other file of a folder was left out.
};

/// Reads the whole log, or so many rows of a table, in bounded memory. Throws InputError.
Inspection inspect_log(const std::filesystem::path& file, std::uint64_t most_rows = UINT64_MAX);

/// For a folder with a file for each sensor. It is the inspection of the file that has the
/// gyroscope, with the series of the others added. Nothing for a file, or for the folder of a ROS
/// bag.
std::optional<Inspection> inspect_folder_of_logs(const std::filesystem::path& folder);

std::string inspection_as_text(const Inspection& inspection);
std::string inspection_as_json(const Inspection& inspection);

}  // namespace hil
