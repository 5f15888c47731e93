#include "plant_sim/plants/vehicle.hpp"

#include "estimator/filters/constants.hpp"
#include "plant_sim/plants/matrix_parameter.hpp"
#include "plant_sim/plants/vehicle/attitudes.hpp"
#include "plant_sim/plants/vehicle/swell.hpp"
#include "plant_sim/views.hpp"

namespace hil::sim {
namespace {

class Vehicle final : public Plant {
 public:
  using Vector3 = Eigen::Vector3d;
  using Quaternion = Eigen::Quaterniond;

  Vehicle(const VehicleModel& model, std::shared_ptr<const Path> path, std::uint64_t seed)
      : model_(model),
        path_(std::move(path)),
        gust_east_(model.gusts, model.gust_period_s, {seed, "gusts/east"}),
        gust_north_(model.gusts, model.gust_period_s, {seed, "gusts/north"}),
        heave_(wave(model.waves.height_m / 4, {seed, "waves/heave"})),
        roll_(wave(model.waves.roll_deg * filters::kRadiansPerDegree / 2, {seed, "waves/roll"})),
        pitch_(
            wave(model.waves.pitch_deg * filters::kRadiansPerDegree / 2, {seed, "waves/pitch"})) {}

  void step(PlantSample& sample) override {
    Kinematics body = shaken(kinematics_at(sample.time_s), sample.time_s);
    // q and −q are one orientation, but a plot or a difference of the truth should not jump.
    if (body.orientation.dot(last_orientation_) < 0) body.orientation.coeffs() *= -1;
    last_orientation_ = body.orientation;
    as_vector(sample.truth).head<13>() << body.position, body.velocity, body.orientation.w(),
        body.orientation.vec(), body.rate;

    Surroundings now = model_.surroundings;
    now.wind = wind_at(sample.time_s);
    read_instruments(model_.instruments, body, now, sample.readings);
    write_internals(body, sample.internals);
  }

  std::vector<PlantParameter> parameters() const override {
    return {as_parameter("magnetic_field", model_.surroundings.magnetic_field)};
  }

  bool set_parameters(std::span<const PlantParameter> parameters) override {
    assign(model_.surroundings.magnetic_field, parameters[0]);
    return true;
  }

 private:
  Swell wave(double rms, const RandomStream& stream) const {
    return {model_.motion == Motion::kBoat ? rms : 0, model_.waves.period_s, stream};
  }

  Vector3 wind_at(double t) const {
    return model_.surroundings.wind + Vector3(gust_east_(t).value, gust_north_(t).value, 0);
  }

  Quaternion attitude_at(double t) const {
    const Path::Point point = path_->at(t);
    const double gravity = model_.surroundings.gravity;
    if (model_.motion == Motion::kMultirotor)
      return multirotor_attitude(point, wind_at(t), model_.drag, gravity);
    if (model_.motion == Motion::kFixedWing) return fixed_wing_attitude(point, wind_at(t), gravity);
    return car_attitude(point) * Eigen::AngleAxisd(pitch_(t).value, Vector3::UnitY()) *
           Eigen::AngleAxisd(roll_(t).value, Vector3::UnitX());
  }

  /// The rates are central differences of the attitude. At a rad/s, they are good to 10⁻⁷.
  Kinematics kinematics_at(double t) const {
    constexpr double kStepS = 5e-4;
    const Path::Point point = path_->at(t);
    const Spline::Point heave = heave_(t);
    const Quaternion orientation = attitude_at(t);
    const auto turn_until = [&](double then) {
      const Eigen::AngleAxisd turn(orientation.conjugate() * attitude_at(then));
      return Vector3(turn.angle() * turn.axis());
    };
    const Vector3 ahead = turn_until(t + kStepS);
    const Vector3 behind = turn_until(t - kStepS);
    return {point.position + Vector3::UnitZ() * heave.value,
            point.velocity + Vector3::UnitZ() * heave.slope,
            point.acceleration + Vector3::UnitZ() * heave.curvature,
            orientation,
            (ahead - behind) / (2 * kStepS),
            (ahead + behind) / (kStepS * kStepS)};
  }

  Kinematics shaken(const Kinematics& body, double t) const {
    const auto& [amplitude, frequency_hz] = model_.vibration;
    const double w = 2 * std::numbers::pi * frequency_hz;
    // The axes are a third of a turn apart, as the force of an unbalanced rotor goes round.
    const Eigen::Array3d phase = w * t + Eigen::Array3d(0, 120, 240) * filters::kRadiansPerDegree;
    const Vector3 acceleration = amplitude.array() * phase.sin();
    return body.at(-acceleration / (w * w), -amplitude.array() * phase.cos() / w, acceleration);
  }

  VehicleModel model_;
  std::shared_ptr<const Path> path_;
  Swell gust_east_;
  Swell gust_north_;
  Swell heave_;
  Swell roll_;
  Swell pitch_;
  Quaternion last_orientation_ = Quaternion::Identity();
};

/// In free fall a vehicle that flies has no attitude to take, and beyond that it would flip over.
void require_lift(const VehicleModel& model, const Path& path) {
  constexpr int kChecksPerLeg = 200;
  constexpr double kLeastLift = 0.05;  // In g.
  const std::vector<Waypoint>& waypoints = model.waypoints;
  for (std::size_t leg = 0; leg + 1 < waypoints.size(); ++leg) {
    for (int i = 0; i <= kChecksPerLeg; ++i) {
      const Path::Point point = path.at(
          std::lerp(waypoints[leg].time_s, waypoints[leg + 1].time_s, 1.0 * i / kChecksPerLeg));
      const double lift = point.acceleration.z() + model.surroundings.gravity +
                          model.drag * (point.velocity - model.surroundings.wind).z();
      if (!(lift > kLeastLift * model.surroundings.gravity))
        throw ImpossibleLeg(leg, "it would have to fall faster than gravity. Allow more time");
    }
  }
}

}  // namespace

PlantFactory vehicle_factory(const VehicleModel& model) {
  const auto path = std::make_shared<const Path>(
      model.waypoints,
      model.motion == Motion::kMultirotor ? Path::Steering::kFree : Path::Steering::kForward);
  if (model.motion == Motion::kMultirotor || model.motion == Motion::kFixedWing)
    require_lift(model, *path);
  return [model, path](std::uint64_t seed) { return std::make_unique<Vehicle>(model, path, seed); };
}

}  // namespace hil::sim
