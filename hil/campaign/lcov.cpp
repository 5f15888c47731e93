#include "hil/campaign/lcov.hpp"

#include <algorithm>

#include <fmt/format.h>

namespace hil {

std::string lcov_text(const links::CodeCoverage& coverage) {
  std::string text;
  for (const auto& [file, counts] : coverage) {
    const auto& [lines, functions] = counts;
    text += fmt::format("TN:\nSF:{}\n", file);
    for (const auto& [name, calls] : functions) text += fmt::format("FN:{},{}\n", calls.line, name);
    for (const auto& [name, calls] : functions)
      text += fmt::format("FNDA:{},{}\n", calls.count, name);
    text += fmt::format(
        "FNF:{}\nFNH:{}\n", functions.size(),
        std::ranges::count_if(functions, [](const auto& one) { return one.second.count > 0; }));
    for (const auto& [line, count] : lines) text += fmt::format("DA:{},{}\n", line, count);
    text +=
        fmt::format("LF:{}\nLH:{}\nend_of_record\n", lines.size(),
                    std::ranges::count_if(lines, [](const auto& one) { return one.second > 0; }));
  }
  return text;
}

}  // namespace hil
