#pragma once

#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>

#include "hil/record.hpp"
#include "hil/scoring/quantities.hpp"

namespace hil {

/// What a signal is worked out from.
struct Observation {
  const Record& record;          ///< For a signal of the answer, one that was answered.
  const Quantities& quantities;  ///< Of that answer.
  double nees = kNotKnown;
  double answered_s = kNotKnown;  ///< The time of the newest sample that was answered.
};

/// One value of a run that changes with time, in SI units. docs/requirements.md lists them.
struct Signal {
  /// Nothing where there is no truth, reading or answer, or the answer lacks that part.
  using Value = std::optional<double>;

  enum class Source { kSample, kAnswer, kCompared };
  /// What it rests on that even a run with sound firmware may lack at times.
  enum class Needs { kNothing, kTruth, kReading, kCovariance, kCovarianceAndTruth };

  std::string name;
  Source source;
  Needs needs;
  std::function<Value(const Observation&)> read;
  bool depends_on_wall_clock = false;
};

inline constexpr std::string_view kFaultSignals = "fault.";

/// Every signal of a run, by its name.
class SignalTable {
 public:
  explicit SignalTable(const Plan& plan);

  /// Adds a signal for each of the run's faults that it does not have yet.
  void follow_faults(std::span<const std::string> names);

  const std::deque<Signal>& all() const { return signals_; }
  /// The first so many are the values that went in and came out, and not derived from them.
  std::size_t basic_count() const { return basic_count_; }
  const Signal* find(std::string_view name) const;
  /// Throws InputError, with the nearest name.
  const Signal& at(std::string_view name) const;

 private:
  using Read = decltype(Signal::read);

  /// A state's own name takes priority: `error.position` may be that of a cart.
  void add(Signal signal);
  void add_basic_signals(const Plan& plan);
  void add_errors(const Quantities& quantities);
  void add_error(std::string name, Read read);
  void add_orientation_errors(const sim::Channel& orientation, std::size_t channel);
  void add_vector_errors(const Quantities& quantities, const std::string& name,
                         const sim::VectorNames& axes);
  void add_sigmas(const Quantities& quantities, std::size_t outputs);
  void add_sigma(const std::string& name, std::vector<std::size_t> rows);
  void add_status_signals(const Plan& plan);

  std::deque<Signal> signals_;
  std::map<std::string, std::size_t, std::less<>> places_;
  std::size_t basic_count_ = 0;
  std::size_t faults_ = 0;
};

}  // namespace hil
