#include "hil/scenario/checks.hpp"

#include <functional>

#include "hil/scenario/keys.hpp"
#include "hil/scenario/requirements.hpp"

namespace hil {
namespace {

Check read_check(const Node& node) {
  Check check{node.at("metric").text()};
  if (const auto min = node.find("min")) check.min = min->number();
  if (const auto max = node.find("max")) check.max = max->number();
  if (!check.min && !check.max) node.fail("a check needs min, max or both");
  if (check.min && check.max && *check.min > *check.max) node.fail_at("min", "is above max");
  return check;
}

Tolerance read_tolerance(const Node& node) {
  const auto flag = [&](const char* key) { return node.find(key) && node.at(key).boolean(); };
  return {node.at("metric").text(), node.number_or("relative", 0), node.number_or("absolute", 0),
          flag("ignore"), flag("higher_is_better")};
}

/// A number for each name, or one for all, which has the name "".
std::map<std::string, double> read_by_name(const std::optional<Node>& node) {
  if (!node) return {};
  if (!node->is_object()) return {{"", node->number()}};
  std::map<std::string, double> numbers;
  for (const auto& [name, value] : node->members()) numbers[name] = value.number();
  return numbers;
}

}  // namespace

Keys scoring_keys() {
  using namespace shape;
  const Keys score{
      {"from_s", not_negative()},
      {"to_s", number()},
      {"recovery_band", positive() | by_name(positive())},
      {"min_coverage", within(0, 1) | by_name(within(0, 1)),
       "The share of its evidence that a metric needs: for all, or by the start of its name."},
      {"measures", by_name(text()), "Expressions of signals, whose sizes become metrics."},
      {"flag_hold_s", not_negative(), "How long a health flag may stay up after a recovery."}};
  const Keys check{
      required({"metric", text(), "A number of the summary, such as accuracy.x.rmse."}),
      {"min", number()},
      {"max", number()}};
  const Keys tolerance{required({"metric", text(), "With * for any text."}),
                       {"relative", not_negative()},
                       {"absolute", not_negative()},
                       {"ignore", boolean()},
                       {"higher_is_better", boolean()}};
  return {{"score", object(score)},
          {"checks", list_of(object(check + label_keys()))},
          requirements_key(),
          {"tolerances", list_of(object(tolerance)), "Against a baseline."}};
}

void read_scoring(const Node& root, Plan& plan) {
  require_limits(root, scoring_keys());
  if (const auto score = root.find("score")) {
    plan.recovery_bands = read_by_name(score->find("recovery_band"));
    plan.min_coverage = read_by_name(score->find("min_coverage"));
    if (const auto measures = score->find("measures")) read_measures(*measures, plan);
    plan.flag_hold_s = score->number_or("flag_hold_s", plan.flag_hold_s);
    plan.score_from_s = score->number_or("from_s", plan.score_from_s);
    plan.score_to_s = score->number_or("to_s", plan.score_to_s);
    if (plan.score_to_s < plan.score_from_s) score->fail_at("to_s", "is before from_s");
  }
  for (const Node& tolerance : root.elements_at("tolerances"))
    plan.tolerances.push_back(read_tolerance(tolerance));
  for (const Node& check : root.elements_at("checks")) plan.checks.push_back(read_check(check));
  read_requirements(root, plan);
}

}  // namespace hil
