#include "adapters/links/debug/image.hpp"

#include <elfutils/libdw.h>
#include <gelf.h>
#include <libdeflate.h>

#include <algorithm>
#include <fstream>

#include <fmt/format.h>

#include "adapters/links/address.hpp"
#include "adapters/links/printable.hpp"

namespace hil::links::debug {
namespace {

Buffer contents_of(const std::filesystem::path& file) {
  constexpr std::uintmax_t kLargest = 1U << 30;
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(file, error);
  if (size > kLargest && !error) error = std::make_error_code(std::errc::file_too_large);
  Buffer bytes(error ? 0 : size);
  if (!error &&
      !std::ifstream(file, std::ios::binary)
           .read(reinterpret_cast<char*>(bytes.data()), static_cast<std::streamsize>(size)))
    error.assign(errno, std::system_category());
  if (error) throw AddressError(fmt::format("{}: {}", file.string(), error.message()));
  return bytes;
}

Elf* open_elf(Buffer& file) {
  [[maybe_unused]] static const unsigned version = elf_version(EV_CURRENT);
  return elf_memory(reinterpret_cast<char*>(file.data()), file.size());
}

Address load_address_of(Elf* elf, const GElf_Shdr& section) {
  GElf_Phdr segment;
  for (int i = 0; gelf_getphdr(elf, i, &segment) != nullptr; ++i) {
    const std::uint64_t offset = section.sh_offset - segment.p_offset;
    if (segment.p_type == PT_LOAD && offset < segment.p_filesz)
      return static_cast<Address>(segment.p_paddr + offset);
  }
  return static_cast<Address>(section.sh_addr);
}

}  // namespace

Image::Image(const std::filesystem::path& file)
    : name_(file), file_(contents_of(file)), elf_(open_elf(file_), elf_end) {
  GElf_Ehdr header;
  require(gelf_getehdr(elf_.get(), &header) != nullptr);
  require(header.e_ident[EI_CLASS] == ELFCLASS32 && header.e_ident[EI_DATA] == ELFDATA2LSB &&
          header.e_type == ET_EXEC &&
          header.e_shoff + header.e_shnum * sizeof(Elf32_Shdr) <= file_.size());
  machine_ = header.e_machine;
  flags_ = header.e_flags;
  entry_ = static_cast<Address>(header.e_entry);
  read_sections();
  std::ranges::stable_sort(symbols_, {}, &Symbol::start);
}

void Image::require(bool is_sound) const {
  if (is_sound) return;
  throw AddressError(fmt::format(
      "{}: this is not a whole 32-bit ELF image. Give the linker's output, and no .bin or .hex",
      name_));
}

void Image::read_sections() {
  std::size_t names = 0;
  require(elf_getshdrstrndx(elf_.get(), &names) == 0);
  for (Elf_Scn* next = nullptr; (next = elf_nextscn(elf_.get(), next)) != nullptr;) {
    GElf_Shdr header;
    require(gelf_getshdr(next, &header) != nullptr);
    const char* name = elf_strptr(elf_.get(), names, header.sh_name);
    const bool is_in_file = header.sh_type != SHT_NOBITS;
    require(name != nullptr && (!is_in_file || header.sh_offset + header.sh_size <= file_.size()));
    section_names_.push_back(printable(name));
    if (header.sh_type == SHT_SYMTAB) read_symbols(elf_ndxscn(next));
    if ((header.sh_flags & SHF_ALLOC) == 0 || header.sh_size == 0) continue;
    sections_.push_back(
        {{static_cast<Address>(header.sh_addr), static_cast<std::uint32_t>(header.sh_size)},
         section_names_.back(),
         load_address_of(elf_.get(), header),
         is_in_file ? Bytes(file_).subspan(header.sh_offset, header.sh_size) : Bytes(),
         (header.sh_flags & SHF_EXECINSTR) != 0,
         (header.sh_flags & SHF_WRITE) != 0});
  }
}

void Image::read_symbols(std::size_t section) {
  Elf_Scn* table = elf_getscn(elf_.get(), section);
  GElf_Shdr header;
  Elf_Data* data = elf_getdata(table, nullptr);
  require(gelf_getshdr(table, &header) != nullptr && data != nullptr);
  GElf_Sym symbol;
  for (int i = 0; gelf_getsym(data, i, &symbol) != nullptr; ++i) {
    const char* name = elf_strptr(elf_.get(), header.sh_link, symbol.st_name);
    require(name != nullptr);
    const unsigned type = GELF_ST_TYPE(symbol.st_info);
    // A name with a dollar sign only marks code or data for a disassembler.
    if (*name == '\0' || *name == '$' || type > STT_FUNC || symbol.st_shndx == SHN_UNDEF) continue;
    const bool is_thumb = machine_ == EM_ARM && type == STT_FUNC && (symbol.st_value & 1U) != 0;
    symbols_.push_back({{static_cast<Address>(symbol.st_value - is_thumb),
                         static_cast<std::uint32_t>(symbol.st_size)},
                        printable(name),
                        type == STT_FUNC,
                        is_thumb});
  }
}

bool Image::is_riscv() const {
  return machine_ == EM_RISCV;
}

bool Image::can_be_debugged() const {
  return machine_ == EM_ARM || is_riscv();
}

std::size_t Image::float_argument_size() const {
  if (!is_riscv()) return (flags_ & EF_ARM_ABI_FLOAT_HARD) != 0 ? sizeof(double) : 0;
  const unsigned convention = flags_ & EF_RISCV_FLOAT_ABI;
  if (convention == EF_RISCV_FLOAT_ABI_SOFT) return 0;
  return convention == EF_RISCV_FLOAT_ABI_SINGLE ? sizeof(float) : sizeof(double);
}

Footprint Image::footprint() const {
  Footprint footprint;
  for (const Section& section : sections_) {
    footprint.flash_bytes += section.contents.size();
    if (section.is_writable && !section.is_code && section.name.find("stack") == std::string::npos)
      footprint.ram_bytes += section.size;
  }
  return footprint;
}

Firmware Image::identity() const {
  std::uint32_t crc = 0;
  for (const Section& section : sections_) {
    if (!section.contents.empty())
      crc = libdeflate_crc32(crc, section.contents.data(), section.size);
  }
  return {printable(file_name_in(name_)), fmt::format("{:08x}", crc)};
}

bool Image::has_section(std::string_view name) const {
  return std::ranges::count(section_names_, name) > 0;
}

const Image::Section* Image::section_at(Address address) const {
  const auto found =
      std::ranges::find_if(sections_, [&](const Section& one) { return one.contains(address); });
  return found == sections_.end() ? nullptr : &*found;
}

bool Image::is_code(Address address) const {
  const Section* section = section_at(address);
  return section != nullptr && section->is_code;
}

std::optional<std::uint32_t> Image::constant_at(Address address, std::size_t size) const {
  const Section* section = section_at(address);
  if (section == nullptr || address - section->start + size > section->contents.size())
    return std::nullopt;
  return static_cast<std::uint32_t>(
      number_in(section->contents.subspan(address - section->start, size)));
}

std::optional<Address> Image::find_halfword(std::uint16_t value,
                                            const std::function<bool(Address)>& is_usable) const {
  for (const Section& section : sections_) {
    for (std::uint32_t i = 0; section.is_code && i + 2 <= section.contents.size(); i += 2) {
      if (number_in(section.contents.subspan(i, 2)) == value && is_usable(section.start + i))
        return section.start + i;
    }
  }
  return std::nullopt;
}

unsigned Image::breakpoint_size(Address address) const {
  if (is_riscv()) return (constant_at(address, 1).value_or(0) & 3U) == 3 ? 4 : 2;
  const Symbol* function = function_at(address);
  return (function != nullptr && function->is_thumb) || address % kWord != 0 ? 2 : 4;
}

const Image::Symbol* Image::find_symbol(std::string_view name) const {
  const auto found = std::ranges::find(symbols_, name, &Symbol::name);
  return found == symbols_.end() ? nullptr : &*found;
}

// Assembly may have functions within others, and labels that have no size.
const Image::Symbol* Image::function_at(Address address) const {
  constexpr std::ptrdiff_t kMostNested = 16;
  const Section* section = section_at(address);
  if (section == nullptr || !section->is_code) return nullptr;
  const Symbol* label = nullptr;
  const auto after = std::ranges::upper_bound(symbols_, address, {}, &Symbol::start);
  for (auto symbol = after; symbol != symbols_.begin() && after - symbol < kMostNested;) {
    --symbol;
    if (symbol->is_function && symbol->contains(address)) return &*symbol;
    if (label == nullptr && symbol->size == 0 && section->contains(symbol->start)) label = &*symbol;
  }
  return label;
}

Dwarf* Image::dwarf() const {
  if (!dwarf_) dwarf_.emplace(dwarf_begin_elf(elf_.get(), DWARF_C_READ, nullptr), dwarf_end);
  return dwarf_->get();
}

}  // namespace hil::links::debug
