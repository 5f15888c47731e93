#pragma once

#include <map>
#include <vector>

#include "plant_sim/logs/text/line_reader.hpp"
#include "plant_sim/logs/text/line_style.hpp"

namespace hil::sim {

/// What a user says of a file. The rest is found out from its first lines.
struct CsvFormat {
  std::string encoding{};
  char delimiter = 0;
  char decimal = 0;         ///< Where it is given, other signs may part thousands.
  bool has_header = false;  ///< Whether a first row of numbers is a header all the same.

  /// Whether it may be a capture of a console, with stray lines and rows of several widths.
  bool is_lenient = false;
  bool may_have_style = false;  ///< Whether to look for prefixes and labels.
};

struct CsvColumn {
  std::vector<std::string> names;  ///< From each row of the header, as they are written.
  std::string unit;                ///< From brackets, or from a row of units.
  std::string joined_name{};       ///< Its group's and its own, where the header has two rows.
};

struct Dialect {
  char delimiter = ',';
  char decimal = 0;            ///< Zero until a number has shown it.
  std::size_t first_line = 0;  ///< Of the data.
  std::vector<CsvColumn> columns;
  bool is_in_legacy_encoding = false;  ///< The names were then taken for Windows-1252.
  LineStyle style{};
  std::map<std::string, std::vector<CsvColumn>> columns_of_tags{};  ///< Where a tag has its own.
  std::optional<double> stated_rate_hz{};
};

/// Throws PlantError.
Dialect find_dialect(const std::filesystem::path& file, const CsvFormat& format);

/// "gx [deg/s]" is "gx" and "deg/s".
std::pair<std::string_view, std::string_view> split_unit(std::string_view name);

}  // namespace hil::sim
