#pragma once

#include <filesystem>

#include "hil/recording/recording_reader.hpp"

namespace hil {

/// Writes a row for each record, with the fewest digits that give each value back exactly. A cell
/// is empty where there was no truth, reading or answer. Gives the number of rows.
std::uint64_t export_csv(RecordingReader& recording, const std::filesystem::path& file);

/// The same with a column for every signal: also errors, sigmas, health flags, faults and times.
std::uint64_t export_all_csv(RecordingReader& recording, const std::filesystem::path& file);

}  // namespace hil
