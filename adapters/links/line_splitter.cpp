#include "adapters/links/line_splitter.hpp"

#include <utility>

namespace hil::links {

std::optional<std::string_view> LineSplitter::add(char character) {
  if (character == '\n' || character == '\r') return finish();
  if (std::exchange(was_given_, false)) line_.clear();
  line_.push_back(character);
  return line_.size() == kLongestLine ? finish() : std::nullopt;
}

std::optional<std::string_view> LineSplitter::finish() {
  if (line_.empty() || std::exchange(was_given_, true)) return std::nullopt;
  return line_;
}

}  // namespace hil::links
