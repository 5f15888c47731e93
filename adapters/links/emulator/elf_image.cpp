#include "adapters/links/emulator/elf_image.hpp"

#include <elf.h>

#include <array>
#include <cstring>
#include <fstream>

#include <fmt/format.h>

#include "adapters/links/address.hpp"

namespace hil::links {
namespace {

class ElfFile {
 public:
  explicit ElfFile(const std::filesystem::path& file)
      : name_(file), stream_(file, std::ios::binary) {
    if (!stream_) throw AddressError(fmt::format("{}: {}", name_, std::strerror(errno)));
  }

  template <typename Part>
  Part read_at(std::uint64_t offset) {
    Part part{};
    stream_.seekg(static_cast<std::streamoff>(offset));
    require(static_cast<bool>(stream_.read(reinterpret_cast<char*>(&part), sizeof part)));
    return part;
  }

  std::string text_at(std::uint64_t offset) {
    std::string text;
    while (const char letter = read_at<char>(offset++)) text += letter;
    return text;
  }

  void require(bool is_sound) const {
    if (is_sound) return;
    throw AddressError(fmt::format(
        "{}: this is not a whole 32-bit ELF image. Give the linker's output, and no .bin or .hex",
        name_));
  }

 private:
  std::string name_;
  std::ifstream stream_;
};

}  // namespace

ElfImage read_elf_image(const std::filesystem::path& file) {
  ElfFile elf(file);
  const auto header = elf.read_at<Elf32_Ehdr>(0);
  elf.require(std::memcmp(header.e_ident, ELFMAG, SELFMAG) == 0 &&
              header.e_ident[EI_CLASS] == ELFCLASS32 && header.e_ident[EI_DATA] == ELFDATA2LSB &&
              header.e_type == ET_EXEC);
  const auto section_at = [&](std::uint64_t index) {
    return elf.read_at<Elf32_Shdr>(header.e_shoff + index * header.e_shentsize);
  };

  ElfImage image{header.e_machine, {}};
  for (unsigned i = 0; i < header.e_shnum; ++i) {
    const Elf32_Shdr section = section_at(i);
    const std::string name =
        elf.text_at(std::uint64_t{section_at(header.e_shstrndx).sh_offset} + section.sh_name);
    image.is_countable = image.is_countable || name == ".hil_countable";
    if ((section.sh_flags & SHF_ALLOC) == 0) continue;
    if (section.sh_type != SHT_NOBITS) image.footprint.flash_bytes += section.sh_size;
    if ((section.sh_flags & (SHF_WRITE | SHF_EXECINSTR)) == SHF_WRITE &&
        name.find("stack") == std::string::npos) {
      image.footprint.ram_bytes += section.sh_size;
    }
  }
  return image;
}

}  // namespace hil::links
