#include "hil/scenario/protocols/text_template.hpp"

#include <fmt/format.h>

namespace hil {

std::vector<TemplatePiece> split_template(const Node& text) {
  const std::string whole = text.text();
  std::vector<TemplatePiece> pieces(1);
  for (std::string_view rest = whole; !rest.empty();) {
    const bool is_doubled = rest.starts_with("{{") || rest.starts_with("}}");
    if (is_doubled || (rest.front() != '{' && rest.front() != '}')) {
      pieces.back().literal += rest.front();
      rest.remove_prefix(is_doubled ? 2 : 1);
      continue;
    }
    const std::size_t end = rest.find_first_of("{}", 1);
    if (rest.front() == '}' || end == std::string_view::npos || rest[end] == '{') {
      text.fail(
          fmt::format("the brace at character {} has no partner. For a brace itself, write two",
                      whole.size() - rest.size() + 1));
    }
    const std::string_view inside = rest.substr(1, end - 1);
    const std::size_t colon = std::min(inside.find(':'), inside.size());
    if (colon == 0) text.fail("a pair of braces has no name in it");
    pieces.back().name = inside.substr(0, colon);
    pieces.back().format = inside.substr(std::min(colon + 1, inside.size()));
    pieces.emplace_back();
    rest.remove_prefix(end + 1);
  }
  return pieces;
}

std::string read_format(const std::string& format, const Node& text) {
  if (format.empty()) return {};
  std::string_view rest = format;
  const auto skip = [&](std::string_view characters, std::size_t most) {
    const std::size_t count = std::min({rest.find_first_not_of(characters), rest.size(), most});
    rest.remove_prefix(count);
    return count > 0;
  };
  constexpr std::string_view kDigits = "0123456789";
  skip("+", 1);
  skip("0", 1);
  if (!rest.starts_with('0')) skip(kDigits, 2);
  const bool has_point = skip(".", 1);
  if ((has_point && !skip(kDigits, 2)) || !skip(has_point ? "feg" : "fegdxX", 1) || !rest.empty())
    text.fail(fmt::format(R"("{}" is not a format such as .3f, +08.2f, .6e, d or 04X)", format));
  return "{:" + format + '}';
}

}  // namespace hil
