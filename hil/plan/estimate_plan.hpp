#pragma once

#include <algorithm>
#include <map>

#include "plant_sim/channels/channel.hpp"
#include "plant_sim/channels/frames.hpp"
#include "plant_sim/channels/geodesy.hpp"

namespace hil {

/// A row of L: a weighted sum of the plant's states, scored as one more state.
struct Combination {
  std::string name;
  std::vector<double> weights;  ///< One for each of the first elements of the truth.
};

/// What is needed to work out, from truth and readings, the disturbances that an H∞ filter met and
/// the energy that it gives them. Its states are the first of the truth. Matrices go row by row.
struct EnergyModel {
  double gamma = 0;
  double error_weight = 1;  ///< The period for a continuous filter, whose energies are integrals.
  std::vector<double> A;
  std::vector<double> B;
  std::vector<double> C;
  std::vector<double> L;
  std::vector<double> x0;
  std::vector<double> initial_weight;  ///< These three are the inverses of P0, Q and R.
  std::vector<double> process_weight;
  std::vector<double> sensor_weight;
};

/// The type of an estimator that is the user's own.
inline constexpr std::string_view kExternal = "external";

inline constexpr std::string_view kWhyBinary64 =
    "latitude and longitude need binary64, as binary32 rounds them by up to a metre";

/// What firmware uses in place of SI units, east-north-up and forward-left-up.
struct Conventions {
  sim::Frames frames{};
  std::map<std::string, sim::Scale> units{};  ///< By the name of a sensor, an input or an output.

  /// What firmware calls an output, where that is not the bench's name: "down" for "up".
  std::map<std::string, std::string> names{};
  std::optional<sim::Geodetic> origin{};  ///< Where a unit is geodetic.

  const std::string& name_of(const std::string& output) const {
    const auto found = names.find(output);
    return found == names.end() ? output : found->second;
  }

  std::vector<std::string> names_of(std::vector<std::string> outputs) const {
    for (std::string& output : outputs) output = name_of(output);
    return outputs;
  }

  /// Whether a latitude and a longitude travel over the link.
  bool has_latitude() const {
    return std::ranges::any_of(units, [](const auto& unit) {
      return unit.second.is_geodetic && unit.first != sim::kPositionNames[2];
    });
  }

  sim::Scale unit_of(const std::string& name) const {
    const auto found = units.find(name);
    return found == units.end() ? sim::Scale() : found->second;
  }

  std::vector<sim::Scale> units_of(std::span<const std::string> values) const {
    std::vector<sim::Scale> scales;
    for (const std::string& name : values) scales.push_back(unit_of(name));
    return scales;
  }
};

/// What one estimator answers with. An output is scored against the truth of the same name.
struct EstimatePlan {
  std::string name;
  std::string type;
  std::vector<std::string> outputs;
  std::vector<Combination> combinations{};
  std::optional<EnergyModel> energy{};
  std::optional<double> tolerance{};  ///< Of a compared one: how far the target may be from it.

  /// What is known of its outputs and of the true states, by name. The rest are scalars.
  std::vector<sim::Channel> channels{};

  Conventions conventions{};        ///< Its records have already been converted from them.
  std::optional<double> rate_hz{};  ///< Where it does not answer each sample.

  /// The delay that it allows for, by sensor. Only a reference estimator tells that.
  std::map<std::string, double> delays_s{};

  // The rest is for firmware that knows nothing of the bench.

  /// It owes no first answer before the scored time.
  bool starts_in_its_own_time = false;
  bool has_fixed_conventions = false;  ///< Its protocol gives them, and not the scenario.
  std::string stands_in_for{};  ///< The reference estimator that the scenario names, if it does.

  std::optional<sim::Frames>
      sensor_frames{};                 ///< Where its readings are not in conventions.frames.
  std::vector<std::string> flipped{};  ///< The values whose units include a declared sign of −1.
  std::vector<std::string> units_in_messages{};  ///< The outputs whose messages give their units.

  sim::Frames frames_of_sensors() const { return sensor_frames.value_or(conventions.frames); }
};

}  // namespace hil
