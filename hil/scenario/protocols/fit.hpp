#pragma once

#include "hil/scenario/scenario.hpp"

namespace hil {

/// The scenario as it runs over this link. A protocol that was not made for the bench decides what
/// the estimator is: its outputs, frames, units and rate. Over any other there is nothing to fit,
/// and this gives nothing. Throws InputError.
std::optional<Scenario> fitted_to(const links::Traits& link, const Scenario& scenario);

/// Throws InputError for a bad description of messages, whichever protocol is used.
void require_valid_messages(const Scenario& scenario);

}  // namespace hil
