#include "hil/scenario/requirements.hpp"

#include <fmt/format.h>

#include "hil/scenario/names.hpp"
#include "hil/scoring/condition.hpp"

namespace hil {
namespace {

constexpr std::size_t kMostRequirements = 256;

Label read_label(const Node& node, std::vector<std::string>& ids) {
  Label label;
  if (const auto id = node.find("id")) {
    label.id = id->text();
    add_name(label.id, *id, ids);
  }
  if (const auto text = node.find("text")) label.text = text->text();
  return label;
}

Requirement read_requirement(const Node& node) {
  using Form = Requirement::Form;
  Requirement requirement{.require = read_condition_text(node.at("require")),
                          .within_s = node.number_or("within_s", 0),
                          .for_s = node.number_or("for_s", 0)};
  if (node.find("while")) requirement.form = Form::kWhile;
  if (node.find("when")) requirement.form = Form::kWhen;
  if (node.find("while") && node.find("when")) node.fail_at("when", "give it or while, not both");
  if (requirement.form != Form::kAlone)
    requirement.trigger = read_condition_text(node.at(requirement.trigger_key()));

  if (requirement.form == Form::kAlone && node.find("within_s"))
    node.fail_at("within_s", "it needs a while or a when. To start later, set score.from_s");
  if (requirement.form != Form::kWhen && node.find("for_s"))
    node.fail_at("for_s", "it needs a when");
  const Condition condition({}, requirement.require);
  if (condition.is_constant())
    node.fail_at("require", "it does not depend on any signal, so no firmware could change it");
  const auto is_error = [](const std::string& name) { return name.starts_with("error."); };
  if (!condition.has_comparison() && std::ranges::all_of(condition.signal_names(), is_error))
    node.fail_at("require",
                 "it holds for any error but zero. Give a limit, as in abs(error.x) < 1");
  return requirement;
}

}  // namespace

std::string read_condition_text(const Node& node) {
  const Condition checked(node.place(), node.text());
  return node.text();
}

Keys label_keys() {
  return {{"id", shape::text(), "As in your test plan. It becomes a test case in JUnit."},
          {"text", shape::text(), "What the test plan says."}};
}

Key requirements_key() {
  using namespace shape;
  const Keys keys{
      required({"require", text(), "An expression of signals, such as abs(error.x) < 1."}),
      {"while", text(), "It must hold in each span in which this is true."},
      {"when", text(), "It must come to hold after each moment at which this becomes true."},
      {"within_s", not_negative()},
      {"for_s", not_negative(), "With when: how long it must then hold."}};
  return {"requirements", list_of(object(label_keys() + keys))};
}

void read_measures(const Node& measures, Plan& plan) {
  if (measures.members().size() > kMostRequirements) measures.fail("there can be at most 256");
  for (const auto& [name, node] : measures.members()) {
    require_name(name, node);
    plan.measures[name] = read_condition_text(node);
    if (Condition({}, node.text()).is_constant()) node.fail("it does not depend on any signal");
  }
}

void read_requirements(const Node& root, Plan& plan) {
  std::vector<std::string> ids;
  for (std::size_t i = 0; const Node& check : root.elements_at("checks")) {
    if (check.find("id") || check.find("text")) plan.check_labels[i] = read_label(check, ids);
    ++i;
  }
  const std::vector<Node> nodes = root.elements_at("requirements");
  if (nodes.size() > kMostRequirements) root.fail_at("requirements", "there can be at most 256");
  for (const Node& node : nodes) {
    Requirement& requirement = plan.requirements.emplace_back(read_requirement(node));
    requirement.label = read_label(node, ids);
    requirement.place = plan.requirements.size() - 1;
    if (requirement.label.id.empty()) add_name(requirement.name(), node, ids);
  }
}

}  // namespace hil
