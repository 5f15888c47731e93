#include "hil/plan/record_layout.hpp"
#include "hil/scenario/faults.hpp"
#include "hil/scenario/keys.hpp"
#include "hil/scenario/requirements.hpp"

namespace hil {
namespace {

sim::Trigger::Condition read_condition(const Node& node, const PlantSection& plant) {
  sim::Trigger::Condition condition{
      *index_of(plant.states, node.at("state").one_of(words_of(plant.states)))};
  if (!node.find("above") && !node.find("below"))
    node.fail("a condition needs above, below or both");
  condition.above = node.number_or("above", condition.above);
  condition.below = node.number_or("below", condition.below);
  if (condition.below <= condition.above)
    node.fail_at("below", "the state must lie between the two, so this must be the higher");
  return condition;
}

std::vector<sim::Episode> read_episodes(const Node& list) {
  std::vector<sim::Episode> episodes;
  for (const Node& node : list.elements()) {
    const std::vector<double> ends = node.numbers();
    if (ends.size() != 2 || ends[1] <= ends[0])
      node.fail("must be [start_s, end_s], with the end later");
    if (!episodes.empty() && ends[0] < episodes.back().end_s)
      node.fail("starts before the last one ends");
    episodes.push_back({ends[0], ends[1]});
  }
  return episodes;
}

}  // namespace

Keys trigger_keys() {
  using namespace shape;
  return {{"start_s", not_negative()},
          {"end_s", number()},
          {"period_s", positive(), "Between episodes."},
          {"mean_interval_s", positive(), "Between random episodes."},
          {"duration_s", not_negative(), "Of each episode."},
          {"when", text() | object({{"state", text()}, {"above", number()}, {"below", number()}}),
           "Only while an expression of signals holds, or a true state is within bounds."},
          {"episodes_s", list_of(list_of(number())),
           "Each [start_s, end_s], in place of the keys that decide them."},
          {"cancelled", boolean(), "It never begins, and the run does not fail for that."}};
}

void read_trigger(const Node& node, const PlantSection& plant, sim::ScheduledFault& fault) {
  require_limits(node, trigger_keys());
  fault.start_s = node.number_or("start_s", fault.start_s);
  fault.end_s = node.number_or("end_s", fault.end_s);
  if (fault.end_s <= fault.start_s) node.fail_at("end_s", "must be after start_s");

  sim::Trigger& trigger = fault.trigger;
  const double shortest_s = 0.99 / plant.rate_hz;
  if (const auto period = node.find("period_s"))
    trigger.period_s = period->within(shortest_s, kLongestRunS);
  if (const auto interval = node.find("mean_interval_s")) {
    if (trigger.period_s) interval->fail("give it or period_s, not both");
    trigger.mean_interval_s = interval->within(shortest_s, kLongestRunS);
  }
  if (const auto duration = node.find("duration_s")) trigger.duration_s = duration->number();
  if (const auto when = node.find("when"); when && when->is_text()) {
    fault.condition = read_condition_text(*when);
  } else if (when) {
    trigger.when = read_condition(*when, plant);
  }
  if (const auto episodes = node.find("episodes_s")) fault.episodes = read_episodes(*episodes);
  if (const auto cancelled = node.find("cancelled"); cancelled && cancelled->boolean())
    fault.start_s = fault.end_s = HUGE_VAL;
}

}  // namespace hil
