#include "adapters/links/crash.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "adapters/links/debug/names.hpp"

namespace hil::links {

std::string StackFrame::in_words() const {
  if (file.empty()) return function;
  return fmt::format("{} at {}:{}", function, debug::file_name_in(file), line);
}

std::string Crash::in_words() const {
  std::string text = kind;
  std::ranges::replace(text, '_', ' ');
  if (!backtrace.empty()) text += " in " + backtrace.front().in_words();
  return fmt::format("{}: {}", text, message);
}

std::vector<std::string> Crash::in_lines() const {
  std::vector<std::string> lines{in_words()};
  for (std::size_t i = 1; i < backtrace.size(); ++i) {
    const std::string caller = backtrace[i].in_words();
    const std::size_t first = i;
    while (i + 1 < backtrace.size() && backtrace[i + 1].in_words() == caller) ++i;
    lines.push_back("called from " + caller +
                    (i > first ? fmt::format(", {} times", i - first + 1) : ""));
  }
  lines.push_back(sample ? fmt::format("at sample {}, {:g} s", *sample, time_s)
                         : "before the first sample");
  if (!faults.empty()) lines.back() += fmt::format(", during {}", fmt::join(faults, " and "));
  for (const std::string& line : console) lines.push_back("printed: " + line);
  return lines;
}

}  // namespace hil::links
