#include "hil/recording/csv_export.hpp"

#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "hil/scoring/signal_table.hpp"
#include "hil/text/files.hpp"

namespace hil {
namespace {

std::string as_csv_cell(const std::string& text) {
  if (text.find_first_of(",;\"\t\r\n") == std::string::npos) return text;
  std::string quoted(1, '"');
  for (const char letter : text) quoted.append(letter == '"' ? 2 : 1, letter);
  return quoted + '"';
}

// Each name starts with one of our own words, so a spreadsheet takes none for a formula.
std::uint64_t write_csv(RecordingReader& recording, SignalTable& table, std::size_t columns,
                        const std::filesystem::path& file) {
  OutputFile output(file);
  std::string row;
  for (std::size_t i = 0; i < columns; ++i) row += as_csv_cell(table.all()[i].name) + ',';
  row.back() = '\n';
  output.write(row);

  std::uint64_t rows = 0;
  for (; const Record* record = recording.next(); ++rows) {
    table.set_sample(*record);
    if (record->answered) table.set_answer(*record);
    row.clear();
    for (std::size_t i = 0; i < columns; ++i) {
      const SignalTable::Signal& signal = table.all()[i];
      const bool is_stale = signal.source == SignalTable::Source::kAnswer && !record->answered;
      if (const auto value = is_stale ? std::nullopt : table.value_of(signal))
        fmt::format_to(std::back_inserter(row), "{}", *value);
      row += ',';
    }
    row.back() = '\n';
    output.write(row);
  }
  output.close();
  return rows;
}

}  // namespace

std::uint64_t export_csv(RecordingReader& recording, const std::filesystem::path& file) {
  SignalTable table(recording.plan());
  return write_csv(recording, table, table.basic_count(), file);
}

std::uint64_t export_all_csv(RecordingReader& recording, const std::filesystem::path& file) {
  // The header needs the names of the injected faults, which lie anywhere in the recording.
  RecordingReader scout(recording.file());
  while (scout.next() != nullptr) continue;
  SignalTable table(scout.plan());
  return write_csv(recording, table, table.all().size(), file);
}

}  // namespace hil
