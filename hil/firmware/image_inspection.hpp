#pragma once

#include <filesystem>
#include <string>

// `hil inspect ELF`: what in an image a scenario's hooks may want to name.
namespace hil {

bool is_elf_file(const std::filesystem::path& file);

/// Throws InputError.
std::string inspect_image(const std::filesystem::path& file, bool as_json);

}  // namespace hil
