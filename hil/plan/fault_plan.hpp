#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "estimator/released_members.hpp"

namespace hil {

/// What the scores need to know of a fault.
struct FaultKind {
  bool may_lose_samples = false;        ///< It is of the link or the target.
  std::optional<std::size_t> sensor{};  ///< The one whose health flag is to show it. Else any may.

  bool only_delays = false;    ///< Though of the link, it loses nothing, and so excuses no loss.
  bool resets_target = false;  ///< It excuses silence until the target is back.
  bool is_cancelled = false;   ///< It was called off before it began, so it need affect nothing.
};

/// A fault that joins a run under way.
struct InjectedFault {
  std::string name;
  FaultKind kind;
};

/// A run's faults, in the order of a record's bits.
struct FaultPlan {
  std::vector<std::string> names;
  std::vector<FaultKind> kinds;  ///< For each of them; none in format version 1.

  /// The errors within which a state has recovered from a fault. The name "" stands for the rest.
  std::map<std::string, double> recovery_bands{};

  std::optional<FaultKind> kind_of(std::size_t fault) const {
    return fault < kinds.size() ? std::optional(kinds[fault]) : std::nullopt;
  }
};

}  // namespace hil

HIL_RELEASED_MEMBERS(hil::FaultKind, &S::may_lose_samples, &S::sensor, &S::only_delays,
                     &S::resets_target);
