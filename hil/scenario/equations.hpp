#pragma once

#include <memory>

#include "estimator/models/model.hpp"
#include "hil/scenario/linear_system.hpp"

// The keys that plants and estimators share for a model that is written as equations.
namespace hil {

/// What a plant of equations gives an estimator as its model.
struct PlantEquations {
  std::shared_ptr<const models::Model> model;  ///< It has `reads` for each sensor, in order.
  LinearSystem noise;                          ///< Only G, Q and Q_is_density count.
};

/// Reads equation_keys() into equations that have their states and inputs. A constant, definition,
/// table or state's equation replaces the one of that name that is already there.
void read_equations(const Node& node, models::Equations& equations);

/// Blames a constant, definition or table of this node that neither the dynamics nor a reading
/// needs. The equations must have been parsed.
void require_entries_to_be_used(const Node& node, const models::Equations& equations);

/// Blames the node unless an expression could use this name.
void require_expression_name(const std::string& name, const Node& node);

/// The value of a "reads": one expression, or a list of them.
std::vector<models::Expression> read_expressions(const Node& node);

/// Throws InputError, with the key, the column and the nearest name.
std::shared_ptr<const models::Model> parse_equations(models::Equations equations);

}  // namespace hil
