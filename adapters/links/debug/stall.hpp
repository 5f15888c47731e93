#pragma once

#include "adapters/links/debug/crash_analysis.hpp"

namespace hil::links::debug {

/// Finds where firmware spends its time, from call stacks that were taken at several moments.
class StallFinder {
 public:
  /// Both must outlive it.
  StallFinder(Core& core, const DebugInfo& info) : core_(core), info_(info) {}

  /// The core must be halted.
  void take_stack();

  /// Where the function that all stacks share would return to. If the core comes there, that
  /// function only takes most of a loop's time, and a stack taken there finds the loop.
  std::optional<Address> way_out() const;

  struct Stall {
    Crash crash;
    bool is_idle = false;  ///< It sleeps or polls the agent, as it would if nothing reached it.
    std::vector<StackFrame> callees{};  ///< What the loop was seen to call, the most often first.
  };

  /// After at least one stack.
  Stall result() const;

 private:
  using Frames = std::vector<StackFrame>;

  bool is_asleep(Address pc) const;
  bool is_spinning(Address pc) const;
  bool is_idle() const;
  Stall when_idle() const;

  Core& core_;
  const DebugInfo& info_;
  std::vector<Frames> busy_;
  std::vector<Frames> idle_;
};

/// A sentence on the hook that would get the firmware past this place.
std::string advice_to_skip(const StallFinder::Stall& stall, const DebugInfo& info);

}  // namespace hil::links::debug
