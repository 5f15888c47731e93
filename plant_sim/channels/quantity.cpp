#include "plant_sim/channels/quantity.hpp"

#include <charconv>
#include <cmath>
#include <string>
#include <vector>

#include <boost/algorithm/string.hpp>

namespace hil::sim {
namespace {

/// A dimension as another one times a power of time.
struct Powers {
  Dimension base;
  double of_time = 0;
};

Powers powers_of(Dimension dimension) {
  if (dimension == Dimension::kAngularRate) return {Dimension::kAngle, -1};
  if (dimension == Dimension::kSpeed) return {Dimension::kLength, -1};
  if (dimension == Dimension::kAcceleration) return {Dimension::kLength, -2};
  return {dimension};
}

/// The number that a text starts with, and the rest.
std::optional<std::pair<double, std::string>> split_number(std::string_view text) {
  std::string rest = boost::trim_copy(std::string(text));
  for (const char* sign : {"±", "+"}) {
    if (rest.starts_with(sign)) boost::erase_first(rest, sign);
  }
  double number = 0;
  const auto [end, error] = std::from_chars(rest.data(), rest.data() + rest.size(), number);
  if (error != std::errc() || std::isalpha(static_cast<unsigned char>(rest.front())) != 0)
    return std::nullopt;
  return std::pair{number, boost::trim_copy(std::string(end))};
}

/// The parts between slashes, in lower case, with √ for each root and a plain digit for a power.
std::vector<std::string> factors_of(std::string unit) {
  boost::to_lower(unit, std::locale::classic());
  for (const char* nothing : {"rms", " ", "(", ")", "^"}) boost::erase_all(unit, nothing);
  for (const auto& [from, to] : {std::pair{"sqrt", "√"}, {"/rt", "/√"}, {"²", "2"}, {"³", "3"}})
    boost::replace_all(unit, from, to);
  std::vector<std::string> factors;
  return boost::split(factors, unit, boost::is_any_of("/"));
}

/// Divides by a unit of time or by Hz, or by its root or power. Gives false for any other word.
bool divide_by(std::string word, double& value, double& power_of_time) {
  double power = 1;
  if (word.starts_with("√")) {
    boost::erase_first(word, "√");
    power = 0.5;
  } else if (word.ends_with('2') || word.ends_with('3')) {
    power = word.back() - '0';
    word.pop_back();
  }
  if (word == "hz") {
    power_of_time += power;
    return true;
  }
  const std::optional<Scale> time = parse_scale(word, Dimension::kTime);
  if (!time || time->is_count) return false;
  value *= std::pow(time->per_si, power);
  power_of_time -= power;
  return true;
}

}  // namespace

bool is_quantity(std::string_view text) {
  const auto parts = split_number(text);
  if (!parts || parts->second.empty()) return false;
  return std::string_view("+-*/^<>=!&|?").find(parts->second.front()) == std::string_view::npos;
}

std::optional<double> parse_quantity(std::string_view text, Figure figure,
                                     std::optional<Dimension> dimension) {
  const auto parts = split_number(text);
  if (!parts) return std::nullopt;
  double value = parts->first;
  const std::vector<std::string> factors = factors_of(parts->second);
  if (figure == Figure::kRatio) {
    if (factors.size() != 1 || (factors[0] != "%" && factors[0] != "ppm")) return std::nullopt;
    return value / (factors[0] == "%" ? 1e2 : 1e6);
  }

  // The sensor's own dimension goes first, as it tells a milligauss from a thousandth of g.
  std::optional<Scale> unit = parse_scale(factors[0], dimension);
  if (!unit) unit = parse_scale(factors[0]);
  if (!unit || unit->is_count || !unit->dimension) return std::nullopt;
  value /= unit->per_si;
  Powers powers = powers_of(*unit->dimension);
  for (std::size_t i = 1; i < factors.size(); ++i) {
    if (!divide_by(factors[i], value, powers.of_time)) return std::nullopt;
  }

  powers.of_time += figure == Figure::kDensity ? -0.5 : (figure == Figure::kWalk ? 0.5 : 0);
  const bool fits = dimension ? powers.base == powers_of(*dimension).base &&
                                    powers.of_time == powers_of(*dimension).of_time
                              : powers.of_time == std::round(powers.of_time);
  return fits ? std::optional(value) : std::nullopt;
}

}  // namespace hil::sim
