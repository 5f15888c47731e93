#pragma once

#include "hil/scenario/estimators/catalogue.hpp"

namespace hil {

/// The scenario as it runs over this link. A protocol that was not made for the bench decides what
/// the estimator is: its outputs, frames, units and rate. Over any other there is nothing to fit,
/// and this gives nothing. Throws InputError.
std::optional<Scenario> fitted_to(const links::Traits& link, const Scenario& scenario);

/// For each protocol's fit: puts the firmware in the place of the scenario's estimator.
void replace_estimator(EstimatorSection estimator, const Node& root, Scenario& scenario);

}  // namespace hil
