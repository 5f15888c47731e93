#include "hil/scoring/diagnosis/sensor_axes.hpp"

#include <cmath>

#include <fmt/format.h>

#include "estimator/filters/constants.hpp"
#include "hil/scoring/diagnosis/axis_map.hpp"

namespace hil::diagnosis {
namespace {

using sim::Channel;
using sim::Dimension;
using sim::Rotation;
using VectorPairs = std::vector<VectorPair>;

constexpr sim::VectorNames kBodyAxes{"x", "y", "z"};

/// The rows of the evidence, as vectors that can be held against each other.
class Vectors {
 public:
  Vectors(const Plan& plan, const Evidence& evidence)
      : tables_(evidence.tables()),
        outputs_(plan.estimate.outputs.size()),
        truths_(plan.truth.size()),
        true_channels_(sim::channels_of(plan.truth)),
        output_channels_(
            sim::channels_of_outputs(plan.estimate.outputs, plan.truth, plan.estimate.channels)),
        true_orientation_(sim::find_orientation(true_channels_)),
        orientation_(sim::find_orientation(output_channels_)) {}

  bool has_true_orientation() const { return true_orientation_ != nullptr; }
  bool has_orientation() const { return orientation_ != nullptr; }

  /// Turns in the body frame over some 20 ms, as the truth made them and as the gyroscope or the
  /// estimate has them.
  VectorPairs turns(bool of_estimate) const {
    const auto turn = [](const Rotation& from, const Rotation& to) {
      return sim::rotation_vector(sim::rotation_between(sim::conjugate(from), sim::conjugate(to)));
    };
    VectorPairs pairs;
    for (std::size_t i = 0; i + 3 <= tables_.turning.size(); i += 3) {
      const Row from = tables_.turning[i];
      const Row to = tables_.turning[i + 2];
      Vector3 seen{};
      for (std::size_t axis = 0; axis < 3; ++axis)
        seen[axis] = to.last(3)[axis] - from.last(3)[axis];
      if (of_estimate) seen = turn(orientation_->rotation(from), orientation_->rotation(to));
      pairs.push_back({turn(true_rotation(from), true_rotation(to)), seen});
    }
    return pairs;
  }

  /// What an accelerometer at rest would read, against what one reads or the estimate implies.
  VectorPairs gravities(const Channel* accelerometer) const {
    const auto at_rest = [](const Rotation& q) {
      return sim::rotated(sim::conjugate(q), {0, 0, filters::kStandardGravity});
    };
    return of_scored_rows([&](Row row) {
      return VectorPair{at_rest(true_rotation(row)), accelerometer != nullptr
                                                         ? reading(row, *accelerometer)
                                                         : at_rest(orientation_->rotation(row))};
    });
  }

  /// The mean reading in g, if that points up and is not 1. A body's own acceleration averages out.
  std::optional<double> wrong_gravity(const Channel& accelerometer) const {
    const Vector3 mean = mean_in_world(accelerometer, {0, 1, 2}, {1, 1, 1});
    const double size = mean[2] / filters::kStandardGravity;
    const bool points_up = std::hypot(mean[0], mean[1]) < 0.1 * mean[2];
    return points_up && std::abs(size - 1) > 0.08 ? std::optional(size) : std::nullopt;
  }

  /// The field is constant in the world. It is taken as the mean of the readings there, with their
  /// axes in the order and the signs that give the longest mean.
  VectorPairs fields(const Channel& magnetometer) const {
    Vector3 field{};
    std::array<std::size_t, 3> order{0, 1, 2};
    do {
      // Flipping all three axes gives a constant field too, so z keeps its sign.
      for (const Vector3& signs : {Vector3{1, 1, 1}, {-1, 1, 1}, {1, -1, 1}, {-1, -1, 1}}) {
        const Vector3 mean = mean_in_world(magnetometer, order, signs);
        if (std::hypot(mean[0], mean[1], mean[2]) > 1.01 * std::hypot(field[0], field[1], field[2]))
          field = mean;
      }
    } while (std::ranges::next_permutation(order).found);
    return of_scored_rows([&](Row row) {
      return VectorPair{sim::rotated(sim::conjugate(true_rotation(row)), field),
                        reading(row, magnetometer)};
    });
  }

  VectorPairs in_world(const Channel& sensor, const sim::VectorNames& names) const {
    const sim::VectorPlaces places = sim::find_vector(true_channels_, names);
    if (!places[0] || !places[1] || !places[2]) return {};
    return of_scored_rows([&](Row row) {
      const Row truth = row.subspan(outputs_);
      return VectorPair{{truth[*places[0]], truth[*places[1]], truth[*places[2]]},
                        reading(row, sensor)};
    });
  }

 private:
  using Row = std::span<const double>;

  template <typename PairOf>
  VectorPairs of_scored_rows(const PairOf& pair_of) const {
    VectorPairs pairs(tables_.scored.size());
    for (std::size_t i = 0; i < pairs.size(); ++i) pairs[i] = pair_of(tables_.scored[i]);
    return pairs;
  }

  Rotation true_rotation(Row row) const {
    return true_orientation_->rotation(row.subspan(outputs_));
  }

  Vector3 reading(Row row, const Channel& sensor) const {
    const Row values = row.subspan(outputs_ + truths_ + sensor.parts[0].place);
    return {values[0], values[1], values[2]};
  }

