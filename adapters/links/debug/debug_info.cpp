#include "adapters/links/debug/debug_info.hpp"

#include <algorithm>
#include <set>
#include <unordered_map>
#include <utility>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace hil::links::debug {
namespace {

/// The entry that the others, a definition or a copy, refer to.
Dwarf_Die declaration_of(Dwarf_Die die) {
  for (int depth = 0; depth < kDeepestNesting; ++depth) {
    std::optional<Dwarf_Die> origin = reference_of(die, DW_AT_abstract_origin);
    if (!origin) origin = reference_of(die, DW_AT_specification);
    if (!origin) break;
    die = *origin;
  }
  return die;
}

std::optional<Address> entry_of(Dwarf_Die function) {
  Dwarf_Addr start = 0;
  Dwarf_Addr base = 0;
  Dwarf_Addr end = 0;
  if (dwarf_entrypc(&function, &start) != 0 && dwarf_ranges(&function, 0, &base, &start, &end) <= 0)
    return std::nullopt;
  return static_cast<Address>(start) & ~1U;
}

std::optional<Address> address_of(Dwarf_Die variable) {
  Dwarf_Attribute location;
  Dwarf_Op* operations = nullptr;
  std::size_t count = 0;
  if (dwarf_getlocation(dwarf_attr(&variable, DW_AT_location, &location), &operations, &count) !=
          0 ||
      count == 0)
    return std::nullopt;
  Dwarf_Addr address = operations[0].number;
  if (Dwarf_Attribute indexed; operations[0].atom == DW_OP_addrx) {
    if (dwarf_getlocation_attr(&location, operations, &indexed) != 0 ||
        dwarf_formaddr(&indexed, &address) != 0)
      return std::nullopt;
  } else if (operations[0].atom != DW_OP_addr) {
    return std::nullopt;
  }
  if (count == 2 && operations[1].atom == DW_OP_plus_uconst)
    return static_cast<Address>(address + operations[1].number);
  return count == 1 ? std::optional(static_cast<Address>(address)) : std::nullopt;
}

bool is_clone(std::string_view symbol) {
  return mentions(symbol, {".constprop", ".isra", ".part"});
}

std::string without_spaces(std::string text) {
  std::erase(text, ' ');
  return text;
}

/// The parts of 'FILE'::NAME(PARAMETERS).
struct WrittenName {
  explicit WrittenName(std::string_view text) : name(text) {
    if (const std::size_t end = name.find("'::");
        name.starts_with('\'') && end != std::string_view::npos) {
      file = name.substr(1, end - 1);
      name.remove_prefix(end + 3);
    }
    if (const std::size_t start = name.find('(');
        start != std::string_view::npos && !name.ends_with("operator()")) {
      parameters = without_spaces(std::string(name.substr(start)));
      name = name.substr(0, start);
    }
  }

  bool fits(const std::string& whole) const {
    const bool may_be_template =
        whole.find('<') != std::string::npos && name.find('<') == std::string_view::npos;
    const std::string known = may_be_template ? plain_name(whole) : whole;
    return known == name ||
           (known.ends_with(name) &&
            std::string_view(known).substr(0, known.size() - name.size()).ends_with("::"));
  }

  std::string_view name;
  std::string_view file;
  std::string parameters;
};

std::string parameters_of(const Function& function) {
  const std::string whole = demangled(function.symbol);
  const std::size_t start = whole.find('(', whole.starts_with("(anonymous") ? 1 : 0);
  return start == std::string::npos ? "" : whole.substr(start);
}

std::string parameters_of(const Variable& /*variable*/) {
  return {};
}

/// As nm and the linker spell it, which is not always as the debug information does.
std::string declared_name_of(const Function& function) {
  const std::string whole = demangled(function.symbol);
  return whole.substr(0, whole.find('('));
}

std::string declared_name_of(const Variable& variable) {
  return variable.name;
}

template <typename Entry>
const Entry& find_entry(const std::vector<Entry>& entries, std::string_view text,
                        std::string_view what, const Image& image) {
  const WrittenName written(text);
  std::vector<const Entry*> exact;
  std::vector<const Entry*> inner;
  for (const Entry& entry : entries) {
    if (!written.fits(entry.name) && !written.fits(declared_name_of(entry))) continue;
    if (!written.file.empty() && file_name_in(entry.file) != written.file) continue;
    if (!written.parameters.empty() && without_spaces(parameters_of(entry)) != written.parameters)
      continue;
    (entry.name == written.name ? exact : inner).push_back(&entry);
  }
  const std::vector<const Entry*>& found = exact.empty() ? inner : exact;
  if (found.size() == 1) return *found.front();

  std::set<std::string> names;
  if (found.empty()) {
    for (const Entry& entry : entries) names.insert(entry.name);
    throw SymbolError(fmt::format(R"({} has no {} "{}")", file_name_in(image.name()), what, text),
                      std::string(written.name), {names.begin(), names.end()});
  }
  const bool is_one_file =
      std::ranges::count(found, found.front()->file, &Entry::file) == std::ssize(found);
  for (const Entry* entry : found) {
    const std::string file = is_one_file ? "" : fmt::format("'{}'::", file_name_in(entry->file));
    if (names.size() < 8) names.insert(file + entry->name + parameters_of(*entry));
  }
  throw SymbolError(
      fmt::format(R"("{}" is ambiguous. Write one of: {})", text, fmt::join(names, "; ")));
}

}  // namespace

