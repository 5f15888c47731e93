#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace hil::links {

/// Gathers characters into lines that end in CR, LF or both. Empty lines are skipped, and endless
/// ones are cut. A line lasts until the next call.
class LineSplitter {
 public:
  LineSplitter() { line_.reserve(kLongestLine); }

  /// Gives the line that this character completes, if any.
  std::optional<std::string_view> add(char character);

  /// Gives what has been gathered of an unfinished line, if anything.
  std::optional<std::string_view> finish();

 private:
  static constexpr std::size_t kLongestLine = 16384;

  std::string line_;
  bool was_given_ = false;
};

}  // namespace hil::links
