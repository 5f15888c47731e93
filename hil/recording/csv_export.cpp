#include "hil/recording/csv_export.hpp"

#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "hil/text/files.hpp"

namespace hil {
namespace {

std::string as_csv_cell(const std::string& text) {
  if (text.find_first_of(",;\"\t\r\n") == std::string::npos) return text;
  std::string quoted(1, '"');
  for (const char letter : text) quoted.append(letter == '"' ? 2 : 1, letter);
  return quoted + '"';
}

// Each name has a prefix, so a spreadsheet takes none for a formula.
std::string csv_header(const RecordLayout& layout) {
  std::vector<std::string> cells{"t"};
  const auto add = [&](std::string_view prefix, const std::vector<std::string>& names) {
    for (const auto& name : names) cells.push_back(as_csv_cell(fmt::format("{}.{}", prefix, name)));
  };
  add("truth", layout.truth);
  for (const auto& [name, size] : layout.sensors) {
    for (std::size_t axis = 0; axis < size; ++axis) add("sensor." + name, {std::to_string(axis)});
  }
  add("estimate", layout.estimate.outputs);
  add("input", layout.inputs);
  for (const EstimatePlan& other : layout.compare) add("compare." + other.name, other.outputs);
  return fmt::format("{}\n", fmt::join(cells, ","));
}

void write_csv_row(const RecordLayout& layout, const Record& record, std::string& row) {
  const auto add = [&](double value, bool is_there = true) {
    row += ',';
    if (is_there) fmt::format_to(std::back_inserter(row), "{}", value);
  };
  row = fmt::to_string(record.sample.time_s);
  for (const double value : record.truth) add(value, !std::isnan(value));
  auto reading = record.sample.readings.begin();
  for (std::size_t sensor = 0; sensor < layout.sensors.size(); ++sensor) {
    for (std::size_t axis = 0; axis < layout.sensors[sensor].size; ++axis) {
      add(*reading++, record.sample.has(sensor));
    }
  }
  for (const double value : record.answer.outputs) add(value, record.answered);
  for (const double value : record.sample.inputs) add(value);
  for (const links::Answer& answer : record.compared) {
    for (const double value : answer.outputs) add(value);
  }
  row += '\n';
}

}  // namespace

std::uint64_t export_csv(RecordingReader& recording, const std::filesystem::path& file) {
  OutputFile output(file);
  const RecordLayout layout = recording.plan();
  output.write(csv_header(layout));
  std::uint64_t rows = 0;
  for (std::string row; const Record* record = recording.next(); ++rows) {
    write_csv_row(layout, *record, row);
    output.write(row);
  }
  output.close();
  return rows;
}

}  // namespace hil
