#pragma once

#include <filesystem>
#include <map>

#include "hil/plan.hpp"
#include "hil/scenario/linear_system.hpp"
#include "hil/scenario/sensors.hpp"
#include "plant_sim/plant.hpp"

namespace hil {

class Fmu;
class Formulas;
struct PlantEquations;

namespace sim {
struct MergePlan;
}

inline constexpr std::array<std::string_view, 3> kGyroBiasNames{"bias_x", "bias_y", "bias_z"};

/// A scenario's plant, with its sensors and its timing, since a replay brings all three.
struct PlantSection {
  double rate_hz = 0;
  std::uint64_t samples = 0;
  bool may_have_gaps = false;  ///< Whether samples may lie several periods apart.
  std::vector<std::string> states;
  std::vector<std::string> inputs;
  std::vector<SensorSection> sensors;
  std::optional<LinearSystem> linear;
  std::function<std::unique_ptr<sim::Plant>(std::uint64_t seed)> make;

  /// The absolute path that each key, by its dotted name, stands for.
  std::map<std::string, std::filesystem::path> files;

  /// The keys of the plant that a fault may change, and the states that it may disturb. Each
  /// disturbance is what a rate of change of 1 adds to the state over a period.
  Words parameters{};
  std::function<std::vector<double>(std::size_t state)> push_on_state{};
  std::function<std::vector<double>(std::size_t input)> push_on_input{};

  std::vector<sim::Channel> channels{};  ///< What is known of the states, by name.
  std::optional<ReplayFindings> replay{};

  /// Of a plant that has named constants in place of `parameters`. It blames the node unless a
  /// fault can change the constant of that name.
  std::function<void(const std::string& name, const Node&)> require_constant{};

  std::shared_ptr<const PlantEquations> equations{};  ///< Of a plant of that type.

  /// Of a plant of the type "fmu". Unless its file was given, it is null and `make` throws.
  std::optional<std::shared_ptr<const Fmu>> fmu{};

  /// Whether its states east, north and up are a position on the Earth, which firmware may then
  /// give in other coordinates.
  bool has_coordinates = false;
  std::optional<sim::Geodetic> origin{};

  struct SimulatedBody {
    sim::Surroundings surroundings;
    bool has_wheels = false;
    bool has_wings = false;
  };
  std::optional<SimulatedBody> body{};  ///< Of a rigid body or a vehicle.

  std::shared_ptr<const Formulas> formulas{};   ///< Null in a section that a program has filled in.
  std::shared_ptr<const sim::MergePlan> log{};  ///< What a replay reads.

  /// Of a replay: the section for another scenario that reads the logs in the same way, with no
  /// second survey of them. For any other scenario it gives nothing.
  std::function<std::optional<PlantSection>(const Node& root)> read_again{};

  /// Of a plant that brings its own solver. It gives a warning where that is too coarse.
  std::function<std::optional<std::string>()> test_accuracy{};

  double duration_s() const { return static_cast<double>(samples) / rate_hz; }

  /// The states, and then the gyro's bias where that is known.
  std::vector<std::string> truth() const;
};

/// Relative paths start at `folder`.
PlantSection read_plant(const Node& root, const std::filesystem::path& folder);

/// The same, with the file for a plant of the type "fmu".
PlantSection read_plant(const Node& root, const std::filesystem::path& folder,
                        const std::shared_ptr<const Fmu>& fmu);

// For the readers of each type of plant.
inline constexpr double kLongestRunS = 1e9;

/// A section with the rate and the number of samples that "rate_hz" and "duration_s" give.
PlantSection read_timing(const Node& root);

}  // namespace hil
