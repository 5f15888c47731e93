#pragma once

#include "hil/json/keys.hpp"
#include "hil/plan.hpp"

namespace hil {

/// "id" and "text", of a requirement or a check.
Keys label_keys();
Key requirements_key();

/// Reads "requirements", and the labels of "checks".
void read_requirements(const Node& root, Plan& plan);

/// An expression of signals. Its names are checked before the run, once the protocol is known.
std::string read_condition_text(const Node& node);

void read_measures(const Node& measures, Plan& plan);

}  // namespace hil
