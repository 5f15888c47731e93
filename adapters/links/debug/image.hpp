#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>

#include "adapters/links/debug/bytes.hpp"
#include "adapters/links/debug/names.hpp"
#include "adapters/links/messages.hpp"

struct Elf;
struct Dwarf;

namespace hil::links::debug {

/// A firmware's ELF file. It serves one thread at a time.
class Image {
 public:
  /// One that takes memory on the target.
  struct Section : Range {
    std::string name;
    Address load_address = 0;
    Bytes contents;  ///< Empty for one that is not loaded, such as .bss.
    bool is_code = false;
    bool is_writable = false;
  };

  struct Symbol : Range {
    std::string name;
    bool is_function = false;
    bool is_thumb = false;
  };

  /// Reads a 32-bit little-endian executable. Throws AddressError.
  explicit Image(const std::filesystem::path& file);

  const std::string& name() const { return name_; }
  unsigned machine() const { return machine_; }  ///< EM_ARM, EM_AVR, ...
  bool is_riscv() const;
  bool can_be_debugged() const;  ///< It is for Arm or RISC-V.
  /// The widest float that a call passes in a register of the FPU: 0, 4 or 8 bytes.
  std::size_t float_argument_size() const;
  Address entry() const { return entry_; }

  /// A section that is set aside for the stack does not count as RAM.
  Footprint footprint() const;
  /// The file's name, and a checksum of what it loads.
  Firmware identity() const;

  const std::vector<Section>& sections() const { return sections_; }
  bool has_section(std::string_view name) const;  ///< Of any kind.
  const Section* section_at(Address address) const;
  bool is_code(Address address) const;
  /// Up to four bytes, as they are loaded.
  std::optional<std::uint32_t> constant_at(Address address, std::size_t size) const;
  std::optional<Address> find_halfword(std::uint16_t value,
                                       const std::function<bool(Address)>& is_usable) const;
  /// As the GDB remote protocol wants it.
  unsigned breakpoint_size(Address address) const;

  const std::vector<Symbol>& symbols() const { return symbols_; }  ///< In order of address.
  const Symbol* find_symbol(std::string_view name) const;
  const Symbol* function_at(Address address) const;

  /// Null for an image that was built without -g, or was stripped.
  Dwarf* dwarf() const;

 private:
  void require(bool is_sound) const;
  void read_sections();
  void read_symbols(std::size_t section);

  std::string name_;
  Buffer file_;
  std::unique_ptr<Elf, int (*)(Elf*)> elf_;
  mutable std::optional<std::unique_ptr<Dwarf, int (*)(Dwarf*)>> dwarf_;
  unsigned machine_ = 0;
  unsigned flags_ = 0;
  Address entry_ = 0;
  std::vector<Section> sections_;
  std::vector<std::string> section_names_;
  std::vector<Symbol> symbols_;
};

}  // namespace hil::links::debug
