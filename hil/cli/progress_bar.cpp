#include "hil/cli/progress_bar.hpp"

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <mutex>
#include <optional>

#include <fmt/format.h>

#include "plant_sim/logs/progress.hpp"

namespace hil::cli {
namespace {

constexpr const char* kWipeLine = "\r\x1b[K";
constexpr int kBarWidth = 30;

/// A short check shows nothing. Of several that run at once, only one has the terminal's line.
class LogCheckBar {
 public:
  void show(double share) {
    if (links::Clock::now() < first_drawing_) return;
    if (!bar_ && turn_.try_lock()) bar_.emplace(stderr, 1);
    if (bar_) bar_->show(std::clamp(share, 0.0, 1.0), "checking the log");
  }

 private:
  static inline std::mutex line;

  links::Clock::time_point first_drawing_ = links::Clock::now() + std::chrono::milliseconds(200);
  std::unique_lock<std::mutex> turn_{line, std::defer_lock};
  std::optional<ProgressBar> bar_;
};

}  // namespace

void show_progress_of_log_checks() {
  if (isatty(STDERR_FILENO) == 0) return;
  sim::set_progress_displays([]() -> sim::ProgressDisplay {
    return [bar = std::make_shared<LogCheckBar>()](double share) { bar->show(share); };
  });
}

ProgressBar::ProgressBar(std::FILE* terminal, std::uint64_t total)
    : terminal_(terminal), total_(total) {}

ProgressBar::~ProgressBar() {
  std::fputs(kWipeLine, terminal_);
  std::fflush(terminal_);
}

void ProgressBar::advance_to(std::uint64_t done) {
  if (links::Clock::now() < next_drawing_) return;
  show(static_cast<double>(done) / static_cast<double>(total_),
       fmt::format("{} of {}", done, total_));
}

void ProgressBar::show(double share, std::string_view what) {
  const links::Clock::time_point now = links::Clock::now();
  if (now < next_drawing_) return;
  next_drawing_ = now + std::chrono::milliseconds(100);
  if (began_ == links::Clock::time_point()) began_ = now;

  const auto filled = static_cast<int>(share * kBarWidth);
  std::string line = fmt::format("{}[{:#<{}}{:.<{}}] {:3.0f}%  {}", kWipeLine, "", filled, "",
                                 kBarWidth - filled, std::floor(100 * share), what);
  if (const double spent_s = links::to_seconds(now - began_); spent_s > 0.5 && share > 0) {
    line += fmt::format(", {:.0f} s left", spent_s * (1 - share) / share);
  }
  std::fputs(line.c_str(), terminal_);
  std::fflush(terminal_);
}

}  // namespace hil::cli
