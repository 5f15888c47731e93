#pragma once

#include "hil/replay/files.hpp"

namespace hil {

/// One "column" of a log, which a scenario takes for a signal.
class LoggedSignal {
 public:
  LoggedSignal(const LogUser& user, ReplayFiles& files);

  ReplayTrack& track() const { return *selection_.track; }

  /// Once its log is open. It is interpolated, as truth is.
  void add_feed(std::size_t place) const;

 private:
  LogUser user_;
  Selection selection_;
};

/// The times and values of such a column in a file of its own, from its first row on. Throws
/// InputError.
std::vector<std::pair<double, double>> read_logged_points(const Node& signal);

/// The values that stand for none.
std::vector<double> read_missing(const LogUser& user);

}  // namespace hil
