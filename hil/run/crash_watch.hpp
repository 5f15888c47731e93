#pragma once

#include <array>

#include "hil/record.hpp"
#include "hil/scenario/scenario.hpp"

namespace hil {

/// What a run learns from the debugger of its target. With no debugger it does nothing.
class CrashWatch {
 public:
  /// Throws InputError.
  CrashWatch(const Scenario& scenario, const links::Link& link, Mode mode);

  /// These two do not allocate.
  void note_console_line(std::string_view line);
  /// Call it after each sample.
  void note_sample(const Record& record);

  void note_greeting();
  /// The link has just failed, for the ending's reason.
  void explain_failure(bool is_silent, Ending& ending);
  /// After the link has stopped. `faults` are the names of all the run's faults.
  void finish(const std::vector<std::string>& faults, Ending& ending);

 private:
  static constexpr std::size_t kKeptLines = 5;
  static constexpr std::size_t kLongestLine = 200;

  /// The run, as it stood at one moment.
  struct Context {
    std::optional<std::uint64_t> sample;
    double time_s = 0;
    std::uint64_t active_faults = 0;
    std::array<std::string, kKeptLines> lines;  // The oldest first.
  };

  std::shared_ptr<links::Debugger> debugger_;
  Context now_;
  Context at_first_crash_;
  bool has_crashed_ = false;
};

}  // namespace hil
