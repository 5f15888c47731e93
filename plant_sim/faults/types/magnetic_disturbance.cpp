// A field that is fixed in the world, and so turns in the sensor's axes as the body does.
#include <algorithm>
#include <cmath>

#include "plant_sim/channels/channel.hpp"
#include "plant_sim/faults/catalogue.hpp"
#include "plant_sim/views.hpp"

namespace hil::sim {
namespace {

struct MagneticSource {
  Varying field;
  Eigen::Quaterniond mounting;
  std::vector<std::size_t> orientation;  ///< These two are places in the truth.
  std::vector<std::size_t> position{};   ///< None for a field that is the same everywhere.
  Eigen::Vector3d centre = Eigen::Vector3d::Zero();
  double radius = 1;
};

class MagneticDisturbance final : public SensorFault {
 public:
  explicit MagneticDisturbance(MagneticSource source) : source_(std::move(source)) {}

  bool apply(Reading& reading) override {
    source_.field.follow(reading.observed);
    // Through a gap in a log's truth, the last value stands.
    if (const Eigen::Vector3d now = field_at_sensor(reading.truth); now.allFinite()) added_ = now;
    as_vector(reading.values) += added_;
    return reading.present;
  }

 private:
  Eigen::Vector3d field_at_sensor(std::span<const double> truth) const {
    const std::vector<std::size_t>& q = source_.orientation;
    Eigen::Quaterniond body(truth[q[0]], truth[q[1]], truth[q[2]], truth[q[3]]);
    body.coeffs() /= body.norm();
    Eigen::Vector3d field =
        (body * source_.mounting).conjugate() * Eigen::Vector3d(source_.field.values().data());
    if (source_.position.empty()) return field;
    const std::vector<std::size_t>& p = source_.position;
    const double radii =
        (Eigen::Vector3d(truth[p[0]], truth[p[1]], truth[p[2]]) - source_.centre).norm() /
        source_.radius;
    return field / (1 + radii * radii * radii);  // Far away it falls off as a dipole's does.
  }

  MagneticSource source_;
  Eigen::Vector3d added_ = Eigen::Vector3d::Zero();
};

std::vector<std::size_t> require_truths(std::span<const std::string_view> names,
                                        std::string_view key, std::string_view cause,
                                        const FaultSettings& settings) {
  std::vector<std::size_t> places;
  for (const std::string_view name : names) {
    const std::optional<std::size_t> place = settings.find_truth(name);
    if (!place) settings.refuse(key, cause);
    places.push_back(*place);
  }
  return places;
}

FaultFactory read_magnetic_disturbance(const FaultSettings& settings) {
  MagneticSource source{
      .field = settings.varying_world_vector("field"),
      .mounting = settings.require_instrument({Instrument::kMagnetometer}, "magnetometer").mounting,
      .orientation =
          require_truths(kQuaternionNames, "type", "it needs the true orientation", settings)};
  if (settings.has("position") || settings.has("radius_m")) {
    source.position =
        require_truths(kPositionNames, "position", "it needs the true position", settings);
    source.centre = Eigen::Vector3d(settings.world_vector("position").data());
    source.radius = settings.number("radius_m", 1e-6);
  }
  return
      [=](const RandomStream& /*stream*/) { return std::make_unique<MagneticDisturbance>(source); };
}

}  // namespace

std::vector<FaultType> magnetic_disturbance_fault_types() {
  return {{"magnetic_disturbance", {"field", "position", "radius_m"}, read_magnetic_disturbance}};
}

}  // namespace hil::sim
