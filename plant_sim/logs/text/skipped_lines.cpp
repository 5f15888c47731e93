#include "plant_sim/logs/text/skipped_lines.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/format.h>

#include "plant_sim/error.hpp"
#include "plant_sim/logs/text/cells.hpp"

namespace hil::sim {
namespace {

bool has_name(const CsvColumn& column, std::string_view name) {
  return std::ranges::count(column.names, name) != 0;
}

bool is_header_in_other_order(const CsvReader& csv) {
  const auto is_a_name = [&](std::string_view cell) {
    return std::ranges::any_of(csv.dialect().columns,
                               [&](const CsvColumn& column) { return has_name(column, cell); });
  };
  return csv.cells().size() == csv.header().size() && std::ranges::all_of(csv.cells(), is_a_name);
}

}  // namespace

bool is_header_again(const CsvReader& csv) {
  const std::vector<CsvColumn>& columns = csv.dialect().columns;
  return std::ranges::equal(csv.cells(), columns, [](std::string_view cell, const auto& column) {
    return cell.empty() || has_name(column, cell);
  });
}

void SkippedLines::add(const CsvReader& csv, const std::string& cause) {
  const bool is_header = is_header_again(csv);
  if (!is_header && is_header_in_other_order(csv))
    csv.fail("the header comes again with its columns in another order. Split the file there");
  const std::size_t line = csv.lines().line_number();
  if (!is_header && first_cause_.empty()) first_cause_ = fmt::format("line {}: {}", line, cause);

  constexpr std::size_t kBytesShown = 60;
  const std::string place =
      fmt::format(R"(line {}: "{}")", line, csv.line().substr(0, kBytesShown));
  LogFlaw& flaw = is_header ? headers_ : damaged_;
  if (flaw.count == 0) flaw.first_place = place;
  flaw.skipped = ++flaw.count;
  const bool is_short_row = holds_value(csv.text(0)) && csv.cells().size() < csv.header().size();
  place_of_cut_ = !is_header && (is_short_row || csv.lines().is_unfinished()) ? place : "";
}

void SkippedLines::add_cell(const CsvReader& csv, const std::string& cause) {
  place_of_cut_.clear();
  if (cells_.count++ > 0) return;
  cells_.first_place = fmt::format("line {}: {}", csv.lines().line_number(), cause);
  if (first_cause_.empty()) first_cause_ = cells_.first_place;
}

void SkippedLines::end_with_last() {
  if (place_of_cut_.empty()) return;
  damaged_.skipped = --damaged_.count;
  cut_ = {cut_.what, std::exchange(place_of_cut_, ""), 1, 1};
}

std::vector<LogFlaw> SkippedLines::flaws() const {
  std::vector<LogFlaw> flaws{damaged_, headers_, cut_, cells_};
  std::erase_if(flaws, [](const LogFlaw& flaw) { return flaw.count == 0; });
  return flaws;
}

void SkippedLines::require_few(const Table& table, std::uint64_t lines) const {
  const std::uint64_t skipped = damaged_.count + cut_.count + cells_.count;
  const double share =
      static_cast<double>(skipped) / static_cast<double>(std::max<std::uint64_t>(lines, 1));
  if (share <= table.most_skipped && (skipped < lines || lines == 0)) return;
  if (skipped == lines) throw PlantError(fmt::format("{}: {}", table.file.string(), first_cause_));
  throw PlantError(fmt::format(
      R"({}: {} of {} lines would be skipped in whole or in part, which is over {:g}%. Pick rows with "where", or )"
      R"(accept this with "max_skipped": {:g}. The first is {})",
      table.file.string(), skipped, lines, 100 * table.most_skipped, std::ceil(100 * share) / 100,
      first_cause_));
}

}  // namespace hil::sim