  Vector3 mean_in_world(const Channel& sensor, const std::array<std::size_t, 3>& order,
                        const Vector3& signs) const {
    Vector3 mean{};
    double count = 0;
    for (std::size_t row = 0; row < tables_.scored.size(); ++row) {
      const Vector3 v = reading(tables_.scored[row], sensor);
      const Vector3 world =
          sim::rotated(true_rotation(tables_.scored[row]),
                       {signs[0] * v[order[0]], signs[1] * v[order[1]], signs[2] * v[order[2]]});
      if (!std::isfinite(world[0] + world[1] + world[2])) continue;
      ++count;
      for (std::size_t i = 0; i < 3; ++i) mean[i] += (world[i] - mean[i]) / count;
    }
    return mean;
  }

  const Evidence::Tables& tables_;
  std::size_t outputs_;
  std::size_t truths_;
  std::vector<Channel> true_channels_;
  std::vector<Channel> output_channels_;
  const Channel* true_orientation_;
  const Channel* orientation_;
};

VectorPairs pairs_of(const Channel& sensor, const Vectors& vectors, const Evidence& evidence) {
  if (sensor.frame == Channel::Frame::kWorld) {
    return vectors.in_world(
        sensor, sensor.dimension == Dimension::kSpeed ? sim::kVelocityNames : sim::kPositionNames);
  }
  if (!vectors.has_true_orientation()) return {};
  if (sensor.name == evidence.gyroscope()) return vectors.turns(false);
  if (sensor.dimension == Dimension::kAcceleration) return vectors.gravities(&sensor);
  return sensor.dimension == Dimension::kMagneticField ? vectors.fields(sensor) : VectorPairs();
}

/// The accelerometer of a multirotor or a pendulum misses much of a tilt, and is sound all the
/// same.
bool may_be_its_own_motion(const Channel& sensor, const AxisMap& map) {
  const auto [least, largest] =
      std::minmax({std::abs(map.gains[0]), std::abs(map.gains[1]), std::abs(map.gains[2])});
  return sensor.dimension == Dimension::kAcceleration && least < 0.8 * std::min(largest, 1.0);
}

const char* kind_of(const AxisMap& map) {
  return map.moves_axes() ? "axes" : "scale";
}

}  // namespace

std::vector<Diagnosis> sensors_against_truth(const Plan& plan, const Evidence& evidence) {
  const Vectors vectors(plan, evidence);
  std::vector<Diagnosis> all;
  for (const Channel& sensor : RecordLayout(plan).reading_channels()) {
    if (sensor.parts.size() != 3) continue;
    const auto add = [&](const char* kind, const std::string& finding) {
      all.push_back(
          {kind,
           fmt::format("The {} of {} do not fit the truth: {}. {}",
                       sensor.dimension == Dimension::kSpeed ? "velocities" : "readings",
                       sensor.name, finding,
                       plan.replay ? "Check that sensor's columns, unit and frame, and the truth's."
                                   : "The scenario's sensor or one of its faults does that."),
           {}});
    };
    const bool is_in_world = sensor.frame == Channel::Frame::kWorld;
    const std::optional<AxisMap> map = find_axis_map(pairs_of(sensor, vectors, evidence));
    if (map && !may_be_its_own_motion(sensor, *map)) {
      add(kind_of(*map), map->in_words(is_in_world ? sim::kPositionNames : kBodyAxes));
    } else if (sensor.dimension == Dimension::kAcceleration && !is_in_world &&
               vectors.has_true_orientation()) {
      if (const std::optional<double> size = vectors.wrong_gravity(sensor))
        add("scale", fmt::format("gravity reads {:.3g} times what it should", *size));
    }
  }
  return all;
}

std::optional<Diagnosis> misread_sensor(const Plan& plan, const Evidence& evidence) {
  const Vectors vectors(plan, evidence);
  if (!vectors.has_true_orientation() || !vectors.has_orientation()) return std::nullopt;
  const auto finding = [](const AxisMap& map, std::string_view subject) {
    return Diagnosis{kind_of(map),
                     fmt::format("The estimate {}: {}. No key declares that, so look for it in the "
                                 "firmware's driver.",
                                 subject, map.in_words(kBodyAxes)),
                     {}};
  };
  const std::optional<AxisMap> of_turns =
      evidence.gyroscope() ? find_axis_map(vectors.turns(true)) : std::nullopt;
  const std::optional<AxisMap> of_tilts = find_axis_map(vectors.gravities(nullptr));
  // The accelerometer would pull the tilt back if the gyroscope alone were misread.
  if (of_turns && of_tilts) {
    return Diagnosis{
        kind_of(*of_turns),
        fmt::format("The estimate turns and tilts on wrong axes: {}. Check the order, signs and "
                    "units of its outputs, and how the firmware takes its sensors to be mounted.",
                    of_turns->in_words(kBodyAxes)),
        {}};
  }
  if (of_turns)
    return finding(*of_turns,
                   fmt::format("turns as if the firmware misread {}", *evidence.gyroscope()));
  if (!of_tilts || !of_tilts->moves_axes()) return std::nullopt;
  return finding(*of_tilts, "tilts as if the firmware misread the accelerometer");
}

}  // namespace hil::diagnosis
