#pragma once

#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>

#include "hil/record.hpp"
#include "hil/scoring/estimate_score.hpp"

namespace hil {

/// Every signal of a run by its name, in SI units. docs/signals.md lists them.
///
/// A value is worked out only when it is asked for.
class SignalTable {
 public:
  enum class Source { kSample, kAnswer, kCompared };
  using Value = std::optional<double>;

  struct Signal {
    std::string name;
    Source source;
    std::function<Value(const Record&)> read;
  };

  explicit SignalTable(const Plan& plan);
  SignalTable(const SignalTable&) = delete;
  SignalTable& operator=(const SignalTable&) = delete;

  /// Adds a signal for each of the run's faults that it does not have yet.
  void follow_faults(std::span<const std::string> names);

  const std::deque<Signal>& all() const { return signals_; }
  /// The first so many are the values that went in and came out, and not derived from them.
  std::size_t basic_count() const { return basic_count_; }
  bool has(std::string_view name) const { return places_.contains(name); }
  /// Throws InputError, with the nearest name.
  const Signal& at(std::string_view name) const;

  /// The record must last until the next call.
  void set_sample(const Record& record) { sample_ = &record; }
  /// For a record that was answered. The answer is copied, and holds until the next one.
  void set_answer(const Record& record);

  /// Nothing where there is no truth, reading or answer, or the answer lacks that part.
  Value value_of(const Signal& signal) const;

 private:
  void add(std::string name, Source source, std::function<Value(const Record&)> read);
  /// A state's own name takes priority: `error.position` may be that of a cart.
  void add_derived(std::string name, std::function<Value(const Record&)> read);
  void add_basic_signals(const Plan& plan);
  void add_errors();
  void add_orientation_errors(std::size_t channel);
  void add_vector_errors(const std::string& name, const sim::VectorNames& axes);
  void add_sigmas(std::size_t outputs);
  void add_sigma(const std::string& name, std::vector<std::size_t> rows);
  void add_status_signals(const Plan& plan);
  const EstimateScore& scored_answer();

  std::deque<Signal> signals_;
  std::map<std::string, std::size_t, std::less<>> places_;
  std::size_t basic_count_ = 0;
  std::size_t faults_ = 0;
  const Record* sample_ = nullptr;
  Record answered_;
  EstimateScore score_;
  bool is_answer_scored_ = false;
};

}  // namespace hil
