#include "hil/scenario/formulas.hpp"

#include <fmt/format.h>

#include "estimator/models/evaluator.hpp"
#include "estimator/models/tokens.hpp"
#include "hil/plan/record_layout.hpp"
#include "hil/scenario/equations.hpp"
#include "hil/scenario/keys.hpp"
#include "hil/scenario/names.hpp"
#include "hil/scenario/plants/catalogue.hpp"
#include "hil/scenario/signals.hpp"
#include "hil/scenario/tables.hpp"
#include "plant_sim/error.hpp"
#include "plant_sim/integral.hpp"

namespace hil {

/// Expressions as terms of the variables that are observed.
struct ParsedFormula {
  ParsedFormula(std::shared_ptr<const models::Model> parsed, double period_s)
      : model(std::move(parsed)),
        variables(read_array(trace, "x", model->equations().states.size())),
        results(model->reads(0, {variables, {}, trace.read("t"), period_s})),
        terms(terms_of(results)) {}

  bool uses(models::Symbol variable) const {
    return std::ranges::count(terms, variable.term()) > 0;
  }

  std::shared_ptr<const models::Model> model;
  models::Trace trace{models::Precision::kDouble};
  models::Symbols variables;
  models::Symbols results;
  std::vector<const models::Term*> terms;
};

namespace {

/// A value that is not known makes NaN of all the results. Any other NaN or infinity is a mistake.
class CompiledFormula {
 public:
  CompiledFormula(const ParsedFormula& parsed, double period_s)
      : evaluate_(parsed.model, models::Evaluator::Part::kReadings, period_s),
        key_(parsed.model->equations().reads.front().front().key) {
    for (std::size_t i = 0; i < parsed.variables.size(); ++i) {
      if (parsed.uses(parsed.variables[i])) places_.push_back(1 + i);
    }
  }

  void operator()(std::span<const double> observed, std::span<double> values) {
    if (std::ranges::any_of(places_, [&](std::size_t i) { return std::isnan(observed[i]); })) {
      std::ranges::fill(values, NAN);
      return;
    }
    const double t = observed.front();
    evaluate_(t, observed.data() + 1, observed.data(), values.data());
    if (std::ranges::all_of(values, [](double value) { return std::isfinite(value); })) return;
    throw sim::PlantError(
        fmt::format("at {:g} s, {}", t,
                    evaluate_.find_non_finite(t, observed.data() + 1, observed.data())
                        .value_or(key_ + ": it is not finite")));
  }

