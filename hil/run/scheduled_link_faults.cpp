#include "hil/run/scheduled_link_faults.hpp"

#include <fmt/format.h>

#include "adapters/links/wire_protocol.hpp"
#include "hil/error.hpp"
#include "hil/scenario/protocols/hooks.hpp"

namespace hil {

using links::Direction;
using links::FrameAction;

/// One direction of one fault.
class ScheduledLinkFaults::Lane {
 public:
  Lane(const LinkFault& fault, bool is_used, std::uint64_t seed, const std::string& name)
      : fault_(fault),
        is_used_(is_used),
        first_{fault.chance, {seed, name}},
        repeats_{fault.chance, {seed, name + "/repeats"}} {}

  std::optional<FrameAction> prepare(std::uint64_t index, bool is_active) {
    Slot& slot = slots_[index % slots_.size()];
    slot = {is_used_ && is_active};
    if (slot.is_active) slot.first = draw(first_);
    return slot.first;
  }

  std::optional<FrameAction> action_for(std::uint64_t index) {
    Slot& slot = slots_[index % slots_.size()];
    if (!slot.is_active) return std::nullopt;
    return std::exchange(slot.has_passed, true) ? draw(repeats_) : slot.first;
  }

  bool drops_every_frame() const {
    return is_used_ && fault_.chance.is_certain() && fault_.effect.is_lost();
  }

 private:
  struct RandomDraws {
    sim::Bursts chance;
    sim::RandomStream stream;
  };

  struct Slot {
    bool is_active = false;
    bool has_passed = false;
    std::optional<FrameAction> first{};
  };

  std::optional<FrameAction> draw(RandomDraws& rng) const {
    if (!rng.chance.next(rng.stream)) return std::nullopt;
    const double uniform = rng.stream.uniform();
    FrameAction action = fault_.effect;
    action.delay_s += uniform * fault_.jitter_s;
    action.dice = static_cast<std::uint64_t>(uniform * 0x1p53);
    return action;
  }

  LinkFault fault_;
  bool is_used_;
  RandomDraws first_;
  RandomDraws repeats_;
  std::vector<Slot> slots_{4096};  // For the samples whose answers may still come.
};

class ScheduledLinkFaults::Armed {
 public:
  Armed(const LinkFault& fault, std::size_t place, std::uint64_t seed, const std::string& name)
      : bit(std::uint64_t{1} << place),
        resets_target(fault.resets_target),
        affects_frames(fault.to_target || fault.to_bench),
        to_target(fault, fault.to_target, seed, name + "/to_target"),
        to_bench(fault, fault.to_bench, seed, name + "/to_bench") {}

  Lane& lane(Direction direction) {
    return direction == Direction::kToTarget ? to_target : to_bench;
  }

