#pragma once

#include "estimator/models/table.hpp"
#include "hil/json/keys.hpp"

// The tables that expressions call as functions: written out or in a file, of one argument or two.
namespace hil {

Key tables_key();

/// One for a function of one argument, and three for a function of two.
std::vector<models::Table> read_table(const std::string& name, const Node& node);

/// Of all the members of a "tables".
std::vector<models::Table> read_tables(const Node& tables);

}  // namespace hil
