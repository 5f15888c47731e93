#include "adapters/links/emulator/elf_image.hpp"

#include "adapters/links/debug/image.hpp"

namespace hil::links {

ElfImage read_elf_image(const std::filesystem::path& file) {
  const debug::Image image(file);
  return {image.machine(), image.footprint(), image.has_section(".hil_countable")};
}

}  // namespace hil::links
