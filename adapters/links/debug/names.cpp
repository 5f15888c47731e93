#include "adapters/links/debug/names.hpp"

#include <cxxabi.h>

#include <algorithm>
#include <memory>

namespace hil::links::debug {
namespace {

/// Of the operator's own signs at the start of the text, as in "()(int)" or "<< <float>(float)".
std::size_t length_of_operator(std::string_view text) {
  if (text.starts_with("()")) return 2;
  return std::min(text.find_first_not_of("<>=!+-*/%^&|~[],"), text.size());
}

}  // namespace

std::string demangled(const std::string& symbol) {
  if (!symbol.starts_with("_Z")) return symbol;
  const std::unique_ptr<char, decltype(&std::free)> text(
      abi::__cxa_demangle(symbol.c_str(), nullptr, nullptr, nullptr), std::free);
  return text ? text.get() : symbol;
}

std::string plain_name(const std::string& symbol) {
  constexpr std::string_view kUnnamed = "(anonymous namespace)::";
  const std::string whole = demangled(symbol.substr(0, symbol.find('.', 1)));
  std::string name;
  int depth = 0;
  for (std::string_view rest = whole; !rest.empty();) {
    if (rest.starts_with(kUnnamed)) {
      rest.remove_prefix(kUnnamed.size());
      continue;
    }
    const char letter = rest.front();
    rest.remove_prefix(1);
    if (letter == '(' && depth == 0) break;
    if (letter == '<' || letter == '>') {
      depth += letter == '<' ? 1 : -1;
    } else if (depth == 0 && letter == ' ' && name.find("operator") == std::string::npos) {
      name.clear();  // That was the type of a template's result.
    } else if (depth == 0) {
      name += letter;
      const std::size_t signs = name.ends_with("operator") ? length_of_operator(rest) : 0;
      name += rest.substr(0, signs);
      rest.remove_prefix(signs);
    }
  }
  if (name.ends_with(' ')) name.pop_back();
  return name.empty() ? symbol : name;
}

std::string in_lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower)
    letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return lower;
}

bool mentions(std::string_view name, std::initializer_list<std::string_view> words) {
  const std::string lower = in_lower_case(name);
  return std::ranges::any_of(
      words, [&](std::string_view word) { return lower.find(word) != std::string::npos; });
}

std::string_view file_name_in(std::string_view path) {
  return path.substr(path.find_last_of("/\\") + 1);
}

}  // namespace hil::links::debug
