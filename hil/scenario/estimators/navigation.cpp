#include <fmt/format.h>

#include "estimator/filters/configurable/navigation_parameters.hpp"
#include "hil/conventions/coordinates.hpp"
#include "hil/scenario/estimators/by_sensor.hpp"
#include "hil/scenario/estimators/catalogue.hpp"
#include "hil/scenario/estimators/navigation_assumptions.hpp"
#include "hil/scenario/estimators/types.hpp"
#include "hil/scenario/matrices.hpp"

namespace hil {
namespace {

using NavigationAid = filters::Aid<double>;

class NavigationReader {
 public:
  NavigationReader(const Node& node, const PlantSection& plant, EstimatorSection& estimator)
      : node_(node), plant_(plant), estimator_(estimator) {}

  void read() {
    const std::size_t gyroscope = first_of_type(kGyroscope);
    const std::size_t accelerometer = first_of_type(kAccelerometer);
    add_settings(
        assumed_settings(plant_, plant_.sensors[gyroscope], plant_.sensors[accelerometer]));
    add_imu({gyroscope, accelerometer});
    add_spare_gyroscope(gyroscope);
    add_aids();
    for (std::size_t i = 0; i < plant_.sensors.size(); ++i)
      estimator_.plan.delays_s[plant_.sensors[i].model.name] = delay_of(i);
    estimator_.designer = [sheet = sheet_] { return sheet; };
  }

 private:
  std::size_t first_of_type(std::string_view type) const {
    const auto sensor = std::ranges::find(plant_.sensors, type, &SensorSection::type);
    if (sensor == plant_.sensors.end())
      node_.fail_at("type", fmt::format(R"(navigation needs a sensor of the type "{}")", type));
    return static_cast<std::size_t>(sensor - plant_.sensors.begin());
  }

  std::optional<Node> by_sensor(std::string_view key, std::size_t sensor) const {
    return values_by_sensor(node_.find(key), plant_)[sensor];
  }

  double delay_of(std::size_t sensor) const {
    const std::optional<Node> delay = by_sensor("delay_s", sensor);
    return delay ? delay->number() : 0;
  }

  void add_settings(filters::NavigationSettings<double> settings) {
    // Errors that the scenario states are not second-guessed.
    for (const char* key : {"gyro_bias", "accel_bias", "gyro_scale_noise", "accel_scale_noise"}) {
      if (node_.find(key)) settings.calibrated_share = 0;
    }
    if (node_.find("gyro_scale_noise")) settings.gyro_scale = 0;
    settings.for_each([&](std::string_view name, double value) {
      value = node_.number_or(name, value);
      estimator_.add(std::string(name), value);
      if (value < std::numeric_limits<float>::max())
        sheet_.add(fmt::format("settings.{}", name), value);
    });
    Eigen::Vector3d gates(settings.gates.data());
    for (Eigen::Index i = 0; node_.find("gate") && i < gates.size(); ++i)
      gates(i) = read_gate(node_.at("gate"), i + 1);
    estimator_.add("gates", gates);
  }

  static Eigen::RowVector4d in_wire_order(const Eigen::Quaterniond& q) {
    return {q.w(), q.x(), q.y(), q.z()};
  }

  Eigen::RowVectorXd row_of_imu(std::size_t sensor) const {
    using Column = filters::ImuColumn;
    const sim::MountedInstrument mounted =
        plant_.sensors[sensor].mounted.value_or(sim::MountedInstrument());
    Eigen::RowVectorXd row(Column::kCount);
    row(Column::kSensor) = static_cast<double>(sensor);
    row(Column::kDelay) = delay_of(sensor);
    row.segment<3>(Column::kPosition) = mounted.position;
    row.segment<4>(Column::kMounting) = in_wire_order(mounted.mounting);
    return row;
  }

  void add_imu(const std::array<std::size_t, 2>& sensors) {
    if (delay_of(sensors[0]) != delay_of(sensors[1]))
      node_.fail_at("delay_s", "the gyroscope and the accelerometer must have the same delay");
    Eigen::MatrixXd imu(2, filters::ImuColumn::kCount);
    imu << row_of_imu(sensors[0]), row_of_imu(sensors[1]);
    estimator_.add("imu", imu);
  }

  void add_spare_gyroscope(std::size_t first) {
    for (std::size_t sensor = first + 1; sensor < plant_.sensors.size(); ++sensor) {
      if (plant_.sensors[sensor].type == kGyroscope)
        return estimator_.add("spare_gyroscope", Eigen::MatrixXd(row_of_imu(sensor)));
    }
  }

