#pragma once

#include "plant_sim/logs/text/table.hpp"

namespace hil::sim {

/// Whether the current line has the header's names, in the header's order.
bool is_header_again(const CsvReader& csv);

/// Counts the lines of a table that are no rows, by their kind.
class SkippedLines {
 public:
  /// For the current line. Throws PlantError for a new header that puts the columns in another
  /// order, as the rows below it would be misread.
  void add(const CsvReader& csv, const std::string& cause);

  /// For a row that is kept, though one of its cells is no number.
  void add_cell(const CsvReader& csv, const std::string& cause);

  /// Says that the line which was added last has ended the file.
  void end_with_last();

  std::vector<LogFlaw> flaws() const;

  /// Throws PlantError where the damaged ones are too large a share of `lines`.
  void require_few(const Table& table, std::uint64_t lines) const;

 private:
  LogFlaw headers_{"a header that is printed again", ""};
  LogFlaw damaged_{"a line that is not a row of the table", ""};
  LogFlaw cells_{"a cell that is no number, which is read as a gap", ""};
  LogFlaw cut_{"a last line that is cut off", ""};
  std::string first_cause_;
  std::string place_of_cut_;  // Of the last line, if that starts as a row does.
};

}  // namespace hil::sim
