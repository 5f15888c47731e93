#pragma once

#include "adapters/links/link.hpp"
#include "hil/scenario/scenario.hpp"

namespace hil {

/// Draws what the link faults do to each sample and its answer.
///
/// The first copy's action is drawn with the sample, so that it depends on the seed alone. Repeats,
/// whose number may depend on the wall clock, draw from streams of their own.
class ScheduledLinkFaults final : public links::LinkFaultInjector {
 public:
  /// A fault with all that it needs. Making it allocates, and adding it does not.
  class Armed;
  struct Deleter {
    void operator()(Armed* armed) const;
  };
  using ArmedForAll = std::vector<std::unique_ptr<Armed, Deleter>>;  // By node, or just the one.

  ScheduledLinkFaults(std::uint64_t seed, std::size_t sensors, bool is_lockstep);

  /// Takes charge of the link, and adds the scenario's own faults.
  void arm(links::Link& link, const Scenario& scenario);

  /// It may be called from any thread. `bit` is the fault's place among all of the run's. Throws
  /// InputError for a fault that this link cannot have.
  ArmedForAll make(const LinkFault& fault, const std::string& name, std::size_t bit) const;
  void add(ArmedForAll& armed);

  /// Call it for each sample, with the faults that are active. It gives those that affect it.
  std::uint64_t prepare(std::uint64_t index, std::uint64_t active);

  /// The faults that ask for a reset before the newest sample.
  std::uint64_t resets() const { return resets_; }
  bool is_reset_due() const { return resets_ != 0; }

  bool is_doomed() const override { return will_go_unanswered_; }
  bool is_armed() const override { return affects_frames_; }
  links::FrameAction action_for(links::Direction direction, std::uint64_t index) override;
  bool is_cut(links::Direction direction) const override;
  links::LinkFaultInjector& of_node(std::size_t sensor) override;

 private:
  class Lane;

  void require_possible(const LinkFault& fault, const std::string& name) const;

  std::uint64_t seed_;
  std::size_t sensors_;
  bool is_lockstep_;
  bool takes_faults_ = false;
  bool can_restart_ = false;
  std::uint32_t sensors_with_errors_ = 0;
  std::uint32_t sensors_with_registers_ = 0;
  std::vector<std::unique_ptr<ScheduledLinkFaults>> nodes_;
  ArmedForAll faults_;
  std::uint64_t active_ = 0;
  std::uint64_t resets_ = 0;
  bool will_go_unanswered_ = false;
  bool affects_frames_ = false;
};

// Released names.
using LinkSaboteur = ScheduledLinkFaults;

}  // namespace hil
