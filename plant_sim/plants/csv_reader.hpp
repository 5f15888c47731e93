#pragma once

#include <filesystem>
#include <fstream>
#include <string>
#include <string_view>
#include <vector>

namespace hil::sim {

/// Streams a comma-separated file whose first row names the columns. Cells may be quoted, and
/// empty lines are skipped. Every failure is a PlantError that names the file and the line.
class CsvReader {
 public:
  explicit CsvReader(std::filesystem::path file);

  const std::vector<std::string>& header() const { return header_; }

  /// Moves to the next row, and returns whether there is one.
  bool next_row();

  /// A cell of the current row. An empty one is NaN.
  double number(std::size_t column) const;

  [[noreturn]] void fail(std::string_view cause) const;

 private:
  bool read_cells();

  std::filesystem::path file_;
  std::ifstream stream_;
  std::size_t line_number_ = 0;
  std::string line_;
  std::vector<std::string_view> cells_;
  std::vector<std::string> header_;
};

}  // namespace hil::sim