/// Walks all entries once. A name is known only afterwards, as a declaration may come last.
class DebugInfo::Reader {
 public:
  explicit Reader(DebugInfo& info) : info_(info), image_(info.image_) {
    for (const Dwarf_Die unit : units_of(image_.dwarf())) {
      unit_ = text_of(unit, DW_AT_name);
      walk(unit, {}, 0);
    }
    for (const Code& code : code_) add_function(code);
    for (const auto& [die, file] : data_) add_variable(die, file);
    add_functions_without_types();
  }

 private:
  struct Code {
    Dwarf_Die die;
    std::string file;
    Address address;
    bool is_inlined;
  };

  void walk(Dwarf_Die scope, const std::string& prefix, int depth) {
    if (depth > kDeepestNesting) return;
    for (Dwarf_Die die : children_of(scope)) {
      const int tag = dwarf_tag(&die);
      if (tag == DW_TAG_subprogram || tag == DW_TAG_inlined_subroutine) {
        walk_function(die, prefix, depth);
      } else if (tag == DW_TAG_variable || tag == DW_TAG_member) {
        note_variable(die, prefix);
      } else if (tag == DW_TAG_namespace || tag == DW_TAG_structure_type ||
                 tag == DW_TAG_class_type || tag == DW_TAG_union_type ||
                 tag == DW_TAG_lexical_block) {
        const std::string name = text_of(die, DW_AT_name);
        if (!name.empty() && dwarf_hasattr(&die, DW_AT_byte_size) != 0)
          info_.definitions_.emplace(name, die);
        walk(die, name.empty() ? prefix : prefix + name + "::", depth + 1);
      }
    }
  }

  void walk_function(Dwarf_Die die, const std::string& prefix, int depth) {
    const bool is_inlined = dwarf_tag(&die) == DW_TAG_inlined_subroutine;
    if (!prefix.empty() && !is_inlined) prefixes_[die.addr] = prefix;
    if (const std::optional<Address> entry = entry_of(die)) {
      // The linker moves what it leaves out to address 0, or past the end.
      if (*entry == 0 || !image_.is_code(*entry)) return;
      code_.push_back({die, unit_, *entry, is_inlined});
    }
    const bool was_in_function = std::exchange(is_in_function_, true);
    if (dwarf_haschildren(&die) != 0) walk(die, name_of(die) + "::", depth + 1);
    is_in_function_ = was_in_function;
  }

  void note_variable(Dwarf_Die die, const std::string& prefix) {
    const bool is_declaration = dwarf_hasattr(&die, DW_AT_declaration) != 0;
    if (dwarf_tag(&die) == DW_TAG_member && !is_declaration) return;
    if (is_in_function_ && !address_of(die)) return;
    if (!prefix.empty()) prefixes_[die.addr] = prefix;
    if (!is_declaration) data_.emplace_back(die, unit_);
  }

  std::string name_of(Dwarf_Die die) const {
    auto prefix = prefixes_.find(declaration_of(die).addr);
    if (prefix == prefixes_.end()) prefix = prefixes_.find(die.addr);
    return (prefix == prefixes_.end() ? "" : prefix->second) + text_of(die, DW_AT_name);
  }

  /// Each source file has entries of its own for what it shares with the others.
  static std::string identity_of(Dwarf_Die die, const std::string& name, const std::string& file) {
    if (dwarf_hasattr_integrate(&die, DW_AT_external) != 0) return name + linkage_name_of(die);
    return fmt::format("{} {} {}", name, file, number_of(die, DW_AT_decl_line).value_or(0));
  }

