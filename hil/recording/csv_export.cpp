#include "hil/recording/csv_export.hpp"

#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "hil/scoring/signal_reader.hpp"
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
std::uint64_t write_csv(RecordingReader& recording, const SignalTable& table, std::size_t columns,
                        const std::filesystem::path& file) {
  OutputFile output(file);
  std::string row;
  for (std::size_t i = 0; i < columns; ++i) row += as_csv_cell(table.all()[i].name) + ',';
  row.back() = '\n';
  output.write(row);

  SignalReader reader(recording.plan());
  std::uint64_t rows = 0;
  for (; const Record* record = recording.next(); ++rows) {
    reader.set_sample(*record);
    reader.forget_answer();
    if (record->answered) reader.set_answer(*record, record->timing.latency_s());
    row.clear();
    for (std::size_t i = 0; i < columns; ++i) {
      if (const Signal::Value value = reader.value_of(table.all()[i]))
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
  const SignalTable table(recording.plan());
  return write_csv(recording, table, table.basic_count(), file);
}

std::uint64_t export_all_csv(RecordingReader& recording, const std::filesystem::path& file) {
  // The header needs the names of the injected faults, which lie anywhere in the recording.
  RecordingReader scout(recording.file());
  while (scout.next() != nullptr) continue;
  const SignalTable table(scout.plan());
  return write_csv(recording, table, table.all().size(), file);
}

}  // namespace hil
