#pragma once

#include <Eigen/Core>

#include "estimator/models/equations.hpp"
#include "hil/json/keys.hpp"
#include "plant_sim/simulator.hpp"

namespace hil {

struct ParsedFormula;
struct PlantSection;

/// The scenario's "signals" and "tables".
Keys formula_keys();

/// A number or an expression, or a list of them, or a matrix of numbers.
Shape varying_shape();

/// Whether it is a text, or a list that has one.
bool has_text(const Node& node);

/// The scenario's signals whose values are columns of a log, with their names.
std::vector<std::pair<std::string, Node>> logged_signals(const Node& root);

/// All that an expression of a sensor or a fault can name: t, the plant's states, inputs and
/// internals, and the scenario's signals and tables. Each failure is an InputError.
class Formulas {
 public:
  /// The plant has its rate, states and inputs. `own` has the definitions and tables of a plant of
  /// equations. A logged signal that is among the internals is left to the plant.
  Formulas(const Node& root, const PlantSection& plant, const std::vector<std::string>& internals,
           const models::Equations& own = {});

  const sim::Observables& observables() const { return observables_; }

  /// One value for each expression. Those that are no constant are zero until they are followed.
  sim::Varying varying(const std::vector<models::Expression>& expressions) const;

  /// For a list, each element. A single value is repeated `size` times.
  sim::Varying varying(const Node& node, std::size_t size = 1) const;

  sim::Formula formula(const std::vector<models::Expression>& expressions) const;

  bool names_a_signal(const std::vector<models::Expression>& expressions) const;

  /// C, where the expressions are C·x for the plant's states x.
  std::optional<Eigen::MatrixXd> as_matrix(
      const std::vector<models::Expression>& expressions) const;

  /// Gives a model the scenario's tables, or the signals that are expressions. Its own names stand.
  void lend_tables_to(models::Equations& equations) const;
  void lend_signals_to(models::Equations& equations) const;

 private:
  void add_signals(const Node& signals, double duration_s);
  void add_wave(const std::string& name, const Node& node,
                std::vector<models::Expression>& frequencies);
  bool has_name(const std::string& name) const;
  std::shared_ptr<const ParsedFormula> parse(
      const std::vector<models::Expression>& expressions) const;

  models::Equations equations_;  // All that is observed but the time counts as their states.
  models::Equations lent_{};
  std::vector<std::string> signal_names_;
  sim::Observables observables_;
  double period_s_;
};

}  // namespace hil
