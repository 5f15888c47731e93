#pragma once

#include <cstdint>
#include <cstdio>

#include "adapters/links/clock.hpp"

namespace hil::cli {

/// One line on a terminal, redrawn ten times a second at most, and wiped at the end.
class ProgressBar {
 public:
  ProgressBar(std::FILE* terminal, std::uint64_t total);
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar();

  void advance_to(std::uint64_t done);

 private:
  std::FILE* terminal_;
  std::uint64_t total_;
  links::Clock::time_point began_;
  links::Clock::time_point next_drawing_;
};

}  // namespace hil::cli
