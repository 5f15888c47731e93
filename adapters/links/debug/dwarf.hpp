#pragma once

#include <dwarf.h>
#include <elfutils/libdw.h>

#include <optional>
#include <string>
#include <vector>

// Small helpers over libdw. Where the information is damaged, they give less and never fail.
namespace hil::links::debug {

/// Sound information nests far less deeply. Damaged information may be circular.
inline constexpr int kDeepestNesting = 64;

std::vector<Dwarf_Die> units_of(Dwarf* dwarf);
std::vector<Dwarf_Die> children_of(Dwarf_Die die);

/// These also look in the entry's declaration, and in the function that it is a copy of.
std::string text_of(Dwarf_Die die, unsigned attribute);
std::string linkage_name_of(Dwarf_Die die);
std::optional<std::uint64_t> number_of(Dwarf_Die die, unsigned attribute);
std::optional<Dwarf_Die> reference_of(Dwarf_Die die, unsigned attribute);

/// A file of the unit's line table, from the root.
std::string path_in(Dwarf_Die unit, const char* file);

}  // namespace hil::links::debug
