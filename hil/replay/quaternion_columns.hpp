#pragma once

#include "hil/replay/source.hpp"

// The columns of an orientation, which `names` lists.
namespace hil {

/// Puts them in the order w, x, y, z. They may have w last, if the plant or the header says so.
void order_quaternion(std::vector<SelectedColumn>& columns, const Node& plant);

/// Any scale will do, such as a chip's 2^14. But columns picked in error have no steady length.
void require_steady_length(const Node& names, const sim::Track& track,
                           std::span<const SelectedColumn> columns);

/// For roll, pitch and yaw in no known unit. It fails at the "units" of `owner`.
void require_radians(const Node& owner, const sim::Track& track,
                     std::span<const SelectedColumn> columns, std::span<const double> missing);

}  // namespace hil
