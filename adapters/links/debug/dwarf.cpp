#include "adapters/links/debug/dwarf.hpp"

#include <filesystem>

#include "adapters/links/printable.hpp"

namespace hil::links::debug {

std::vector<Dwarf_Die> units_of(Dwarf* dwarf) {
  std::vector<Dwarf_Die> units;
  Dwarf_Die die;
  for (Dwarf_CU* unit = nullptr;
       dwarf_get_units(dwarf, unit, &unit, nullptr, nullptr, &die, nullptr) == 0;) {
    if (die.addr != nullptr) units.push_back(die);
  }
  return units;
}

std::vector<Dwarf_Die> children_of(Dwarf_Die die) {
  std::vector<Dwarf_Die> children;
  Dwarf_Die child;
  for (int end = dwarf_child(&die, &child); end == 0; end = dwarf_siblingof(&child, &child))
    children.push_back(child);
  return children;
}

std::string text_of(Dwarf_Die die, unsigned attribute) {
  Dwarf_Attribute found;
  const char* text = dwarf_formstring(dwarf_attr_integrate(&die, attribute, &found));
  return text == nullptr ? "" : printable(text);
}

std::string linkage_name_of(Dwarf_Die die) {
  return text_of(die, DW_AT_linkage_name) +
         text_of(die, DW_AT_MIPS_linkage_name);  // Before DWARF 4.
}

std::optional<std::uint64_t> number_of(Dwarf_Die die, unsigned attribute) {
  Dwarf_Attribute found;
  Dwarf_Word number = 0;
  if (dwarf_formudata(dwarf_attr_integrate(&die, attribute, &found), &number) != 0)
    return std::nullopt;
  return number;
}

std::optional<Dwarf_Die> reference_of(Dwarf_Die die, unsigned attribute) {
  Dwarf_Attribute found;
  Dwarf_Die target;
  if (dwarf_formref_die(dwarf_attr_integrate(&die, attribute, &found), &target) == nullptr)
    return std::nullopt;
  return target;
}

std::string path_in(Dwarf_Die unit, const char* file) {
  if (file == nullptr) return {};
  std::string name = printable(file);
  const bool has_drive_letter = name.find(':') == 1;
  if (has_drive_letter) return name;
  return (std::filesystem::path(text_of(unit, DW_AT_comp_dir)) / name).lexically_normal();
}

}  // namespace hil::links::debug
