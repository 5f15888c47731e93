#include "hil/scenario/checks.hpp"

#include <functional>

namespace hil {
namespace {

Check read_check(const Node& node) {
  node.allow_only({"metric", "min", "max"});
  Check check{node.at("metric").text()};
  if (const auto min = node.find("min")) check.min = min->number();
  if (const auto max = node.find("max")) check.max = max->number();
  if (!check.min && !check.max) node.fail("a check needs min, max or both");
  if (check.min && check.max && *check.min > *check.max) node.fail_at("min", "is above max");
  return check;
}

Tolerance read_tolerance(const Node& node) {
  node.allow_only({"metric", "relative", "absolute", "ignore", "higher_is_better"});
  const auto amount = [&](const char* key) {
    return node.find(key) ? node.at(key).not_negative() : 0;
  };
  const auto flag = [&](const char* key) { return node.find(key) && node.at(key).boolean(); };
  return {node.at("metric").text(), amount("relative"), amount("absolute"), flag("ignore"),
          flag("higher_is_better")};
}

/// A number for each name, or one for all, which has the name "".
std::map<std::string, double> read_by_name(const std::optional<Node>& node,
                                           const std::function<double(const Node&)>& read) {
  if (!node) return {};
  if (!node->is_object()) return {{"", read(*node)}};
  std::map<std::string, double> numbers;
  for (const auto& [name, value] : node->members()) numbers[name] = read(value);
  return numbers;
}

}  // namespace

void read_scoring(const Node& root, Plan& plan) {
  if (const auto score = root.find("score")) {
    score->allow_only({"from_s", "to_s", "recovery_band", "min_coverage", "flag_hold_s"});
    plan.recovery_bands = read_by_name(score->find("recovery_band"), &Node::positive);
    plan.min_coverage = read_by_name(score->find("min_coverage"),
                                     [](const Node& share) { return share.within(0, 1); });
    if (const auto hold = score->find("flag_hold_s")) plan.flag_hold_s = hold->not_negative();
    if (const auto from = score->find("from_s")) plan.score_from_s = from->not_negative();
    plan.score_to_s = score->number_or("to_s", plan.score_to_s);
    if (plan.score_to_s < plan.score_from_s) score->fail_at("to_s", "is before from_s");
  }
  for (const Node& tolerance : root.elements_at("tolerances"))
    plan.tolerances.push_back(read_tolerance(tolerance));
  for (const Node& check : root.elements_at("checks")) plan.checks.push_back(read_check(check));
}

}  // namespace hil
