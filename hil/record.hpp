#pragma once

#include <cmath>
#include <limits>

#include "adapters/links/clock.hpp"
#include "adapters/links/crash.hpp"
#include "hil/plan.hpp"

namespace hil {

inline constexpr double kNotKnown = std::numeric_limits<double>::quiet_NaN();

/// How a sample fared on the wall clock.
struct Timing {
  double lateness_us = kNotKnown;    ///< From when it was due to when it was sent.
  double round_trip_us = kNotKnown;  ///< From then to when the bench saw its answer.

  /// From when it was sent to the last time that the bench looked and saw no answer. The answer
  /// arrived between this and the round trip; a wide gap means that the bench was not looking.
  /// In lockstep it is the run's time by which the firmware's answer trailed the samples.
  double unanswered_us = 0;

  /// From when it was due to its answer. It is zero in lockstep, which has no lateness.
  double latency_s() const { return std::fmax((lateness_us + round_trip_us) / 1e6, 0); }
};

/// How the host fared while a sample awaited its answer.
struct Stalls {
  double stalled_us = 0;  ///< For so long, a thread that was ready did not run.
  double frozen_us = 0;   ///< The part of that in which no other thread ran in its place.
};

/// All that is known of one sample.
struct Record {
  links::Sample sample;
  std::vector<double> truth;  ///< NaN where it is not known.
  std::uint64_t faults = 0;   ///< Bit i: fault i touched this sample.
  bool answered = false;
  Timing timing;
  links::Answer answer;  ///< Of use only if `answered`.
  std::vector<links::Answer> compared;
  std::uint64_t active = 0;  ///< Bit i: the trigger of fault i held.
  Stalls stalls{};
  links::Clock::time_point sent_at{};  ///< It is not recorded.
};

/// A record of the plan's sizes. With `room_for_covariance`, no answer makes it allocate.
Record blank_record(const RecordLayout& layout, bool room_for_covariance);

/// How a run came to its end.
struct Ending {
  enum class Kind { kComplete, kInterrupted, kBadInput, kBroken, kLostControl };

  Kind kind = Kind::kComplete;
  std::string reason{};
  links::LinkCounters mishaps{};
  links::Footprint footprint{};

  /// For each thing that was asked of the scheduler: why it was not granted, or nothing.
  std::map<std::string, std::string> scheduling{};

  links::Caveats caveats{};

  /// The first, where a debugger saw one. The run may have gone on after a reset.
  std::optional<links::Crash> crash{};
  /// Under QEMU: each function's own instructions in an average step.
  std::map<std::string, double> profile{};
};

}  // namespace hil

HIL_RELEASED_MEMBERS(hil::Ending, &S::kind, &S::reason, &S::mishaps, &S::footprint, &S::scheduling,
                     &S::caveats);
