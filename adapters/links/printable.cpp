#include "adapters/links/printable.hpp"

#include <iterator>

#include <boost/locale/utf.hpp>
#include <fmt/format.h>

namespace hil::links {

std::string printable(std::string_view octets) {
  std::string text;
  printable(octets, text);
  return text;
}

std::string_view printable(std::string_view octets, std::string& text) {
  namespace utf = boost::locale::utf;
  text.clear();
  while (!octets.empty()) {
    const char* end = octets.begin();
    const utf::code_point letter = utf::utf_traits<char>::decode(end, octets.end());
    const bool is_control = (letter < 0x20 && letter != '\t') || (letter >= 0x7F && letter < 0xA0);
    if (is_control || letter == utf::illegal || letter == utf::incomplete) {
      fmt::format_to(std::back_inserter(text), "\\x{:02X}",
                     static_cast<unsigned char>(octets.front()));
      end = octets.begin() + 1;
    } else {
      text.append(octets.begin(), end);
    }
    octets = {end, octets.end()};
  }
  return text;
}

}  // namespace hil::links
