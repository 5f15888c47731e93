#include "plant_sim/logs/formats/ros/message_type.hpp"

#include <cmath>

#include "plant_sim/logs/formats/common/meanings.hpp"
#include "plant_sim/logs/formats/ros/deserializer.hpp"
#include "plant_sim/logs/formats/ros/named_parts.hpp"

namespace hil::sim::formats::ros {
namespace {

/// From the comments in each type's .msg file, and REP 103.
constexpr auto kMeanings = std::to_array<Meaning>({
    {"sensor_msgs/Imu", "angular_velocity", "rad/s", LogRole::kGyroscope},
    {"sensor_msgs/Imu", "linear_acceleration", "m/s^2", LogRole::kAccelerometer},
    {"sensor_msgs/Imu", "orientation", "", LogRole::kOrientation},
    {"sensor_msgs/MagneticField", "magnetic_field", "tesla", LogRole::kMagnetometer},
    {"sensor_msgs/NavSatFix", "latitude", "deg"},
    {"sensor_msgs/NavSatFix", "longitude", "deg"},
    {"sensor_msgs/NavSatFix", "altitude", "m"},
    {"sensor_msgs/NavSatFix", "position", "", LogRole::kUnknown, "latitude longitude altitude"},
    {"sensor_msgs/FluidPressure", "fluid_pressure", "Pa"},
    {"nav_msgs/Odometry", "pose.pose.position", "m"},
    {"nav_msgs/Odometry", "pose.pose.orientation", "", LogRole::kOrientation},
    {"nav_msgs/Odometry", "twist.twist.linear", "m/s"},
    {"nav_msgs/Odometry", "twist.twist.angular", "rad/s"},
    {"geometry_msgs/PoseStamped", "pose.position", "m"},
    {"geometry_msgs/PoseStamped", "pose.orientation", "", LogRole::kOrientation},
    {"geometry_msgs/PoseWithCovarianceStamped", "pose.pose.position", "m"},
    {"geometry_msgs/PoseWithCovarianceStamped", "pose.pose.orientation", "", LogRole::kOrientation},
    {"geometry_msgs/TransformStamped", "transform.translation", "m"},
    {"geometry_msgs/TransformStamped", "transform.rotation", "", LogRole::kOrientation},
    {kTransformPartType, "transform.translation", "m"},
    {"px4_msgs/SensorCombined", "gyro_rad", "rad/s", LogRole::kGyroscope},
    {"px4_msgs/SensorCombined", "accelerometer_m_s2", "m/s^2", LogRole::kAccelerometer},
    {"px4_msgs/VehicleMagnetometer", "magnetometer_ga", "gauss", LogRole::kMagnetometer},
    {"px4_msgs/VehicleAttitude", "q", "", LogRole::kOrientation},
    {kBenchSampleType, "t", "s"},
    {kBenchSampleType, "truth.orientation", "", LogRole::kOrientation,
     "truth.qw truth.qx truth.qy truth.qz"},
    {kBenchSampleType, "estimate.orientation", "", LogRole::kOrientation,
     "estimate.qw estimate.qx estimate.qy estimate.qz"},
    // A recording has the types of its sensors only as JSON. These are their usual names.
    {kBenchSampleType, "sensor.gyro", "", LogRole::kGyroscope},
    {kBenchSampleType, "sensor.accel", "", LogRole::kAccelerometer},
    {kBenchSampleType, "sensor.mag", "", LogRole::kMagnetometer},
});

struct AbsenceRule {
  std::string_view type;
  std::string_view flag;
  std::string_view field;
};

constexpr auto kAbsenceRules = std::to_array<AbsenceRule>({
    {"sensor_msgs/Imu", "orientation_covariance[0]", "orientation"},
    {"sensor_msgs/Imu", "angular_velocity_covariance[0]", "angular_velocity"},
    {"sensor_msgs/Imu", "linear_acceleration_covariance[0]", "linear_acceleration"},
    {"sensor_msgs/NavSatFix", "status.status", "position"},
});

/// A definition that cannot be used may be of a type that is known without it.
Layout layout_of(const Connection& connection) {
  const Encoding encoding = connection.encoding;
  if (encoding == Encoding::kOther) throw FormatError("its encoding is neither CDR nor ROS 1's");
  const auto from = [&](std::string_view text) {
    return lay_out(connection.type, Definitions(connection.type, text, encoding), encoding);
  };
  try {
    return from(connection.definition);
  } catch (const FormatError& error) {
    try {
      return from("");
    } catch (const FormatError&) {
      throw error;
    }
  }
}

}  // namespace

MessageType::MessageType(const Connection& connection)
    : encoding_(connection.encoding), layout_(layout_of(connection)) {
  const std::string type = short_type_name(connection.type);
  LogTopic& topic = layout_.topic;
  topic.name = connection.topic;
  apply_meanings(kMeanings, type, topic);
  for (const AbsenceRule& rule : kAbsenceRules) {
    const std::optional<std::size_t> flag = find_column(topic, rule.flag);
    if (rule.type == type && flag) absences_.push_back({*flag, find_columns(topic, rule.field)});
  }

  if (type == kBenchSampleType) {
    seconds_ = find_column(topic, "t");
    topic.is_truth = !find_columns(topic, "truth.orientation").empty();
  } else if (type.starts_with("px4_msgs/")) {
    topic.frames = kNedAndFrd;
    require_fix("fix_type", 2, topic);
    microseconds_ = find_column(topic, "timestamp");
  } else {
    seconds_ = find_column(topic, "header.stamp.sec");
    nanoseconds_ = find_column(topic, "header.stamp.nanosec");
  }
}

void MessageType::decode(std::string_view message, std::vector<double>& row) const {
  row.clear();
  Deserializer deserializer(message, encoding_);
  deserializer.follow(layout_.steps, row);
  deserializer.require_end();
  for (const auto& [flag, columns] : absences_) {
    if (row[flag] != -1) continue;
    for (const std::size_t column : columns) row[column] = std::nan("");
  }
  if (!std::isfinite(stamp_in(row).value_or(0))) throw FormatError("its time is not a number");
}

std::optional<long double> MessageType::stamp_in(std::span<const double> row) const {
  // A program that publishes to PX4 may leave its stamp at zero.
  if (microseconds_ && row[*microseconds_] != 0) return row[*microseconds_] / 1e6L;
  if (!seconds_) return std::nullopt;
  return row[*seconds_] + (nanoseconds_ ? row[*nanoseconds_] / 1e9L : 0);
}

}  // namespace hil::sim::formats::ros
