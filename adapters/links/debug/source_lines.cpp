#include "adapters/links/debug/source_lines.hpp"

#include <fmt/format.h>

#include "adapters/links/debug/dwarf.hpp"

namespace hil::links::debug {
namespace {

/// Appends the function that has the address, and then each that is inlined in it there.
bool find_calls(Dwarf_Die scope, Address address, int depth, std::vector<Dwarf_Die>& calls) {
  if (depth > kDeepestNesting) return false;
  for (Dwarf_Die child : children_of(scope)) {
    const int tag = dwarf_tag(&child);
    if (tag == DW_TAG_namespace && find_calls(child, address, depth + 1, calls)) return true;
    if (dwarf_haspc(&child, address) != 1) continue;
    if (tag == DW_TAG_subprogram || tag == DW_TAG_inlined_subroutine) calls.push_back(child);
    find_calls(child, address, depth + 1, calls);
    return true;
  }
  return false;
}

std::string name_of_call(Dwarf_Die call) {
  const std::string symbol = linkage_name_of(call);
  return plain_name(symbol.empty() ? text_of(call, DW_AT_name) : symbol);
}

StackFrame place_of_line(Dwarf_Die unit, Address address) {
  Dwarf_Line* row = dwarf_getsrc_die(&unit, address);
  int line = 0;
  if (dwarf_lineno(row, &line) != 0) return {};
  return {{}, path_in(unit, dwarf_linesrc(row, nullptr, nullptr)), static_cast<unsigned>(line)};
}

StackFrame place_of_call(Dwarf_Die call) {
  Dwarf_Die unit;
  Dwarf_Files* files = nullptr;
  if (dwarf_diecu(&call, &unit, nullptr, nullptr) == nullptr ||
      dwarf_getsrcfiles(&unit, &files, nullptr) != 0)
    return {};
  const std::uint64_t file = number_of(call, DW_AT_call_file).value_or(0);
  return {{},
          path_in(unit, dwarf_filesrc(files, file, nullptr, nullptr)),
          static_cast<unsigned>(number_of(call, DW_AT_call_line).value_or(0))};
}

}  // namespace

std::vector<StackFrame> frames_at(const Image& image, Address address) {
  std::vector<StackFrame> frames(1);
  for (Dwarf_Die unit : units_of(image.is_code(address) ? image.dwarf() : nullptr)) {
    if (dwarf_haspc(&unit, address) != 1) continue;
    frames.front() = place_of_line(unit, address);
    std::vector<Dwarf_Die> calls;
    find_calls(unit, address, 0, calls);
    for (; calls.size() > 1; calls.pop_back()) {
      // GCC may split a function, and then inline one part in the other.
      if (name_of_call(calls.back()) == name_of_call(calls[calls.size() - 2])) continue;
      frames.back().function = name_of_call(calls.back());
      frames.back().is_inlined = true;
      frames.push_back(place_of_call(calls.back()));
    }
    break;
  }
  const Image::Symbol* function = image.function_at(address);
  frames.back().function =
      function != nullptr ? plain_name(function->name) : fmt::format("{:#010x}", address);
  for (StackFrame& frame : frames) frame.address = address;
  return frames;
}

std::map<std::string, std::vector<Statement>> statements_of(const Image& image) {
  std::map<std::string, std::vector<Statement>> by_file;
  for (Dwarf_Die unit : units_of(image.dwarf())) {
    Dwarf_Lines* rows = nullptr;
    std::size_t count = 0;
    if (dwarf_getsrclines(&unit, &rows, &count) != 0) continue;
    std::map<const char*, std::vector<Statement>*> of_file;
    for (std::size_t i = 0; i < count; ++i) {
      Dwarf_Line* row = dwarf_onesrcline(rows, i);
      Dwarf_Addr address = 0;
      int line = 0;
      bool is_statement = false;
      bool is_end = false;
      dwarf_lineaddr(row, &address);
      dwarf_lineno(row, &line);
      dwarf_linebeginstatement(row, &is_statement);
      dwarf_lineendsequence(row, &is_end);
      // The lines of a function that the linker left out are at address 0.
      if (!is_statement || is_end || line <= 0 || !image.is_code(static_cast<Address>(address)))
        continue;
      const char* file = dwarf_linesrc(row, nullptr, nullptr);
      std::vector<Statement>*& statements = of_file[file];
      if (statements == nullptr) statements = &by_file[path_in(unit, file)];
      statements->push_back({static_cast<Address>(address), static_cast<unsigned>(line)});
    }
  }
  return by_file;
}

}  // namespace hil::links::debug
