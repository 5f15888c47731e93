#pragma once

#include <limits>

#include "plant_sim/logs/log.hpp"
#include "plant_sim/logs/text/csv_reader.hpp"

// A table in text as a Log. The file does not say what its topics are, so the caller does.
namespace hil::sim {

/// From 0, or from the row's end where it is negative.
using ColumnNumber = std::ptrdiff_t;

/// Stands for the time in each line's prefix.
inline constexpr ColumnNumber kPrefixStamp = std::numeric_limits<ColumnNumber>::max();

/// Where that column is in a row of this width.
std::optional<std::size_t> place_in_row(ColumnNumber column, std::size_t width);

/// Picks the rows that have a tag.
struct RowFilter {
  ColumnNumber column = 0;
  std::string tag;

  /// A tag that is a number matches however the number is written.
  bool matches(std::span<const std::string_view> cells) const;
  bool operator==(const RowFilter&) const = default;
};

/// Some rows of a table, and the columns that are read in them.
struct TableTopic {
  std::optional<RowFilter> where;

  /// A table has no unit of time: an entry's `time_s` is the number in this column, or the seconds
  /// of a date. With no column it counts the rows from 0.
  std::optional<ColumnNumber> time;

  bool is_time_optional = false;  ///< A row with no time then has no entry, and is no flaw.
  std::vector<ColumnNumber> columns{};
};

struct RowKind {
  std::string tag;
  std::size_t width = 0;
  std::size_t rows = 0;  ///< Among those that were sampled.
};

/// The kinds of rows in a table where one column says what each row is.
struct RowKinds {
  ColumnNumber column = 0;
  std::vector<RowKind> kinds{};  ///< The commonest is first.

  bool differ_in_width() const;
};

inline constexpr double kMostRepairedShare = 0.05;

struct Table {
  /// Finds its dialect. Throws PlantError.
  Table(std::filesystem::path path, CsvFormat how);

  /// With the header of those rows, where they have their own.
  Dialect dialect_of(const std::optional<RowFilter>& where) const;

  CsvReader reader() const { return {file, format, dialect}; }

  std::filesystem::path file;
  CsvFormat format;  ///< Unless it is lenient, no line is skipped and times must rise.
  Dialect dialect;
  std::optional<RowKinds> kinds;
  std::vector<TableTopic> topics;
  double most_skipped = kMostRepairedShare;  ///< Of the lines.
};

/// From the first rows, by their cells in one column.
RowKinds find_row_kinds(const Table& table, ColumnNumber column);

/// The same by the first column that has a few words in it, if there is one.
std::optional<RowKinds> guess_row_kinds(const Table& table);

/// Whether the first rows have dates or times of day in that column, which count in seconds.
bool has_dates(const Table& table, ColumnNumber column);

/// A line that is damaged for one topic is skipped for all, so every stream has the same flaws.
std::unique_ptr<Log> open_table(Table table);

/// Refuses too many skipped lines. A table's stream does this itself at the end of the file, and
/// this is for a reader that stops sooner. It does nothing for another format.
void require_few_skipped_lines(const LogStream& stream);

/// A time of day starts again at midnight. This counts on from the `last` time.
long double past_midnights(const CsvReader::Time& time, std::optional<long double> last);

/// For a table that is not lenient. It keeps the time as it is written, for the next row's message.
void require_advance(const CsvReader& csv, std::size_t column, long double ticks,
                     std::optional<long double> last, std::string& last_text);

}  // namespace hil::sim
