#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>

namespace hil::diagnosis {

using Vector3 = std::array<double, 3>;

/// A vector as it should be, and as it was seen.
struct VectorPair {
  Vector3 right;
  Vector3 seen;
};

/// Axis i of what was seen is `gains[i]` times axis `sources[i]` of what is right.
struct AxisMap {
  std::array<std::size_t, 3> sources{0, 1, 2};
  Vector3 gains{1, 1, 1};

  bool moves_axes() const;  ///< Whether it swaps or flips any.

  /// Such as "x reads y, and y reads −2 times x".
  std::string in_words(const std::array<std::string_view, 3>& axes) const;
};

/// The map that the pairs clearly show, unless that is the identity. Only their changes count, so a
/// bias is no scale error, and an axis that did not move shows nothing.
std::optional<AxisMap> find_axis_map(std::span<const VectorPair> pairs);

}  // namespace hil::diagnosis
