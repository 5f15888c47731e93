#pragma once

#include <string_view>

// The members of the usual types, for bags that do not define them. They are the same in ROS 1 and
// ROS 2, except for the header and its time.
namespace hil::sim::formats::ros {

inline constexpr std::string_view kRos1Header = "uint32 seq\ntime stamp\nstring frame_id";
inline constexpr std::string_view kRos2Header = "time stamp\nstring frame_id";
inline constexpr std::string_view kRos1Time = "uint32 sec\nuint32 nanosec";
inline constexpr std::string_view kRos2Time = "int32 sec\nuint32 nanosec";

inline constexpr std::string_view kKnownTypes = R"(
MSG: builtin_interfaces/Duration
  int32 sec
  int32 nanosec
MSG: geometry_msgs/Vector3
  float64 x
  float64 y
  float64 z
MSG: geometry_msgs/Point
  float64 x
  float64 y
  float64 z
MSG: geometry_msgs/Quaternion
  float64 x
  float64 y
  float64 z
  float64 w
MSG: geometry_msgs/Pose
  Vector3 position
  Quaternion orientation
MSG: geometry_msgs/Twist
  Vector3 linear
  Vector3 angular
MSG: geometry_msgs/PoseStamped
  Header header
  Pose pose
MSG: geometry_msgs/PoseWithCovariance
  Pose pose
  float64[36] covariance
MSG: geometry_msgs/TwistWithCovariance
  Twist twist
  float64[36] covariance
MSG: geometry_msgs/Transform
  Vector3 translation
  Quaternion rotation
MSG: geometry_msgs/TransformStamped
  Header header
  string child_frame_id
  Transform transform
MSG: geometry_msgs/PointStamped
  Header header
  Vector3 point
MSG: geometry_msgs/Vector3Stamped
  Header header
  Vector3 vector
MSG: geometry_msgs/QuaternionStamped
  Header header
  Quaternion quaternion
MSG: geometry_msgs/TwistStamped
  Header header
  Twist twist
MSG: geometry_msgs/PoseWithCovarianceStamped
  Header header
  PoseWithCovariance pose
MSG: geometry_msgs/TwistWithCovarianceStamped
  Header header
  TwistWithCovariance twist
MSG: sensor_msgs/FluidPressure
  Header header
  float64 fluid_pressure
  float64 variance
MSG: sensor_msgs/Temperature
  Header header
  float64 temperature
  float64 variance
MSG: sensor_msgs/Range
  Header header
  uint8 radiation_type
  float32 field_of_view
  float32 min_range
  float32 max_range
  float32 range
MSG: std_msgs/Float32
  float32 data
MSG: std_msgs/Float64
  float64 data
MSG: std_msgs/Int32
  int32 data
MSG: nav_msgs/Odometry
  Header header
  string child_frame_id
  geometry_msgs/PoseWithCovariance pose
  geometry_msgs/TwistWithCovariance twist
MSG: sensor_msgs/Imu
  Header header
  geometry_msgs/Quaternion orientation
  float64[9] orientation_covariance
  geometry_msgs/Vector3 angular_velocity
  float64[9] angular_velocity_covariance
  geometry_msgs/Vector3 linear_acceleration
  float64[9] linear_acceleration_covariance
MSG: sensor_msgs/MagneticField
  Header header
  geometry_msgs/Vector3 magnetic_field
  float64[9] magnetic_field_covariance
MSG: tf2_msgs/TFMessage
  geometry_msgs/TransformStamped[] transforms
MSG: sensor_msgs/JointState
  Header header
  string[] name
  float64[] position
  float64[] velocity
  float64[] effort
MSG: hil/TransformPart
  Header header
  geometry_msgs/Transform transform
MSG: hil/JointPart
  Header header
  float64 position
  float64 velocity
  float64 effort
MSG: sensor_msgs/NavSatStatus
  int8 status
  uint16 service
MSG: sensor_msgs/NavSatFix
  Header header
  NavSatStatus status
  float64 latitude
  float64 longitude
  float64 altitude
  float64[9] position_covariance
  uint8 position_covariance_type
)";

}  // namespace hil::sim::formats::ros