  void add_function(const Code& code) {
    const std::string name = name_of(code.die);
    if (name.empty()) return;
    const auto [place, is_new] =
        functions_.emplace(identity_of(code.die, name, code.file), info_.functions_.size());
    if (is_new) info_.functions_.push_back({name, code.file, linkage_name_of(code.die)});
    Function& function = info_.functions_[place->second];
    const Image::Symbol* symbol = image_.function_at(code.address);
    if (symbol == nullptr) return;
    if (code.is_inlined) {
      // GCC may split a function, and then inline one part in the other.
      if (symbol->name != name && symbol->name != function.symbol)
        function.inlined_in = plain_name(symbol->name);
    } else if (is_clone(symbol->name)) {
      function.clone = symbol->name;
    } else {
      function.address = code.address;
      function.file = code.file;
      if (function.symbol.empty()) function.symbol = symbol->name;
    }
    if (!function.has_types || (!code.is_inlined && function.address == code.address))
      read_types(code.die, function);
  }

  void read_types(Dwarf_Die die, Function& function) {
    Dwarf_Die unit;
    if (dwarf_srclang(dwarf_diecu(&die, &unit, nullptr, nullptr)) == DW_LANG_Mips_Assembler) return;
    function.has_types = true;
    function.result = Type::of(die, info_.definitions_);
    function.parameters.clear();
    // A copy may have its parameters in another order than the original.
    for (Dwarf_Die child : children_of(reference_of(die, DW_AT_abstract_origin).value_or(die))) {
      if (dwarf_tag(&child) == DW_TAG_formal_parameter)
        function.parameters.push_back(
            {text_of(child, DW_AT_name), {}, Type::of(child, info_.definitions_)});
      function.is_variadic =
          function.is_variadic || dwarf_tag(&child) == DW_TAG_unspecified_parameters;
    }
    info_.has_types_ = info_.has_types_ || !function.parameters.empty();
  }

  void add_variable(Dwarf_Die die, const std::string& file) {
    Variable variable{name_of(die), file, Type::of(die, info_.definitions_), address_of(die)};
    if (variable.name.empty() || variable.type.kind() == Type::Kind::kVoid) return;
    if (variable.address && image_.section_at(*variable.address) == nullptr)
      variable.address.reset();
    info_.has_types_ = true;
    const auto [place, is_new] =
        variables_.emplace(identity_of(die, variable.name, file), info_.variables_.size());
    if (is_new) info_.variables_.push_back(variable);
    if (variable.address) info_.variables_[place->second] = variable;
  }

  /// Those in assembly, in libraries, clones, and the further names of others.
  void add_functions_without_types() {
    std::set<std::pair<Address, std::string>> known;
    for (const Function& function : info_.functions_) {
      known.emplace(function.address.value_or(0), function.symbol);
      known.emplace(function.address.value_or(0), function.name);
    }
    for (const Image::Symbol& symbol : image_.symbols()) {
      const std::string name = is_clone(symbol.name) ? symbol.name : plain_name(symbol.name);
      if (symbol.is_function && !known.contains({symbol.start, symbol.name}) &&
          known.emplace(symbol.start, name).second)
        info_.functions_.push_back({name, {}, symbol.name, symbol.start});
    }
  }

  DebugInfo& info_;
  const Image& image_;
  std::string unit_;
  bool is_in_function_ = false;
  std::unordered_map<const void*, std::string> prefixes_;
  std::vector<Code> code_;
  std::vector<std::pair<Dwarf_Die, std::string>> data_;
  std::unordered_map<std::string, std::size_t> functions_;  // These two give places by identity.
  std::unordered_map<std::string, std::size_t> variables_;
};

DebugInfo::DebugInfo(const Image& image) : image_(image) {
  const Reader reader(*this);
}

const Function& DebugInfo::function(std::string_view name) const {
  const auto by_symbol = std::ranges::find(functions_, name, &Function::symbol);
  if (name.starts_with("_Z") && by_symbol != functions_.end()) return *by_symbol;
  return find_entry(functions_, name, "function", image_);
}

const Variable& DebugInfo::variable(std::string_view name) const {
  return find_entry(variables_, name, "variable", image_);
}

std::string Function::declaration() const {
  if (!has_types) return name + "(...)";
  std::vector<std::string> words;
  for (const Variable& parameter : parameters)
    words.push_back(parameter.type.name() + (parameter.name.empty() ? "" : " ") + parameter.name);
  if (is_variadic) words.emplace_back("...");
  return fmt::format("{} {}({})", result.name(), name, fmt::join(words, ", "));
}

std::string Function::why_not_hookable() const {
  if (!inlined_in.empty()) return "the compiler has inlined it in " + inlined_in;
  if (!clone.empty()) return "the compiler has copied it as " + clone + ", with other parameters";
  return address ? "" : "the image has no code for it";
}

}  // namespace hil::links::debug
