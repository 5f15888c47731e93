#include "plant_sim/channels/units.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <numbers>
#include <span>
#include <string>

#include <boost/algorithm/string.hpp>

#include "estimator/filters/constants.hpp"

namespace hil::sim {
namespace {

struct Spellings {
  std::string_view names;  ///< In lower case, with a space before and after each.
  double per_si;
};

using filters::kDegreesPerRadian;
using filters::kStandardGravity;

constexpr std::array kTimes{
    Spellings{" s sec secs second seconds ", 1},
    Spellings{" ms msec millis millisecond milliseconds ", 1e3},
    Spellings{" us µs μs usec micros microsecond microseconds ", 1e6},
    Spellings{" ns nsec nanos nanosecond nanoseconds ", 1e9},
    Spellings{" min minute minutes ", 1.0 / 60},
    Spellings{" h hr hour hours ", 1.0 / 3600},
    Spellings{" day days ", 1.0 / 86400},
};
constexpr std::array kAngles{
    Spellings{" rad rads radian radians ", 1},
    Spellings{" mrad ", 1e3},
    Spellings{" urad µrad μrad ", 1e6},
    Spellings{" deg degs ° º degree degrees grad ", kDegreesPerRadian},
    Spellings{" mdeg ", 1e3 * kDegreesPerRadian},
};
constexpr std::array kLengths{
    Spellings{" m meter meters metre metres ", 1},
    Spellings{" cm ", 1e2},
    Spellings{" mm ", 1e3},
    Spellings{" km ", 1e-3},
    Spellings{" ft ", 1 / 0.3048},
};
constexpr std::array kAngularRates{
    Spellings{" dps ", kDegreesPerRadian},
    Spellings{" mdps ", 1e3 * kDegreesPerRadian},
    Spellings{" rpm ", 30 / std::numbers::pi},
};
constexpr std::array kAccelerations{
    Spellings{" g ", 1 / kStandardGravity},
    Spellings{" mg ", 1e3 / kStandardGravity},
    Spellings{" ug µg μg ", 1e6 / kStandardGravity},
};
constexpr std::array kSpeeds{
    Spellings{" kn kt kts knot knots ", 3600.0 / 1852},
    Spellings{" kph kmh ", 3.6},
    Spellings{" mph ", 3600 / 1609.344},
};
constexpr std::array kMagneticFields{
    Spellings{" ut µt μt microtesla ", 1},
    Spellings{" t tesla ", 1e-6},
    Spellings{" mt ", 1e-3},
    Spellings{" nt ", 1e3},
    Spellings{" g ga gs gauss ", 1e-2},
    Spellings{" mg mga mgauss milligauss ", 10},
};
constexpr std::array kPressures{
    Spellings{" pa ", 1},
    Spellings{" hpa mbar ", 1e-2},
    Spellings{" kpa ", 1e-3},
    Spellings{" bar ", 1e-5},
};
constexpr std::array kVoltages{Spellings{" v ", 1}, Spellings{" mv ", 1e3}};
constexpr std::array kCurrents{Spellings{" a ", 1}, Spellings{" ma ", 1e3}};

/// How the units of one dimension are written: by name, or as another unit over a power of time.
struct Family {
  std::string_view unit;
  std::string_view examples;
  std::span<const Spellings> names;
  std::span<const Spellings> per_time{};
  int power = 0;
};

/// In the order of Dimension.
constexpr std::array kFamilies{
    Family{"s", R"(s, ms, us, ns, or a tick such as "100 us")", kTimes},
    Family{"rad", "rad or deg", kAngles},
    Family{"rad/s", R"(rad/s, deg/s, or a count such as "8.75 mdps")", kAngularRates, kAngles, 1},
    Family{"m/s²", R"(m/s^2, g, or a count such as "0.061 mg")", kAccelerations, kLengths, 2},
    Family{"m", "m, cm, mm, km or ft", kLengths},
    Family{"m/s", "m/s, cm/s, km/h or knots", kSpeeds, kLengths, 1},
    Family{"µT", R"(uT, nT, T, gauss, or a count such as "1.5 mgauss")", kMagneticFields},
    Family{"Pa", "Pa, hPa, kPa or bar", kPressures},
    Family{"V", "V or mV", kVoltages},
    Family{"A", "A or mA", kCurrents},
};

const Family& family_of(Dimension dimension) {
  return kFamilies.at(static_cast<std::size_t>(dimension));
}

/// In lower case and without spaces, with "per" as a slash and powers as plain digits.
std::string normal_form(std::string_view name) {
  std::string word = boost::to_lower_copy(std::string(name), std::locale::classic());
  for (const auto& [from, to] : {std::pair{" per ", "/"},
                                 {"/s/s", "/s2"},
                                 {"²", "2"},
                                 {"¹", "1"},
                                 {"⁻", "-"},
                                 {"^", ""},
                                 {"*", ""},
                                 {"·", ""},
                                 {" ", ""}})
    boost::replace_all(word, from, to);
  return word;
}

std::optional<double> look_up(std::span<const Spellings> table, std::string_view word) {
  const std::string padded = std::string(1, ' ').append(word).append(1, ' ');
  const auto found = std::ranges::find_if(table, [&](const Spellings& one) {
    return one.names.find(padded) != std::string_view::npos;
  });
  return found == table.end() ? std::nullopt : std::optional(found->per_si);
}

/// Such as "deg/s" and "rads-1" for a power of 1, or "m/s2" and "ms-2" for 2.
std::optional<double> look_up_per_time(std::span<const Spellings> table, int power,
                                       std::string_view word) {
  const bool is_product = word.ends_with(power == 1 ? "-1" : "-2");
  if (!is_product && power == 2 && !word.ends_with('2')) return std::nullopt;
  word.remove_suffix(is_product ? 2 : static_cast<std::size_t>(power - 1));
  for (std::size_t cut = 1; cut < word.size(); ++cut) {
    if (!is_product && word[cut] != '/') continue;
    const std::optional<double> above = look_up(table, word.substr(0, cut));
    const std::optional<double> below = look_up(kTimes, word.substr(is_product ? cut : cut + 1));
    if (above && below) return *above / (power == 1 ? *below : *below * *below);
  }
  return std::nullopt;
}

/// The first unit of this name among the dimensions from `first` to `last`.
std::optional<Unit> look_up_among(std::string_view name, Dimension first, Dimension last) {
  const std::string word = normal_form(name);
  for (auto i = static_cast<int>(first); i <= static_cast<int>(last); ++i) {
    const auto dimension = static_cast<Dimension>(i);
    const Family& family = family_of(dimension);
    std::optional<double> per_si = look_up(family.names, word);
    if (!per_si && family.power != 0)
      per_si = look_up_per_time(family.per_time, family.power, word);
    if (per_si) return Unit{dimension, *per_si};
  }
  return std::nullopt;
}

}  // namespace

std::string_view unit_of(Dimension dimension) {
  return family_of(dimension).unit;
}

std::string_view examples_of(Dimension dimension) {
  return family_of(dimension).examples;
}

std::optional<Scale> parse_scale(std::string_view text, std::optional<Dimension> dimension) {
  double worth = 1;
  // from_chars would take the start of "nanoseconds" for a NaN.
  const bool is_word = !text.empty() && std::isalpha(static_cast<unsigned char>(text.front())) != 0;
  const std::string_view name(
      is_word ? text.begin() : std::from_chars(text.begin(), text.end(), worth).ptr, text.end());
  Scale scale{1 / worth, name.size() < text.size(), dimension};
  if (!scale.is_count || !name.empty()) {
    const std::optional<Unit> unit = look_up_among(name, dimension.value_or(Dimension::kTime),
                                                   dimension.value_or(Dimension::kCurrent));
    if (!unit) return std::nullopt;
    scale.per_si = unit->per_si / worth;
    scale.dimension = unit->dimension;
  }
  return worth > 0 && std::isnormal(scale.per_si) ? std::optional(scale) : std::nullopt;
}

std::optional<Unit> find_unit(std::string_view name) {
  return look_up_among(name, Dimension::kTime, Dimension::kAcceleration);
}

bool looks_like_a_unit(std::string_view name) {
  constexpr std::array kRaw{Spellings{" lsb raw adc bits count counts tick ticks v mv ", 0}};
  const std::string word = normal_form(name);
  return word.find('/') != std::string::npos || look_up(kRaw, word) || find_unit(name);
}

std::optional<Unit> unit_that_ends(std::string_view name, Dimension dimension) {
  constexpr std::size_t kLongestUnit = 32;
  const auto is_capital = [](char letter) { return letter >= 'A' && letter <= 'Z'; };
  for (std::size_t start = name.size() - std::min(name.size(), kLongestUnit); start < name.size();
       ++start) {
    // A column may be called "millis", but one called "g" is hardly a unit.
    const bool starts_a_word =
        start == 0 ? dimension == Dimension::kTime
                   : std::string_view("_ /").find(name[start - 1]) != std::string_view::npos ||
                         (is_capital(name[start]) && !is_capital(name[start - 1]) &&
                          start + 1 < name.size());
    if (!starts_a_word) continue;
    std::string tail(name.substr(start));
    std::ranges::replace(tail, '_', '/');
    const std::optional<Unit> unit = find_unit(tail);
    if (unit && unit->dimension == dimension) return unit;
  }
  return std::nullopt;
}

}  // namespace hil::sim
