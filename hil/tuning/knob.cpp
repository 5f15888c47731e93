#include "hil/tuning/knob.hpp"

#include <cmath>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "hil/campaign/variation.hpp"
#include "hil/error.hpp"

namespace hil::tuning {

double Knob::at(double share) const {
  if (scale == Scale::kWhole) return std::round(std::lerp(low, high, share));
  const bool is_logarithmic = scale == Scale::kLogarithmic;
  const double value =
      is_logarithmic ? low * std::pow(high / low, share) : std::lerp(low, high, share);
  // A narrow range far from zero needs more digits.
  const int more = static_cast<int>(std::max(std::log10(std::abs(value) / (high - low)), 0.0));
  return std::clamp(std::stod(fmt::format("{:.{}g}", value, 6 + more)), low, high);
}

double Knob::share_of(double value) const {
  value = std::clamp(value, low, high);
  return scale == Scale::kLogarithmic ? std::log(value / low) / std::log(high / low)
                                      : (value - low) / (high - low);
}

std::string Knob::setting(double value) const {
  return fmt::format("{}={}", path, value);
}

std::optional<double> Knob::value_in(Json scenario) const {
  const Json* value = &place_at(scenario, path, "--vary " + path);
  while (value->is_array() && value->size() == 1) value = &value->front();
  return value->is_number() ? std::optional(value->get<double>()) : std::nullopt;
}

Knob parse_knob(const std::string& text) {
  const auto refusal = [&](std::string_view cause) {
    return InputError(fmt::format("--vary {}: {}", text, cause));
  };
  Knob::Scale scale = Knob::Scale::kLinear;
  if (text.ends_with(":log")) scale = Knob::Scale::kLogarithmic;
  if (text.ends_with(":whole")) scale = Knob::Scale::kWhole;
  Range range;
  try {
    range = parse_range(scale == Knob::Scale::kLinear ? text : text.substr(0, text.rfind(':')));
  } catch (const InputError&) {
    throw refusal("this is not PATH=LOW:HIGH[:log|:whole], with two numbers that differ");
  }
  const auto [low, high] = std::minmax(range.low, range.high);
  if (!std::isfinite(high - low)) throw refusal("the range is too wide");
  if (scale == Knob::Scale::kLogarithmic && !(low >= 1e-150 && high <= 1e150))
    throw refusal("a logarithmic range must be above zero, within 1e-150 to 1e150");
  if (scale == Knob::Scale::kWhole && (low != std::round(low) || high != std::round(high)))
    throw refusal("both ends must be whole numbers");
  const std::string section = range.path.substr(0, range.path.find('.'));
  for (const char* yardstick : {"seed", "checks", "requirements", "score", "duration_s"}) {
    if (section == yardstick) throw refusal("this would change how a trial is judged");
  }
  return {range.path, low, high, scale};
}

}  // namespace hil::tuning
