#pragma once

#include <complex>
#include <string>
#include <utility>
#include <variant>

namespace hil::design {

enum class Cause {
  kBadArgument,     ///< Sizes that do not fit, a value that is not finite, or a singular weight.
  kHiddenMode,      ///< A mode that must be moved, and that the gain cannot reach.
  kModeOnBoundary,  ///< A pole would lie on the edge of stability, whatever the solution.
  kNoSolution,      ///< No stabilising solution exists, or none that a double can hold.
  kNotUnique,       ///< The two sides of a Sylvester or Lyapunov equation share an eigenvalue.
  kGammaTooSmall,   ///< No H∞ filter meets this bound.
  kUnstable,        ///< What was asked for is an unstable filter.
  kDoesNotApply,    ///< The method does not cover this problem. Another may.
  kNotConverged,    ///< An iteration reached its cap.
};

struct Failure {
  Cause cause;
  std::string message;  ///< For a person. It names the mode or the value at fault.
};

/// A value, or the reason why there is none. Taking the one that is not there throws.
template <typename Value>
class [[nodiscard]] Result {
 public:
  Result(Value value) : content_(std::move(value)) {}
  Result(Failure failure) : content_(std::move(failure)) {}

  explicit operator bool() const { return std::holds_alternative<Value>(content_); }
  const Value& operator*() const { return std::get<Value>(content_); }
  const Value* operator->() const { return &std::get<Value>(content_); }
  const Failure& failure() const { return std::get<Failure>(content_); }

 private:
  std::variant<Value, Failure> content_;
};

/// Six digits, and a complex pair as "a ± bj".
std::string to_text(std::complex<double> value);

}  // namespace hil::design
