#include "hil/firmware/sources.hpp"

#include <fmt/format.h>

#include "hil/error.hpp"
#include "hil/scenario/keys.hpp"
#include "hil/text/embedded.hpp"
#include "hil/text/files.hpp"

namespace hil {

void add_embedded(std::string_view folder, Sources& sources) {
  for (const auto& [name, text] : embedded_files()) {
    if (name.starts_with(folder)) sources[std::string(name.substr(folder.size()))] = text;
  }
}

Sources agent_sources() {
  Sources sources;
  add_embedded("adapters/agent/", sources);
  for (const char* unneeded : {"hil_config.h", "hil_isotp.c", "hil_isotp.h"})
    sources.erase(unneeded);
  return sources;
}

Sources starter_sources(Language language, const std::string& folder_name) {
  Sources sources = language == Language::kPython ? Sources() : agent_sources();
  sources["scenario.json"] = embedded_file("examples/scenario.json");
  sources["scenario.schema.json"] = scenario_schema();
  if (language == Language::kPython) add_embedded("examples/python/", sources);
  if (language == Language::kC) {
    sources["hil_config.h"] = embedded_file("adapters/agent/hil_config.h");
    add_embedded("adapters/boards/stdio/", sources);
    add_embedded("examples/c/", sources);
  }
  if (language == Language::kArduino) {
    sources.erase("hil_firmware.h");
    sources["hil_config.h"] = embedded_file("examples/arduino/hil_config.h");
    sources[folder_name + ".ino"] = embedded_file("examples/arduino/arduino.ino");
  }
  return sources;
}

void write_sources(const Sources& sources, const std::filesystem::path& folder,
                   bool (*may_replace)(std::string_view)) {
  constexpr std::size_t kLargestSource = 64 << 20;
  std::error_code error;
  for (const auto& [name, text] : sources) {
    if (!std::filesystem::exists(folder / name, error)) continue;
    const std::string there = read_file(folder / name, kLargestSource);
    if (there == text || may_replace(there)) continue;
    throw InputError(fmt::format(
        "{} already exists, so nothing was written. Choose another folder, or use --overwrite",
        (folder / name).string()));
  }
  make_folder(folder);
  for (const auto& [name, text] : sources) {
    make_folder((folder / name).parent_path());
    write_file_atomically(folder / name, text);
  }
}

}  // namespace hil
