#include "hil/scenario/colour.hpp"

#include <fmt/format.h>

#include "hil/scenario/keys.hpp"

namespace hil {
namespace {

sim::Autoregression read_autoregression(const Node& node) {
  constexpr std::size_t kHighestOrder = 10'000;
  const std::optional<Node> ar = node.find("ar");
  const std::vector<double> coefficients = ar ? ar->numbers() : std::vector<double>();
  if (coefficients.size() > kHighestOrder) node.fail_at("ar", "the order can be at most 10,000");
  sim::Autoregression colour(coefficients, node.number_or("gain", 1));
  if (!colour.is_stationary()) {
    node.fail_at("ar", "the noise would grow without end: a root is not inside the unit circle");
  }
  return colour;
}

}  // namespace

Key colour_key() {
  const Keys filter{{"ar", shape::numbers(), "w[k] = a1·w[k−1] + ... + gain·r[k]"},
                    {"gain", shape::number()}};
  return {"colour", shape::one_or_list(shape::object(filter)), "Of w."};
}

std::vector<sim::Autoregression> read_colour(const Node& node, const LinearSystem& system) {
  if (system.Q_is_density) node.fail("coloured noise is made sample by sample: give Q, not Q_psd");
  const auto noises = static_cast<std::size_t>(system.G.cols());
  const std::vector<Node> nodes = node.is_list() ? node.elements() : std::vector(noises, node);
  if (nodes.size() != noises) {
    node.fail(fmt::format("must have an entry for each of the {} columns of G", noises));
  }
  std::vector<sim::Autoregression> colour;
  std::ranges::transform(nodes, std::back_inserter(colour), read_autoregression);
  return colour;
}

}  // namespace hil
