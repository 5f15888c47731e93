#include "adapters/links/printable.hpp"

#include <boost/locale/utf.hpp>
#include <fmt/core.h>

namespace hil::links {

std::string printable(std::string_view octets) {
  namespace utf = boost::locale::utf;
  std::string text;
  while (!octets.empty()) {
    const char* end = octets.begin();
    const utf::code_point letter = utf::utf_traits<char>::decode(end, octets.end());
    const bool is_control = (letter < 0x20 && letter != '\t') || (letter >= 0x7F && letter < 0xA0);
    if (is_control || letter == utf::illegal || letter == utf::incomplete) {
      text += fmt::format("\\x{:02X}", static_cast<unsigned char>(octets.front()));
      end = octets.begin() + 1;
    } else {
      text.append(octets.begin(), end);
    }
    octets = {end, octets.end()};
  }
  return text;
}

}  // namespace hil::links
