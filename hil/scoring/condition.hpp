#pragma once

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
  /// Whether it is a bare number, such as a flag, which holds unless it is zero.
  bool has_comparison() const { return has_comparison_; }

  /// One for each of signal_names(). Set them, and then evaluate.
  double* values() { return tape_.variables(); }

  /// It does not allocate. A result that is not a number does not hold.
  void evaluate() {
    tape_.run();
    result_.holds = tape_.result(0) > 0;
    result_.distance = tape_.result(1);
    result_.value = tape_.result(2);
    result_.limit = tape_.result(3);
    if (!std::isnan(result_.distance)) return;
    result_.holds = false;
    result_.distance = -HUGE_VAL;
  }
  const Result& result() const { return result_; }
  /// The expression's own value, where a comparison is 1 or 0.
  double number() const { return tape_.result(4); }

 private:
  models::Tape<double> compile(const std::string& text);

  std::string key_;
  std::vector<std::string> names_;
  std::vector<std::size_t> columns_;  // Where each name is first used.
  bool is_constant_ = false;
  bool has_comparison_ = false;
  models::Tape<double> tape_;
  Result result_;
};

/// The A, B and C of a valid "A && B && C". It gives none for an expression of another form.
std::vector<std::string> conjuncts_of(const std::string& text);

}  // namespace hil
