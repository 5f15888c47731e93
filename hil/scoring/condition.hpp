#pragma once

#include <array>

#include "estimator/models/tape.hpp"
#include "hil/scoring/signal_table.hpp"

namespace hil {

/// An expression of signals that is true or false, in the language of docs/equations.md.
class Condition {
 public:
  struct Result {
    bool holds = false;
    /// How far its comparisons are from turning it, in their own units. It is positive while it
    /// holds, and infinite where a flag or an equality decides.
    double distance = 0;
    double value = 0;  ///< These two are for a plot.
    double limit = 0;
  };

  /// `key` says where it was written. Throws InputError.
  Condition(const std::string& key, const std::string& text);

  const std::vector<std::string>& signal_names() const { return names_; }
  /// Throws InputError, with the key and the column, where the table has no such signal.
  const Signal& signal_in(const SignalTable& table, std::size_t i) const;
  bool is_constant() const { return is_constant_; }

  /// One for each of signal_names(). Set them, and then evaluate.
  double* values() { return tape_.variables(); }

  /// It does not allocate. A result that is not a number does not hold.
  Result evaluate() {
    std::array<double, 4> results{};
    tape_.run(results.data());
    const auto [truth, distance, value, limit] = results;
    if (std::isnan(truth) || std::isnan(distance)) return {false, -HUGE_VAL, value, limit};
    return {truth != 0, distance, value, limit};
  }

 private:
  models::Tape<double> compile(const std::string& text);

  std::string key_;
  std::vector<std::string> names_;
  std::vector<std::size_t> columns_;  // Where each name is first used.
  bool is_constant_ = false;
  models::Tape<double> tape_;
};

}  // namespace hil
