#pragma once

#include <filesystem>

#include "adapters/links/messages.hpp"

namespace hil::links {

struct ElfImage {
  unsigned machine = 0;       ///< EM_ARM, EM_AVR, ...
  Footprint footprint;        ///< A section that is set aside for the stack does not count as RAM.
  bool is_countable = false;  ///< It has the mark of our AVR port, which QEMU can count.
};

/// Reads a 32-bit little-endian executable. Throws AddressError.
ElfImage read_elf_image(const std::filesystem::path& file);

}  // namespace hil::links
