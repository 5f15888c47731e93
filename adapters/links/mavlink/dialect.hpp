#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <string_view>

// The messages of MAVLink's common.xml that the bench uses. On the wire their fields are sorted by
// size, so each struct lies in memory as its payload does. Unused fields at the end are left out.
namespace hil::links::mavlink {

static_assert(std::endian::native == std::endian::little);

struct MessageType {
  std::string_view name;
  std::uint32_t id;
  std::uint8_t crc_extra;
  std::size_t size;  ///< Of the struct, less any padding.
};

using Floats3 = std::array<float, 3>;
using ParameterName = std::array<char, 16>;

struct Heartbeat {
  static constexpr MessageType kType{"HEARTBEAT", 0, 50, 9};
  static constexpr std::uint8_t kNoAutopilot = 8;  ///< MAV_AUTOPILOT_INVALID
  static constexpr std::uint8_t kArduPilot = 3;    ///< MAV_AUTOPILOT_ARDUPILOTMEGA
  static constexpr std::uint8_t kPx4 = 12;         ///< MAV_AUTOPILOT_PX4
  static constexpr std::uint8_t kHilEnabled = 32;  ///< MAV_MODE_FLAG_HIL_ENABLED
  static constexpr std::uint8_t kArmed = 128;      ///< MAV_MODE_FLAG_SAFETY_ARMED
  std::uint32_t custom_mode = 0;
  std::uint8_t type = 6;  ///< MAV_TYPE_GCS
  std::uint8_t autopilot = kNoAutopilot;
  std::uint8_t base_mode = 0;
  std::uint8_t system_status = 4;  ///< MAV_STATE_ACTIVE
  std::uint8_t mavlink_version = 3;
};

struct SysStatus {
  static constexpr MessageType kType{"SYS_STATUS", 1, 124, 12};
  std::uint32_t sensors_present;
  std::uint32_t sensors_enabled;
  std::uint32_t sensors_health;
};

struct ParamRequestRead {
  static constexpr MessageType kType{"PARAM_REQUEST_READ", 20, 214, 20};
  std::int16_t param_index;
  std::uint8_t target_system;
  std::uint8_t target_component;
  ParameterName param_id;
};

struct ParamValue {
  static constexpr MessageType kType{"PARAM_VALUE", 22, 220, 25};
  std::uint32_t param_value;  ///< The bits of a float or of an integer.
  std::uint16_t param_count;
  std::uint16_t param_index;
  ParameterName param_id;
  std::uint8_t param_type;
};

struct ParamSet {
  static constexpr MessageType kType{"PARAM_SET", 23, 168, 23};
  std::uint32_t param_value;
  std::uint8_t target_system;
  std::uint8_t target_component;
  ParameterName param_id;
  std::uint8_t param_type;
};

struct Attitude {
  static constexpr MessageType kType{"ATTITUDE", 30, 39, 28};
  std::uint32_t time_boot_ms;
  Floats3 angles;
  Floats3 rates;
};

struct AttitudeQuaternion {
  static constexpr MessageType kType{"ATTITUDE_QUATERNION", 31, 246, 32};
  std::uint32_t time_boot_ms;
  std::array<float, 4> q;
  Floats3 rates;
};

struct LocalPositionNed {
  static constexpr MessageType kType{"LOCAL_POSITION_NED", 32, 185, 28};
  std::uint32_t time_boot_ms;
  Floats3 position;
  Floats3 velocity;
};

struct GlobalPositionInt {
  static constexpr MessageType kType{"GLOBAL_POSITION_INT", 33, 104, 28};
  std::uint32_t time_boot_ms;
  std::array<std::int32_t, 3> place;  ///< In 1e-7 degrees, and mm.
  std::int32_t relative_alt;
  std::array<std::int16_t, 3> velocity_cm_s;
  std::uint16_t hdg;
};

struct GpsGlobalOrigin {
  static constexpr MessageType kType{"GPS_GLOBAL_ORIGIN", 49, 39, 12};
  std::array<std::int32_t, 3> place;
};

struct CommandLong {
  static constexpr MessageType kType{"COMMAND_LONG", 76, 152, 33};
  static constexpr std::uint16_t kSetMessageInterval = 511;
  static constexpr std::uint16_t kRequestMessage = 512;
  std::array<float, 7> params;
  std::uint16_t command;
  std::uint8_t target_system;
  std::uint8_t target_component;
  std::uint8_t confirmation;
};

struct CommandAck {
  static constexpr MessageType kType{"COMMAND_ACK", 77, 143, 3};
  std::uint16_t command;
  std::uint8_t result;
};

struct HilActuatorControls {
  static constexpr MessageType kType{"HIL_ACTUATOR_CONTROLS", 93, 47, 81};
  static constexpr std::uint64_t kLockstep = 1;
  std::uint64_t time_usec;
  std::uint64_t flags;
  std::array<float, 16> controls;
  std::uint8_t mode;
};

struct HilSensor {
  static constexpr MessageType kType{"HIL_SENSOR", 107, 108, 65};
  std::uint64_t time_usec;
  Floats3 acceleration;
  Floats3 rate;
  Floats3 field_gauss;
  float abs_pressure_hpa;
  float diff_pressure_hpa;
  float pressure_alt;
  float temperature;
  std::uint32_t fields_updated;  ///< Bit i: float i is new.
  std::uint8_t id;
};

struct HilGps {
  static constexpr MessageType kType{"HIL_GPS", 113, 124, 37};
  std::uint64_t time_usec;
  std::array<std::int32_t, 3> place;
  std::uint16_t eph;
  std::uint16_t epv;
  std::uint16_t speed_cm_s;
  std::array<std::int16_t, 3> velocity_cm_s;
  std::uint16_t course_cdeg;
  std::uint8_t fix_type;
  std::uint8_t satellites_visible;
  std::uint8_t id;
};

struct DistanceSensor {
  static constexpr MessageType kType{"DISTANCE_SENSOR", 132, 85, 14};
  std::uint32_t time_boot_ms;
  std::uint16_t min_distance_cm;
  std::uint16_t max_distance_cm;
  std::uint16_t current_distance_cm;
  std::uint8_t type;
  std::uint8_t id;
  std::uint8_t orientation;
  std::uint8_t covariance_cm2;
};

struct EstimatorStatus {
  static constexpr MessageType kType{"ESTIMATOR_STATUS", 230, 163, 42};
  static constexpr std::uint16_t kGpsGlitch = 1024;
  static constexpr std::uint16_t kAccelError = 2048;
  std::uint64_t time_usec;
  float vel_ratio;  ///< Each is above 1 where the filter rejects those readings.
  float pos_horiz_ratio;
  float pos_vert_ratio;
  float mag_ratio;
  float hagl_ratio;
  float tas_ratio;
  std::array<float, 2> accuracies;
  std::uint16_t flags;
};

struct StatusText {
  static constexpr MessageType kType{"STATUSTEXT", 253, 83, 54};
  std::uint8_t severity;
  std::array<char, 50> text;
  std::array<std::uint8_t, 2> id;  ///< Not zero for a long text, which comes in chunks.
  std::uint8_t chunk_seq;
};

struct Odometry {
  static constexpr MessageType kType{"ODOMETRY", 331, 91, 231};
  static constexpr std::uint8_t kLocalNed = 1;  ///< These are of MAV_FRAME.
  static constexpr std::uint8_t kBodyFrd = 12;
  std::uint64_t time_usec;
  Floats3 position;
  std::array<float, 4> q;
  Floats3 velocity;
  Floats3 rates;
  std::array<float, 42> covariances;
  std::uint8_t frame_id;
  std::uint8_t child_frame_id;  ///< That of the velocity.
  std::uint8_t reset_counter;
};

inline constexpr std::array kReadTypes{Heartbeat::kType,
                                       SysStatus::kType,
                                       ParamValue::kType,
                                       Attitude::kType,
                                       AttitudeQuaternion::kType,
                                       LocalPositionNed::kType,
                                       GlobalPositionInt::kType,
                                       GpsGlobalOrigin::kType,
                                       CommandAck::kType,
                                       HilActuatorControls::kType,
                                       EstimatorStatus::kType,
                                       StatusText::kType,
                                       Odometry::kType};

}  // namespace hil::links::mavlink