  std::uint64_t bit;
  bool resets_target;
  bool affects_frames;
  Lane to_target;
  Lane to_bench;
};

void ScheduledLinkFaults::Deleter::operator()(Armed* armed) const {
  delete armed;
}

ScheduledLinkFaults::ScheduledLinkFaults(std::uint64_t seed, std::size_t sensors, bool is_lockstep)
    : seed_(seed), sensors_(sensors), is_lockstep_(is_lockstep) {
  faults_.reserve(sim::kMostFaults);
}

void ScheduledLinkFaults::arm(links::Link& link, const Scenario& scenario) {
  takes_faults_ = link.set_fault_injector(this);
  can_restart_ = link.traits().can_restart;
  const BusFaultSupport bus = bus_fault_support(scenario);
  sensors_with_errors_ = bus.sensors_with_errors;
  sensors_with_registers_ = bus.sensors_with_registers;
  for (std::size_t i = 0; i < scenario.world.faults.size(); ++i) {
    const auto found = scenario.link_faults.find(scenario.world.faults[i].name);
    if (found == scenario.link_faults.end()) continue;
    ArmedForAll armed = make(found->second, found->first, i);
    add(armed);
  }
}

void ScheduledLinkFaults::require_possible(const LinkFault& fault, const std::string& name) const {
  const auto refuse = [&](std::string_view cause) {
    throw InputError(fmt::format(R"(the fault "{}": {})", name, cause));
  };
  if (!takes_faults_) refuse("this link cannot have faults");
  if (fault.resets_target && !can_restart_) refuse(links::kCannotReset);
  const auto misses = [](std::uint32_t aimed_at, std::uint32_t in_reach) {
    return aimed_at != 0 && (aimed_at & in_reach) == 0;
  };
  if (misses(fault.effect.sensors_with_bus_error, sensors_with_errors_))
    refuse(R"(it needs --protocol symbols, and a hook with an "error" that reads the sensor)");
  if (misses(fault.effect.sensors_reading_ones, sensors_with_registers_))
    refuse("it needs --protocol symbols, and link.registers that hold the sensor's readings");
  if (fault.needs_nodes && nodes_.empty()) {
    refuse(R"(a single target has one link for all sensors. Leave "sensor" out, )"
           "or give --target SENSOR=TARGET");
  }
}

ScheduledLinkFaults::ArmedForAll ScheduledLinkFaults::make(const LinkFault& fault,
                                                           const std::string& name,
                                                           std::size_t bit) const {
  require_possible(fault, name);
  ArmedForAll armed(std::max<std::size_t>(nodes_.size(), 1));
  for (std::size_t i = 0; i < armed.size(); ++i) {
    if (fault.node && (nodes_.empty() || fault.node != i)) continue;
    armed[i].reset(new Armed(fault, bit, seed_, fmt::format("link/{}/{}", name, i)));
  }
  return armed;
}

void ScheduledLinkFaults::add(ArmedForAll& armed) {
  for (std::size_t i = 0; i < armed.size(); ++i) {
    if (!armed[i]) continue;
    ScheduledLinkFaults& owner = nodes_.empty() ? *this : *nodes_[i];
    owner.affects_frames_ = owner.affects_frames_ || armed[i]->affects_frames;
    owner.faults_.push_back(std::move(armed[i]));
  }
}

std::uint64_t ScheduledLinkFaults::prepare(std::uint64_t index, std::uint64_t active) {
  const std::uint64_t begun = active & ~std::exchange(active_, active);
  std::uint64_t affecting = 0;
  resets_ = 0;
  will_go_unanswered_ = false;
  for (const auto& node : nodes_) {
    affecting |= node->prepare(index, active);
    resets_ |= node->resets_;
  }
  for (const auto& fault : faults_) {
    if (fault->resets_target) resets_ |= begun & fault->bit;
    for (Lane* lane : {&fault->to_target, &fault->to_bench}) {
      const std::optional<FrameAction> action = lane->prepare(index, (active & fault->bit) != 0);
      if (action) affecting |= fault->bit;
      will_go_unanswered_ = will_go_unanswered_ || (action && action->is_lost());
    }
  }
  return affecting | resets_;
}

FrameAction ScheduledLinkFaults::action_for(Direction direction, std::uint64_t index) {
  FrameAction all;
  // In lockstep an answer that is cut off must still arrive, to show that the sample was taken.
  if (is_lockstep_ && is_cut(direction)) return all;
  for (const auto& fault : faults_) {
    if (const auto action = fault->lane(direction).action_for(index)) all += *action;
  }
  return all;
}

bool ScheduledLinkFaults::is_cut(Direction direction) const {
  return std::ranges::any_of(faults_, [&](const auto& fault) {
    return (active_ & fault->bit) != 0 && fault->lane(direction).drops_every_frame();
  });
}

links::LinkFaultInjector& ScheduledLinkFaults::of_node(std::size_t sensor) {
  while (nodes_.size() < sensors_)
    nodes_.push_back(std::make_unique<ScheduledLinkFaults>(seed_, 0, is_lockstep_));
  return *nodes_.at(sensor);
}

}  // namespace hil