  std::vector<bool> sensors_in_use() const {
    std::vector<std::string> names;
    for (const SensorSection& sensor : plant_.sensors) names.push_back(sensor.model.name);
    std::vector<bool> is_used(names.size(), !node_.find("aids"));
    for (const Node& name : node_.elements_at("aids")) {
      const std::size_t sensor = *index_of(names, name.one_of(words_of(names)));
      if (assumed_aids(plant_, plant_.sensors[sensor]).empty())
        name.fail("the navigation filter cannot use this type of sensor as an aid");
      is_used[sensor] = true;
    }
    return is_used;
  }

  void overrule(std::size_t sensor, Eigen::Index first_axis, NavigationAid& aid) const {
    const auto own_delay = aid.kind == filters::AidKind::kVelocity
                               ? by_sensor("velocity_delay_s", sensor)
                               : std::nullopt;
    aid.delay_s = own_delay ? own_delay->number() : delay_of(sensor);
    // An IMU that turns out to be late shifts the velocity's delay too.
    if (by_sensor("delay_s", sensor) && (own_delay || aid.kind != filters::AidKind::kVelocity))
      aid.delay_doubt_s = 0;
    const Eigen::Index axes = std::min<Eigen::Index>(plant_.sensors[sensor].R.rows(), 3);
    if (by_sensor("R", sensor) || by_sensor("R_psd", sensor)) {
      const Eigen::MatrixXd R = read_assumed_noise(node_, plant_)[sensor];
      require_noisy_sensor(R, plant_.sensors[sensor].model.name, node_);
      aid.variance.head(axes) = R.diagonal().segment(first_axis, axes);
    }
    if (const auto wander = by_sensor("wander", sensor))
      aid.wander = Eigen::Vector3d(read_per_axis(*wander, 3).data()).cwiseAbs();
    if (const auto span = by_sensor("wander_s", sensor)) aid.wander_s = span->number();
  }

  static Eigen::RowVectorXd row_of_aid(const NavigationAid& aid, std::size_t sensor,
                                       Eigen::Index first_axis) {
    using Column = filters::AidColumn;
    Eigen::RowVectorXd row(Column::kCount);
    row(Column::kKind) = static_cast<int>(aid.kind);
    row(Column::kSensor) = static_cast<double>(sensor);
    row(Column::kFirstAxis) = static_cast<double>(first_axis);
    row(Column::kDelay) = aid.delay_s;
    row.segment<3>(Column::kVariance) = aid.variance;
    row.segment<3>(Column::kLeverArm) = aid.lever_arm;
    row.segment<4>(Column::kMounting) = in_wire_order(aid.mounting);
    row.segment<3>(Column::kWander) = aid.wander;
    row(Column::kWanderTime) = aid.wander_s;
    row.segment<2>(Column::kRange) << aid.lowest, aid.highest;
    return row;
  }

  /// Only a log can know better than the usual figures, and only where the scenario gives none.
  bool believes_accuracy_of(std::size_t sensor) const {
    const SensorSection& section = plant_.sensors[sensor];
    const bool has_own_statement =
        !section.model.stated.empty() && !section.model.plant_gives_stated;
    return !plant_.body && section.mounted &&
           section.mounted->instrument == sim::Instrument::kGnss && !has_own_statement &&
           section.R.isZero(0) && section.model.wander.empty() && !by_sensor("R", sensor) &&
           !by_sensor("R_psd", sensor) && !by_sensor("wander", sensor);
  }

