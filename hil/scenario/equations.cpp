#include "hil/scenario/equations.hpp"

#include <fmt/format.h>

#include "estimator/models/tokens.hpp"
#include "hil/error.hpp"
#include "hil/scenario/keys.hpp"
#include "hil/scenario/names.hpp"
#include "hil/scenario/tables.hpp"

namespace hil {
namespace {

models::Expression read_expression(const Node& node) {
  return {node.place(), node.is_number() ? fmt::format("{}", node.number()) : node.text()};
}

bool is_built_in(std::string_view name) {
  return name == "t" || name == "dt" || name == "pi";
}

/// The members of "constants", "definitions" or "tables". Each takes its name from whatever was
/// inherited under it. `taken` are the names that this node has already given.
std::vector<std::pair<std::string, Node>> claim_names(const Node& node, std::string_view key,
                                                      std::vector<std::string>& taken,
                                                      models::Equations& equations) {
  const std::optional<Node> object = node.find(key);
  if (!object) return {};
  auto members = object->members();
  if (members.size() > models::kMostDefinitions) object->fail("there can be at most 1,000");
  for (const auto& member : members) {
    const std::string& name = member.first;
    require_expression_name(name, member.second);
    if (std::ranges::find(taken, name) != taken.end()) {
      member.second.fail(fmt::format(R"(the name "{}" is used twice)", name));
    }
    taken.push_back(name);
    const auto has_the_name = [&](const auto& entry) { return entry.name == name; };
    std::erase_if(equations.constants, has_the_name);
    std::erase_if(equations.definitions, has_the_name);
    std::erase_if(equations.tables, [&](const models::Table& table) {
      return table.name.substr(0, table.name.find('.')) == name;
    });
  }
  return members;
}

/// The names of the states and inputs.
std::vector<std::string> variable_names(const Node& node, models::Equations& equations) {
  std::vector<std::string> names = equations.states;
  for (const std::string& input : equations.inputs) {
    if (std::ranges::find(names, input) != names.end()) {
      node.fail_at("states", fmt::format(R"("{}" is the name of an input too)", input));
    }
    names.push_back(input);
  }
  for (const std::string& name : names) {
    if (is_built_in(name)) {
      node.fail(fmt::format(R"(a state or input cannot be named "{}", as t, dt and pi already )"
                            "have a meaning in equations",
                            name));
    }
    // An estimator may make a state of what the plant has as a constant or a definition.
    const auto has_the_name = [&](const auto& entry) { return entry.name == name; };
    std::erase_if(equations.constants, has_the_name);
    std::erase_if(equations.definitions, has_the_name);
  }
  return names;
}

void read_dynamics(const Node& node, models::Equations& equations) {
  const std::optional<Node> derivatives = node.find("derivatives");
  const std::optional<Node> next = node.find("next");
  if (derivatives && next) next->fail(R"(give "derivatives" or "next", not both)");
  if (derivatives || next) {
    if (equations.is_continuous != derivatives.has_value()) equations.dynamics.clear();
    equations.is_continuous = derivatives.has_value();
  } else if (equations.dynamics.empty()) {
    node.fail_at("derivatives", R"(give an expression for each state, here or in "next")");
  }

  const std::optional<Node>& given = derivatives ? derivatives : next;
  if (given) given->allow_only(words_of(equations.states));
  equations.dynamics.resize(equations.states.size());
  for (std::size_t i = 0; i < equations.states.size(); ++i) {
    const std::string& state = equations.states[i];
    if (const auto expression = given ? given->find(state) : std::nullopt) {
      equations.dynamics[i] = read_expression(*expression);
    } else if (equations.dynamics[i].key.empty()) {
      node.fail_at(equations.is_continuous ? "derivatives" : "next",
                   fmt::format(R"(the state "{}" needs an expression)", state));
    }
  }
}

/// The constants, definitions and tables that the dynamics and the readings need.
Words entries_in_use(const models::Equations& equations) {
  std::vector<const models::Expression*> unread;
  for (const models::Expression& expression : equations.dynamics) unread.push_back(&expression);
  for (const auto& axes : equations.reads) {
    for (const models::Expression& expression : axes) unread.push_back(&expression);
  }
  Words used;
  const auto use = [&](const auto& entries, std::string_view name) {
    const auto found =
        std::ranges::find_if(entries, [&](const auto& entry) { return entry.name == name; });
    const bool is_new = found != entries.end() && std::ranges::count(used, name) == 0;
    if (is_new) used.push_back(found->name);
    return is_new ? &*found : nullptr;
  };
  while (!unread.empty()) {
    const std::vector<models::Token> tokens = tokens_of(*unread.back());
    unread.pop_back();
    for (auto token = tokens.begin(); token->kind != models::Token::Kind::kEnd; ++token) {
      if (token[1].text == "(") {
        use(equations.tables, token->text);
      } else if (const models::Definition* definition = use(equations.definitions, token->text)) {
        unread.push_back(&definition->expression);
      } else {
        use(equations.constants, token->text);
      }
    }
  }
  return used;
}

/// The end of a message about a name that is not among the known ones.
std::string nearest_name(std::string_view name, const Words& known) {
  if (known.empty()) return {};
  const std::string_view closest = nearest(name, known);
  return is_misspelling_of(name, closest) ? fmt::format(R"(. Did you mean "{}"?)", closest)
                                          : fmt::format(R"(. The nearest is "{}")", closest);
}

}  // namespace

void require_expression_name(const std::string& name, const Node& node) {
  if (!models::is_identifier(name))
    node.fail("a name must be letters, digits and underscores, with no digit first");
  if (is_built_in(name)) node.fail("t, dt and pi already have a meaning");
}

Shape expressions_shape() {
  return shape::one_or_list(shape::text() | shape::number());
}

Keys equation_keys() {
  using namespace shape;
  const Shape expressions = by_name(text() | number());
  return {
      {"derivatives", expressions, "An expression for each state, such as -current / capacity."},
      {"next", expressions, "Each state's next value."},
      {"constants", by_name(number())},
      {"definitions", expressions, "Expressions, by name."},
      tables_key()};
}

void read_equations(const Node& node, models::Equations& equations) {
  std::vector<std::string> taken = variable_names(node, equations);
  for (const auto& [name, value] : claim_names(node, "constants", taken, equations)) {
    equations.constants.push_back({name, value.number()});
  }
  for (const auto& [name, value] : claim_names(node, "definitions", taken, equations)) {
    equations.definitions.push_back({name, read_expression(value)});
  }
  for (const auto& [name, value] : claim_names(node, "tables", taken, equations)) {
    std::ranges::copy(read_table(name, value), std::back_inserter(equations.tables));
  }
  read_dynamics(node, equations);
}

void require_entries_to_be_used(const Node& node, const models::Equations& equations) {
  const Words used = entries_in_use(equations);
  for (const char* key : {"definitions", "constants", "tables"}) {
    const std::optional<Node> object = node.find(key);
    if (!object) continue;
    for (const auto& [name, value] : object->members()) {
      if (std::ranges::count(used, name) != 0) continue;
      value.fail(fmt::format(R"(the filter's equations do not use "{}"{})", name,
                             nearest_name(name, used)));
    }
  }
}

std::vector<models::Expression> read_expressions(const Node& node) {
  if (!node.is_list()) return {read_expression(node)};
  std::vector<models::Expression> expressions;
  std::ranges::transform(node.elements(), std::back_inserter(expressions), read_expression);
  if (expressions.empty() || expressions.size() > kMostChannels) {
    node.fail("must have 1 to 255 expressions");
  }
  return expressions;
}

std::shared_ptr<const models::Model> parse_equations(models::Equations equations) {
  try {
    return std::make_shared<const models::Model>(std::move(equations));
  } catch (const models::EquationError& error) {
    throw InputError(error.what() + nearest_name(error.unknown_name, words_of(error.known_names)));
  }
}

}  // namespace hil
