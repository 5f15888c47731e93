#include "hil/scoring/condition.hpp"

#include <numbers>

#include <fmt/format.h>

#include "estimator/filters/constants.hpp"
#include "estimator/models/functions.hpp"
#include "estimator/models/parser.hpp"
#include "estimator/models/tokens.hpp"
#include "hil/error.hpp"
#include "hil/text/spelling.hpp"

namespace hil {
namespace {

using models::Operation;
using models::Symbol;

bool is_choice(Symbol value) {
  return value.term() != nullptr && value.term()->operation == Operation::kChoose;
}

bool is_number(Symbol value) {
  return value.term() == nullptr;
}

Symbol distance_of(Symbol truth);

Symbol distance_of_comparison(Symbol comparison) {
  const Symbol a = comparison.term()->operands[0];
  const Symbol b = comparison.term()->operands[1];
  if (comparison.term()->operation != Operation::kEqual) return b - a;
  // The parser writes !x, and the test of a value that is itself a condition, as x == 0.
  if (is_choice(a) && b.is(0)) return -distance_of(a);
  return choose(models::Condition(comparison), HUGE_VAL, -HUGE_VAL);
}

// The robustness of signal temporal logic:  ρ(a < b) = b − a,  ρ(!p) = −ρ(p),
// ρ(p && q) = min(ρ(p), ρ(q)),  ρ(p || q) = max(ρ(p), ρ(q)).
// The parser writes each of these as a choice of which at least one branch is a number.
Symbol distance_of(Symbol truth) {
  if (is_number(truth)) return truth.is(0) ? -HUGE_VAL : HUGE_VAL;
  if (!is_choice(truth)) return choose(is_equal(truth, 0), -HUGE_VAL, HUGE_VAL);
  const Symbol comparison = truth.term()->operands[0];
  Symbol a = truth.term()->operands[1];
  Symbol b = truth.term()->operands[2];
  if (!is_number(a) && !is_number(b))
    return choose(models::Condition(comparison), distance_of(a), distance_of(b));

  Symbol to_a = distance_of_comparison(comparison);
  if (!is_number(a)) {
    std::swap(a, b);
    to_a = -to_a;
  }
  if (is_number(b) && a.is(0) == b.is(0)) return distance_of(a);
  if (is_number(b)) return a.is(0) ? -to_a : to_a;
  return a.is(0) ? call("fmin", -to_a, distance_of(b)) : call("fmax", to_a, distance_of(b));
}

/// A number that is above zero where the condition holds. For a < b the distance will do.
Symbol sign_of(Symbol truth, Symbol distance) {
  if (is_choice(truth) && truth.term()->operands[1].is(1) && truth.term()->operands[2].is(0) &&
      truth.term()->operands[0].term()->operation == Operation::kLess)
    return distance;
  return call("fabs", truth);
}

bool has_inequality(const models::Scope& scope) {
  return std::ranges::any_of(scope.origins, [](const auto& origin) {
    return origin.first->operation == Operation::kLess ||
           origin.first->operation == Operation::kAtMost;
  });
}

/// A single comparison is plotted as its two sides.
std::pair<Symbol, Symbol> value_and_limit(Symbol truth, Symbol distance,
                                          const models::Scope& scope) {
  if (is_choice(truth) && is_number(truth.term()->operands[1]) &&
      is_number(truth.term()->operands[2])) {
    const std::vector<Symbol>& sides = truth.term()->operands[0].term()->operands;
    if (!is_choice(sides[0]))
      return is_number(sides[0]) ? std::pair(sides[1], sides[0]) : std::pair(sides[0], sides[1]);
  }
  if (has_inequality(scope)) return {distance, 0};
  return {truth, 1};
}

}  // namespace

Condition::Condition(const std::string& key, const std::string& text)
    : key_(key), tape_(compile(text)) {}

models::Tape<double> Condition::compile(const std::string& text) try {
  const models::Expression expression{key_, text};
  models::Trace trace(models::Precision::kDouble);
  models::Scope scope{{{"pi", std::numbers::pi}, {"deg", filters::kRadiansPerDegree}}, {}, {}};

  // Which signals a run has is known only once its protocol is, so any name is taken for one.
  std::vector<Symbol> variables;
  const std::vector<models::Token> tokens = models::tokens_of(expression);
  for (std::size_t i = 0; i + 1 < tokens.size(); ++i) {
    const std::string name(tokens[i].name());
    if (name.empty() || tokens[i + 1].text == "(" || scope.values.contains(name)) continue;
    names_.push_back(name);
    columns_.push_back(tokens[i].column);
    scope.values[name] = variables.emplace_back(trace.read(name));
  }

  const Symbol truth = models::parse(expression, scope);
  is_constant_ = is_number(truth);
  has_comparison_ = is_choice(truth);
  const Symbol distance = distance_of(truth);
  const auto [value, limit] = value_and_limit(truth, distance, scope);
  return {variables, {}, std::array{sign_of(truth, distance), distance, value, limit, truth}};
} catch (const models::EquationError& error) {
  throw InputError(error.what() + suggestion(error.unknown_name, words_of(error.known_names)));
}

const Signal& Condition::signal_in(const SignalTable& table, std::size_t i) const try {
  return table.at(names_[i]);
} catch (const InputError& error) {
  const auto has_other_letters = [&](const Signal& signal) {
    return signal.name.starts_with(names_[i]) && !models::is_plain_name(signal.name);
  };
  const auto meant = std::ranges::find_if(table.all(), has_other_letters);
  throw InputError(fmt::format(
      "{}: column {}: {}{}", key_, columns_[i], error.what(),
      meant == table.all().end() ? "" : fmt::format(". Write '{}' in single quotes", meant->name)));
}

std::vector<std::string> conjuncts_of(const std::string& text) {
  std::vector<std::string> parts;
  const models::Expression expression{{}, text};
  std::size_t start = 0;
  int depth = 0;
  for (const models::Token& token : models::tokens_of(expression)) {
    depth += (token.text == "(") - (token.text == ")");
    if (depth > 0) continue;
    if (token.text == "||" || token.text == "?") return {};
    if (token.text != "&&") continue;
    parts.push_back(text.substr(start, token.column - 1 - start));
    start = token.column - 1 + token.text.size();
  }
  if (!parts.empty()) parts.push_back(text.substr(start));
  return parts;
}

}  // namespace hil