  void add_aids() {
    const std::vector<bool> is_used = sensors_in_use();
    Eigen::MatrixXd table(0, filters::AidColumn::kCount);
    std::vector<double> believed;
    std::vector<double> delay_doubts;
    int states = 0;
    const auto add = [&](const NavigationAid& aid, std::size_t sensor, Eigen::Index first_axis) {
      states += aid.states();
      table.conservativeResize(table.rows() + 1, Eigen::NoChange);
      table.bottomRows<1>() = row_of_aid(aid, sensor, first_axis);
      believed.push_back(believes_accuracy_of(sensor) ? 1 : 0);
      delay_doubts.push_back(aid.delay_doubt_s);
    };
    for (std::size_t sensor = 0; sensor < plant_.sensors.size(); ++sensor) {
      if (!is_used[sensor]) continue;
      for (NavigationAid& aid : assumed_aids(plant_, plant_.sensors[sensor])) {
        const Eigen::Index first_axis = aid.kind == filters::AidKind::kVelocity ? 3 : 0;
        overrule(sensor, first_axis, aid);
        describe(plant_.sensors[sensor], aid);
        add(aid, sensor, first_axis);
      }
    }
    if (const auto wheels = node_.find("has_wheels"); wheels && wheels->boolean())
      add(assumed_wheels(), first_of_type(kGyroscope), 0);
    if (table.rows() > filters::kMostAids || states > filters::kMostAidStates) {
      node_.fail_at(
          "aids",
          fmt::format("the sensors come to {} aids with {} states of their own, and the filter "
                      "has room for {} and {}. List here those that it is to use",
                      table.rows(), states, filters::kMostAids, filters::kMostAidStates));
    }
    if (table.rows() != 0) estimator_.add("aids", table);
    add_unless_zero("believed", believed);
    add_unless_zero("delay_doubts", delay_doubts);
  }

  void add_unless_zero(const std::string& name, const std::vector<double>& values) {
    const Eigen::MatrixXd column = Eigen::VectorXd::Map(values.data(), std::ssize(values));
    if (!column.isZero(0)) estimator_.add(name, column);
  }

  void describe(const SensorSection& sensor, const NavigationAid& aid) {
    const std::string prefix =
        fmt::format("aids.{}.{}", sensor.model.name,
                    aid.kind == filters::AidKind::kVelocity ? "velocity_" : "");
    const Eigen::Vector3d noise = aid.variance.cwiseSqrt();
    sheet_.add(
        prefix + "noise",
        std::vector(noise.data(), noise.data() + std::min<std::size_t>(sensor.model.size, 3)));
    sheet_.add(prefix + "delay_s", aid.delay_s);
    if (aid.delay_doubt_s > 0) sheet_.add(prefix + "delay_doubt_s", aid.delay_doubt_s);
    if (aid.kind == filters::AidKind::kVelocity) return;
    if (aid.wander.isZero(0)) return;
    sheet_.add(prefix + "wander", std::vector(aid.wander.data(), aid.wander.data() + aid.states()));
    sheet_.add(prefix + "wander_s", aid.wander_s);
  }

  const Node& node_;
  const PlantSection& plant_;
  EstimatorSection& estimator_;
  DesignSheet sheet_;
};

void read_navigation(const Node& node, const PlantSection& plant, EstimatorSection& estimator) {
  NavigationReader(node, plant, estimator).read();

  EstimatePlan& plan = estimator.plan;
  for (const std::string_view name : words_of(sim::kPositionNames) + words_of(sim::kVelocityNames) +
                                         words_of(kQuaternionNames) + words_of(kGyroBiasNames))
    plan.outputs.emplace_back(name);
  for (const char* name : {"accel_bias_x", "accel_bias_y", "accel_bias_z"}) {
    plan.outputs.emplace_back(name);
    plan.channels.push_back({name, sim::Channel::Kind::kScalar, sim::Dimension::kAcceleration});
  }
  if (!plant.has_coordinates)
    std::ranges::copy(coordinate_channels(), std::back_inserter(plan.channels));
}

}  // namespace

EstimatorType navigation_type() {
  using namespace shape;
  constexpr double kLongestDelayS = 10;
  Keys keys{precision_key(),
            gate_key(),
            {"aids", list_of(text()), "The sensors that the filter uses. The default is all."},
            {"delay_s", by_sensor_shape(within(-kLongestDelayS, kLongestDelayS)),
             "How late each sensor's readings are."},
            {"velocity_delay_s", by_sensor_shape(within(-kLongestDelayS, kLongestDelayS)),
             "Of a receiver's velocity, where that differs from its position's."},
            {"has_wheels", boolean(),
             "Whether the vehicle moves only along its forward axis, as a car does."},
            {"R", by_sensor_shape(matrix())},
            {"R_psd", by_sensor_shape(matrix())},
            {"wander", by_sensor_shape(numbers())},
            {"wander_s", by_sensor_shape(within(1e-3, 1e9))}};
  filters::NavigationSettings<double>().for_each([&](std::string_view name, double /*value*/) {
    keys.push_back({name, name == "declination_deg" ? within(-180, 180) : within(0, 1e9)});
  });
  return {"navigation", keys, read_navigation};
}

}  // namespace hil
