#pragma once

#include <filesystem>
#include <string_view>

#include "hil/plan/run_files.hpp"
#include "hil/scoring/summary.hpp"

namespace hil {

/// Throws InputError.
void require_no_run_under_way(const std::filesystem::path& folder);

/// Makes the folder, and sees that no file of a run is in it. Throws InputError.
void prepare_run_folder(const std::filesystem::path& folder, bool overwrite);

/// The same for any files.
void prepare_folder(const std::filesystem::path& folder,
                    std::initializer_list<std::string_view> files, bool overwrite);

/// A run whose folder holds its own baseline goes into this folder within it. It replaces the
/// baseline only once it has passed.
inline constexpr std::string_view kCandidateFolder = "candidate";

bool holds_baseline(const std::filesystem::path& folder, const std::optional<Baseline>& baseline);

/// Moves the candidate's files up into the folder. Throws BenchError.
void accept_candidate(const std::filesystem::path& folder);

/// Where the files of a run are that was given this folder.
std::filesystem::path recorded_in(const std::filesystem::path& folder, const Summary& summary);

/// Makes a folder runs/NAME-DATE-TIME that no other run has. Throws InputError.
std::filesystem::path new_run_folder(std::string_view scenario_name);

}  // namespace hil
