#include "plant_sim/plants/csv_reader.hpp"

#include <charconv>
#include <cstring>
#include <limits>

#include <fmt/core.h>

#include "plant_sim/error.hpp"

namespace hil::sim {
namespace {

std::string_view without_padding(std::string_view text) {
  constexpr std::string_view kPadding = " \t\r";
  const std::size_t first = text.find_first_not_of(kPadding);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(kPadding) + 1 - first);
}

std::string_view cell_text(std::string_view cell) {
  cell = without_padding(cell);
  const bool quoted = cell.size() >= 2 && cell.starts_with('"') && cell.ends_with('"');
  return quoted ? without_padding(cell.substr(1, cell.size() - 2)) : cell;
}

/// Within a quoted cell, a quote is written twice.
std::string with_single_quotes(std::string_view cell) {
  std::string text;
  for (std::size_t i = 0; i < cell.size(); ++i) {
    text.push_back(cell[i]);
    if (cell.substr(i).starts_with(R"("")")) ++i;
  }
  return text;
}

}  // namespace

CsvReader::CsvReader(std::filesystem::path file) : file_(std::move(file)), stream_(file_) {
  if (!stream_) throw PlantError(fmt::format("{}: {}", file_.string(), std::strerror(errno)));
  if (!read_cells()) throw PlantError(fmt::format("{}: the file is empty", file_.string()));
  for (const std::string_view cell : cells_) header_.push_back(with_single_quotes(cell));
}

bool CsvReader::next_row() {
  if (!read_cells()) return false;
  if (cells_.size() != header_.size()) {
    fail(fmt::format("the row has {} cells, but the header has {}", cells_.size(), header_.size()));
  }
  return true;
}

double CsvReader::number(std::size_t column) const {
  std::string_view cell = cells_[column];
  if (cell.empty()) return std::numeric_limits<double>::quiet_NaN();
  if (cell.starts_with('+')) cell.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(cell.begin(), cell.end(), value);
  if (error != std::errc() || end != cell.end()) {
    fail(fmt::format(R"(the column "{}" holds "{:.40}", which is not a number)", header_[column],
                     cells_[column]));
  }
  return value;
}

void CsvReader::fail(std::string_view cause) const {
  throw PlantError(fmt::format("{}: line {}: {}", file_.string(), line_number_, cause));
}

bool CsvReader::read_cells() {
  constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
  std::string_view line;
  while (line.find_first_not_of(" \t\r,") == std::string_view::npos) {
    if (!std::getline(stream_, line_)) {
      if (stream_.bad()) throw PlantError(fmt::format("{}: {}", file_.string(), strerror(errno)));
      return false;
    }
    line = line_;
    if (++line_number_ == 1 && line.starts_with(kByteOrderMark)) {
      line.remove_prefix(kByteOrderMark.size());
    }
  }

  cells_.clear();
  bool quoted = false;
  std::size_t start = 0;
  for (std::size_t i = 0; i <= line.size(); ++i) {
    if (i == line.size() || (line[i] == ',' && !quoted)) {
      cells_.push_back(cell_text(line.substr(start, i - start)));
      start = i + 1;
    } else if (line[i] == '"') {
      quoted = !quoted;
    }
  }
  return true;
}

}  // namespace hil::sim
