#include "hil/cli/progress_bar.hpp"

#include <cmath>

#include <fmt/core.h>

namespace hil::cli {
namespace {

constexpr const char* kWipeLine = "\r\x1b[K";
constexpr int kBarWidth = 30;

}  // namespace

ProgressBar::ProgressBar(std::FILE* terminal, std::uint64_t total)
    : terminal_(terminal), total_(total) {}

ProgressBar::~ProgressBar() {
  std::fputs(kWipeLine, terminal_);
  std::fflush(terminal_);
}

void ProgressBar::advance_to(std::uint64_t done) {
  const links::Clock::time_point now = links::Clock::now();
  if (now < next_drawing_) return;
  next_drawing_ = now + std::chrono::milliseconds(100);
  if (began_ == links::Clock::time_point()) began_ = now;

  const double share = static_cast<double>(done) / static_cast<double>(total_);
  const auto filled = static_cast<int>(share * kBarWidth);
  std::string line = fmt::format("{}[{:#<{}}{:.<{}}] {:3.0f}%  {} of {}", kWipeLine, "", filled, "",
                                 kBarWidth - filled, std::floor(100 * share), done, total_);
  if (const double spent_s = links::to_seconds(now - began_); spent_s > 0.5) {
    line += fmt::format(", {:.0f} s left", spent_s * (1 - share) / share);
  }
  std::fputs(line.c_str(), terminal_);
  std::fflush(terminal_);
}

}  // namespace hil::cli
