#pragma once

#include <algorithm>
#include <cstdint>

#include "estimator/released_members.hpp"

namespace hil::links {

enum class Direction { kToTarget, kToBench };

inline constexpr std::uint32_t kAllSensors = ~0U;

/// What a link does with one frame or line.
struct FrameAction {
  int copies = 1;
  int flipped_bits = 0;
  std::uint64_t dice = 0;  ///< Random bits that choose which bits to flip.
  double delay_s = 0;
  bool is_overtaken = false;  ///< It goes after the next one.

  /// For hooks on a sensor's bus. Bit i is sensor i.
  std::uint32_t sensors_with_bus_error = 0;
  std::uint32_t sensors_reading_ones = 0;

  bool is_of_bus() const { return (sensors_with_bus_error | sensors_reading_ones) != 0; }

  /// A frame with a flipped bit fails its checksum, and so is lost too.
  bool is_lost() const { return copies == 0 || flipped_bits > 0; }
  bool arrives_in_turn() const { return !is_lost() && !is_overtaken; }

  /// Adds the effect of a further fault on the same frame.
  FrameAction& operator+=(const FrameAction& more) {
    constexpr int kMostCopies = 16;
    copies = std::min(copies * more.copies, kMostCopies);
    flipped_bits += more.flipped_bits;
    if (more.flipped_bits > 0) dice ^= more.dice;
    delay_s += more.delay_s;
    is_overtaken = is_overtaken || more.is_overtaken;
    sensors_with_bus_error |= more.sensors_with_bus_error;
    sensors_reading_ones |= more.sensors_reading_ones;
    return *this;
  }
};

/// Decides the faults of a link. Only samples and their answers are affected. It is called on
/// the timing thread.
class LinkFaultInjector {
 public:
  virtual ~LinkFaultInjector() = default;

  /// Until it is, the link spends nothing on it.
  virtual bool is_armed() const = 0;

  /// For each frame that is, or answers, a sample. Only the index's low 16 bits count.
  /// Override it, or its released name. With neither, every frame passes.
  virtual FrameAction action_for(Direction direction, std::uint64_t index) {
    return is_forwarding_ ? FrameAction() : fate_of(direction, index);
  }

  /// In lockstep, whether the newest sample can never get through, however often it is repeated.
  virtual bool is_cut(Direction direction) const = 0;

  /// Whether the newest sample is bound to go unanswered if it is sent only once.
  virtual bool is_doomed() const = 0;

  /// For the link to one node, where there are several targets.
  virtual LinkFaultInjector& of_node(std::size_t sensor) = 0;

  /// The released name of action_for().
  virtual FrameAction fate_of(Direction direction, std::uint64_t index) {
    is_forwarding_ = true;
    const FrameAction action = action_for(direction, index);
    is_forwarding_ = false;
    return action;
  }

 private:
  bool is_forwarding_ = false;  // Keeps the two defaults from calling each other for ever.
};

// Released names.
using Fate = FrameAction;
using Saboteur = LinkFaultInjector;

}  // namespace hil::links

HIL_RELEASED_MEMBERS(hil::links::FrameAction, &S::copies, &S::flipped_bits, &S::dice, &S::delay_s,
                     &S::is_overtaken);
