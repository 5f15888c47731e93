#pragma once

#include "hil/json/node.hpp"
#include "plant_sim/channels/units.hpp"
#include "plant_sim/logs/text/dialect.hpp"

// How a scenario names the columns of a table, and what a header says of their units.
namespace hil {

/// From "encoding", "delimiter" and "decimal". `names_columns` is whether any is asked for by name.
sim::CsvFormat read_csv_format(const Node& node, bool names_columns);

/// By its name in any letter case, with or without its unit; or by its number, from 0.
std::size_t find_column(const Node& column, const sim::Dialect& dialect, std::string_view file);

/// The elements of a list or the members of an object, or else the one column.
std::vector<Node> listed_columns(const Node& columns);

/// Without its unit. It is empty where the column has none.
std::string plain_name(const sim::CsvColumn& column);

/// The one that the header gives, if it is of this dimension.
std::optional<sim::Unit> unit_in_header(const sim::CsvColumn& column, sim::Dimension dimension);

/// For a column of which unit_in_header() knows nothing: fails at `key` if its header has a unit.
void refuse_unit_in_header(const sim::CsvColumn& column, std::string_view file, const Node& owner,
                           std::string_view key, sim::Dimension dimension);

/// Whether so many seconds after 1970 fall in this century.
bool is_unix_time(double seconds);

/// For a time of this century in ms, µs or ns since 1970.
std::optional<double> ticks_per_second_of_epoch(double ticks);

}  // namespace hil