 private:
  models::Evaluator evaluate_;
  std::string key_;
  std::vector<std::size_t> places_;
};

sim::Formula formula_of(const sim::Signal& signal) {
  return [signal](std::span<const double> observed, std::span<double> value) {
    value.front() = signal(observed.front());
  };
}

sim::Formula integral_of(const sim::Varying& rate) {
  return [integral = sim::Integral(rate)](std::span<const double> observed,
                                          std::span<double> value) mutable {
    integral.follow(observed.front(), observed);
    value.front() = integral[0];
  };
}

bool is_of_type(const Node& signal, std::string_view type) {
  return signal.is_object() && signal.at("type").text() == type;
}

bool is_wave_of_expressions(const Node& signal) {
  return is_of_type(signal, "sine") &&
         std::ranges::any_of(signal.members(), [](const auto& member) {
           return member.first != "type" && member.first != "name" && member.second.is_text();
         });
}

template <typename Entries>
bool has_entry(const Entries& entries, const std::string& name) {
  return std::ranges::any_of(entries, [&](const auto& entry) { return entry.name == name; });
}

}  // namespace

Keys formula_keys() {
  return {{"signals", shape::by_name(shape::text() | signal_shape()),
           "By name: an expression, a function of time or a column of a log."},
          tables_key()};
}

Shape varying_shape() {
  using namespace shape;
  return named("varying", number() | text() | list_of(text() | numbers()));
}

bool has_text(const Node& node) {
  return node.is_text() || (node.is_list() && std::ranges::any_of(node.elements(), &Node::is_text));
}

std::vector<std::pair<std::string, Node>> logged_signals(const Node& root) {
  const std::optional<Node> signals = root.find("signals");
  if (!signals) return {};
  auto members = signals->members();
  std::erase_if(members, [](const auto& member) { return !is_of_type(member.second, kLogSignal); });
  for (const auto& [name, node] : members) require_keys(node, log_signal_keys());
  return members;
}

Formulas::Formulas(const Node& root, const PlantSection& plant,
                   const std::vector<std::string>& internals, const models::Equations& own)
    : equations_{.states = plant.states,
                 .inputs = {},
                 .definitions = own.definitions,
                 .tables = own.tables},
      observables_{plant.states.size(), plant.inputs.size(), internals.size()},
      period_s_(1 / plant.rate_hz) {
  std::ranges::copy(plant.inputs, std::back_inserter(equations_.states));
  const std::optional<Node> signals = root.find("signals");
  for (const auto& [name, node] : signals ? signals->members() : decltype(signals->members())()) {
    require_expression_name(name, node);
    if (has_name(name) || has_entry(own.constants, name))
      node.fail(fmt::format(R"(the plant already has something of the name "{}")", name));
    signal_names_.push_back(name);
  }
  // The user's own names go before those that a body brings.
  for (const std::string& name : internals) {
    const bool is_taken = has_name(name) || (!plant.may_have_gaps && index_of(signal_names_, name));
    equations_.states.push_back(is_taken ? "plant." + name : name);
  }
  if (root.find("tables")) lent_.tables = read_tables(root.at("tables"));
  lend_tables_to(equations_);
  if (!has_name("deg") && !index_of(signal_names_, "deg"))
    equations_.definitions.push_back({"deg", {"deg", "pi / 180"}});
  for (models::Definition& definition : equations_.definitions) definition.may_be_unused = true;
  if (signals) add_signals(*signals, plant.duration_s());
}

bool Formulas::has_name(const std::string& name) const {
  return index_of(equations_.states, name) || has_entry(equations_.definitions, name);
}

void Formulas::add_signals(const Node& signals, double duration_s) {
  if (signal_names_.size() > kMostChannels) signals.fail("there can be at most 255");
  std::vector<models::Expression> names;
  for (const auto& [name, node] : signals.members()) {
    names.push_back({node.place(), name});
    if (has_name(name) || is_wave_of_expressions(node)) continue;
    if (node.is_object()) {
      equations_.states.push_back(name);
      observables_.signals.push_back(formula_of(read_signal(node, duration_s)));
    } else {
      if (node.is_list()) node.fail("a signal is one value, and not a list");
      lent_.definitions.push_back({name, read_expressions(node).front(), true});
      equations_.definitions.push_back(lent_.definitions.back());
    }
  }
  // These come last, as their frequencies may follow any of the others.
  std::vector<models::Expression> frequencies;
  for (const auto& [name, node] : signals.members()) {
    if (is_wave_of_expressions(node)) add_wave(name, node, frequencies);
  }
  if (!names.empty()) parse(names);
  for (const models::Expression& frequency : frequencies)
    observables_.signals.push_back(integral_of(varying({frequency})));
}

void Formulas::add_wave(const std::string& name, const Node& node,
                        std::vector<models::Expression>& frequencies) {
  require_keys(node, sine_keys());
  frequencies.push_back(read_expressions(node.at("frequency_hz")).front());
  equations_.states.push_back(name + ".turns");
  for (const auto& [key, usual] :
       {std::pair{"amplitude", "1"}, {"phase_rad", "0"}, {"offset", "0"}}) {
    const std::optional<Node> given = node.find(key);
    equations_.definitions.push_back(
        {name + '.' + key,
         given ? read_expressions(*given).front() : models::Expression{node.place(), usual}, true});
  }
  equations_.definitions.push_back(
      {name,
       {node.place(),
        fmt::format("{0}.offset + {0}.amplitude * sin(2 * pi * {0}.turns + {0}.phase_rad)", name)},
       true});
}

std::shared_ptr<const ParsedFormula> Formulas::parse(
    const std::vector<models::Expression>& expressions) const {
  models::Equations equations = equations_;
  equations.reads = {expressions};
  return std::make_shared<const ParsedFormula>(parse_equations(std::move(equations)), period_s_);
}

sim::Varying Formulas::varying(const std::vector<models::Expression>& expressions) const {
  const auto parsed = parse(expressions);
  std::vector<double> values;
  for (const models::Symbol result : parsed->results)
    values.push_back(result.term() == nullptr ? result.value() : 0);
  if (parsed->terms.empty()) return values;
  return {values, CompiledFormula(*parsed, period_s_)};
}

sim::Varying Formulas::varying(const Node& node, std::size_t size) const {
  std::vector<models::Expression> expressions = read_expressions(node);
  if (!node.is_list()) expressions.resize(size, models::Expression(expressions.front()));
  return varying(expressions);
}

sim::Formula Formulas::formula(const std::vector<models::Expression>& expressions) const {
  return CompiledFormula(*parse(expressions), period_s_);
}

bool Formulas::names_a_signal(const std::vector<models::Expression>& expressions) const {
  if (signal_names_.empty()) return false;
  return std::ranges::any_of(expressions, [&](const models::Expression& expression) {
    try {
      return std::ranges::any_of(tokens_of(expression), [&](const models::Token& token) {
        return index_of(signal_names_, token.name()).has_value();
      });
    } catch (const models::EquationError&) {
      return false;  // Whoever parses it says what is wrong.
    }
  });
}

std::optional<Eigen::MatrixXd> Formulas::as_matrix(
    const std::vector<models::Expression>& expressions) const {
  using enum models::Operation;
  const auto parsed = parse(expressions);
  const std::span states = std::span(parsed->variables).first(observables_.states);
  const auto is_linear_step = [&](const models::Term* term) {
    if (term->operation == kRead)
      return std::ranges::count(states, term, &models::Symbol::term) > 0;
    return term->operation == kAdd || term->operation == kSubtract ||
           term->operation == kMultiply || term->operation == kDivide;
  };
  if (!std::ranges::all_of(parsed->terms, is_linear_step)) return std::nullopt;

  models::Substitution at_zero;
  for (const models::Symbol state : states) at_zero.set(state, 0);
  const auto is_zero = [](models::Symbol value) { return value.is(0); };
  const models::SymbolMatrix slopes = jacobian(parsed->results, states);
  const auto is_number = [](models::Symbol slope) { return slope.term() == nullptr; };
  if (!std::ranges::all_of(at_zero.apply(parsed->results), is_zero) ||
      !std::all_of(slopes.data(), slopes.data() + slopes.size(), is_number))
    return std::nullopt;
  Eigen::MatrixXd C(slopes.rows(), slopes.cols());
  std::transform(slopes.data(), slopes.data() + slopes.size(), C.data(),
                 [](models::Symbol slope) { return slope.value(); });
  return C;
}

void Formulas::lend_tables_to(models::Equations& equations) const {
  const std::vector<models::Table> own = equations.tables;
  for (const models::Table& table : lent_.tables) {
    if (!has_entry(own, table.name.substr(0, table.name.find('.'))))
      equations.tables.push_back(table);
  }
}

void Formulas::lend_signals_to(models::Equations& equations) const {
  for (const models::Definition& signal : lent_.definitions) {
    if (!index_of(equations.states, signal.name)) equations.definitions.push_back(signal);
  }
}

}  // namespace hil
