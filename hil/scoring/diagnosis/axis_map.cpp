#include "hil/scoring/diagnosis/axis_map.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace hil::diagnosis {
namespace {

/// Sums of products, about the means.
struct Moments {
  double count = 0;
  Vector3 right{};
  Vector3 seen{};
  std::array<Vector3, 3> both{};  ///< By the seen axis, and then by the right one.

  explicit Moments(std::span<const VectorPair> all) {
    std::vector<VectorPair> pairs;
    std::ranges::copy_if(all, std::back_inserter(pairs), [](const VectorPair& pair) {
      return std::isfinite(std::hypot(pair.right[0], pair.right[1], pair.right[2]) +
                           std::hypot(pair.seen[0], pair.seen[1], pair.seen[2]));
    });
    count = static_cast<double>(pairs.size());
    VectorPair mean{};
    for (const VectorPair& pair : pairs) {
      for (std::size_t i = 0; i < 3; ++i) {
        mean.right[i] += pair.right[i] / count;
        mean.seen[i] += pair.seen[i] / count;
      }
    }
    for (const VectorPair& pair : pairs) {
      for (std::size_t i = 0; i < 3; ++i) {
        right[i] += std::pow(pair.right[i] - mean.right[i], 2);
        seen[i] += std::pow(pair.seen[i] - mean.seen[i], 2);
        for (std::size_t j = 0; j < 3; ++j)
          both[i][j] += (pair.seen[i] - mean.seen[i]) * (pair.right[j] - mean.right[j]);
      }
    }
  }

  bool has_moved(std::size_t axis) const { return right[axis] > 1e-3 * std::ranges::max(right); }

  /// The share of a seen axis that a right one explains: the square of their correlation.
  double explained(std::size_t i, std::size_t j) const {
    return has_moved(j) && seen[i] > 0 ? both[i][j] * both[i][j] / (seen[i] * right[j]) : 0;
  }

  // Noise or a lag on one side lowers the slope by the explained share, and on the other does not.
  double gain(std::size_t i, std::size_t j) const {
    constexpr double kLeastScaleError = 0.05;
    const double slope = both[i][j] / right[j];
    const bool is_scaled = std::abs(slope) > 1 + kLeastScaleError ||
                           std::abs(slope) / explained(i, j) < 1 - kLeastScaleError;
    return is_scaled ? slope : std::copysign(1.0, slope);
  }

  /// The sum of the squares of what the map does not explain.
  double misfit(const AxisMap& map) const {
    double squares = 0;
    for (std::size_t i = 0; i < 3; ++i) {
      const std::size_t j = map.sources[i];
      squares += seen[i] - 2 * map.gains[i] * both[i][j] + map.gains[i] * map.gains[i] * right[j];
    }
    return squares;
  }
};

}  // namespace

bool AxisMap::moves_axes() const {
  return !std::ranges::is_sorted(sources) || std::ranges::min(gains) < 0;
}

std::string AxisMap::in_words(const std::array<std::string_view, 3>& axes) const {
  const auto [least, largest] = std::ranges::minmax(gains);
  if (!moves_axes() && largest < 1.05 * least)
    return fmt::format("each axis reads {:.3g} times what it should", gains[0]);
  std::vector<std::string> parts;
  for (std::size_t i = 0; i < 3; ++i) {
    if (sources[i] == i && gains[i] == 1) continue;
    std::string factor = gains[i] < 0 ? "−" : "";
    if (std::abs(gains[i]) != 1) factor += fmt::format("{:.3g} times ", std::abs(gains[i]));
    parts.push_back(fmt::format("{} reads {}{}", axes[i], factor, axes[sources[i]]));
  }
  return fmt::format("{}", fmt::join(parts, ", "));
}

std::optional<AxisMap> find_axis_map(std::span<const VectorPair> pairs) {
  constexpr double kFewestPairs = 30;
  constexpr double kLeastExplained = 0.85;
  const Moments moments(pairs);
  if (moments.count < kFewestPairs) return std::nullopt;
  const auto score_of = [&](const std::array<std::size_t, 3>& sources) {
    double score = 0;
    // Two axes may move alike, so one that stays in its place counts for more.
    for (std::size_t i = 0; i < 3; ++i)
      score += moments.explained(i, sources[i]) + (sources[i] == i ? 0.1 : 0);
    return score;
  };
  AxisMap map;
  for (auto sources = map.sources; std::ranges::next_permutation(sources).found;) {
    if (score_of(sources) > score_of(map.sources)) map.sources = sources;
  }

  for (std::size_t i = 0; i < 3; ++i) {
    const std::size_t source = map.sources[i];
    if (moments.explained(i, source) >= kLeastExplained) {
      map.gains[i] = moments.gain(i, source);
    } else if (moments.right[source] > 0.1 * std::ranges::max(moments.right)) {
      return std::nullopt;
    }
  }
  // A body's own acceleration may go with its tilt, as a scale error would, but it leaves more.
  constexpr double kMostLeft = 1.0 / 4;
  const bool is_identity = !map.moves_axes() && map.gains == AxisMap().gains;
  if (is_identity || moments.misfit(map) > kMostLeft * moments.misfit({})) return std::nullopt;
  return map;
}

}  // namespace hil::diagnosis
