#include "plant_sim/logs/formats/dataflash/units.hpp"

#include <cmath>

#include <fmt/format.h>

#include "plant_sim/logs/formats/common/bytes.hpp"
#include "plant_sim/logs/formats/common/text.hpp"

namespace hil::sim::formats::dataflash {
namespace {

std::string_view usual_spelling(std::string_view unit) {
  static const std::map<std::string_view, std::string_view> spellings{
      {"UNKNOWN", ""},       {"instance", ""},   {"deglatitude", "deg"}, {"deglongitude", "deg"},
      {"degheading", "deg"}, {"Gauss", "gauss"}, {"m/s/s", "m/s^2"}};
  const auto found = spellings.find(unit);
  return found == spellings.end() ? unit : found->second;
}

/// A board's constants are floats, so it logs 1e-7 as 1.00000001169e-7. That would move a longitude
/// by up to 0.2 m.
double as_it_was_written(double multiplier) {
  const auto narrow = static_cast<float>(multiplier);
  if (narrow != multiplier) return multiplier;
  return to_number<double>(fmt::format("{}", narrow)).value_or(multiplier);
}

}  // namespace

void Units::learn(const Format& format, std::string_view body) {
  constexpr std::size_t kTimeBytes = 8;
  if (body.size() <= kTimeBytes) return;
  const char key = body[kTimeBytes];
  const std::string_view rest = body.substr(kTimeBytes + 1);
  if (format.name == "UNIT") units_[key] = usual_spelling(text_in(rest));
  if (format.name == "MULT" && rest.size() == sizeof(double))
    multipliers_[key] = as_it_was_written(load<double>(rest.data()));
  if (format.name == "FMTU" && rest.size() == 32) {
    keys_[static_cast<std::uint8_t>(key)] = {std::string(text_in(rest.substr(0, 16))),
                                             std::string(text_in(rest.substr(16)))};
  }
}

MemberUnit Units::of_member(std::size_t id, std::size_t member) const {
  const Keys& keys = keys_.at(id);
  if (member >= keys.units.size() || member >= keys.multipliers.size()) return {};
  if (keys.units[member] == '#') return {.name = "", .is_instance = true};

  // A multiplier of 0 stands for none.
  const auto unit = units_.find(keys.units[member]);
  const auto multiplier = multipliers_.find(keys.multipliers[member]);
  if (unit == units_.end() || unit->second.empty() || multiplier == multipliers_.end()) return {};
  return {unit->second, std::isnormal(multiplier->second) ? multiplier->second : 1};
}

}  // namespace hil::sim::formats::dataflash
