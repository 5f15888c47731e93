#include <map>

#include <boost/crc.hpp>

#include "plant_sim/logs/formats/telemetry/framed_log.hpp"
#include "plant_sim/logs/formats/telemetry/telemetry.hpp"

// Each record is a big-endian Unix time in microseconds, and then a frame of MAVLink 1 or 2. The
// messages are those of common.xml, in the order of the wire and without their extensions.
namespace hil::sim::formats::telemetry {
namespace {

constexpr std::size_t kReceiptBytes = 8;

/// The byte that stands for a message's definition in its checksum.
std::optional<std::uint8_t> crc_extra_of(std::uint32_t id) {
  static const std::map<std::uint32_t, std::uint8_t> extras{
      {24, 24},  {26, 170}, {27, 144}, {29, 115}, {30, 39},
      {31, 246}, {32, 185}, {33, 104}, {105, 93}, {116, 76}};
  const auto found = extras.find(id);
  return found == extras.end() ? std::nullopt : std::optional(found->second);
}

/// A time in the years 2005 to 2076, and the start of a frame. It is all that can be checked of a
/// message whose definition is not known.
bool starts_a_record(std::string_view bytes) {
  return bytes.size() > kReceiptBytes + 2 && bytes[0] == 0 && bytes[1] >= 4 && bytes[1] < 12 &&
         (bytes[kReceiptBytes] == '\xFE' || bytes[kReceiptBytes] == '\xFD');
}

std::optional<Frame> mavlink_frame_at(std::string_view record) {
  constexpr std::size_t kSignatureBytes = 13;
  if (!starts_a_record(record)) return std::nullopt;
  const std::string_view bytes = record.substr(kReceiptBytes);
  const auto at = [&](std::size_t place) { return load<std::uint8_t>(&bytes[place]); };
  const bool is_second_version = at(0) == 0xFD;
  const std::size_t header = is_second_version ? 10 : 6;
  const std::size_t end = header + at(1);
  Frame frame{kReceiptBytes + end + 2 +
              (is_second_version && (at(2) & 1U) != 0 ? kSignatureBytes : 0)};
  if (frame.size > record.size()) return frame;
  frame.id = is_second_version ? load<std::uint32_t>(&bytes[6]) >> 8U : at(5);
  const std::size_t system = is_second_version ? 5 : 3;
  frame.sender = 256U * at(system) + at(system + 1);
  frame.payload = bytes.substr(header, at(1));

  const std::optional<std::uint8_t> extra = crc_extra_of(frame.id);
  if (!extra) return frame;
  boost::crc_optimal<16, 0x1021, 0xFFFF, 0, true, true> crc;
  crc.process_bytes(&bytes[1], end - 1);
  crc.process_byte(*extra);
  return crc.checksum() == load<std::uint16_t>(&bytes[end]) ? std::optional(frame) : std::nullopt;
}

constexpr auto kMavlinkMeanings = std::to_array<Meaning>({
    {"HIGHRES_IMU", "gyro", "", LogRole::kGyroscope, "xgyro ygyro zgyro"},
    {"HIGHRES_IMU", "acc", "", LogRole::kAccelerometer, "xacc yacc zacc"},
    {"HIGHRES_IMU", "mag", "", LogRole::kMagnetometer, "xmag ymag zmag"},
    {"SCALED_IMU", "gyro", "", LogRole::kGyroscope, "xgyro ygyro zgyro"},
    {"SCALED_IMU", "acc", "", LogRole::kAccelerometer, "xacc yacc zacc"},
    {"SCALED_IMU", "mag", "", LogRole::kMagnetometer, "xmag ymag zmag"},
    {"SCALED_IMU2", "gyro", "", LogRole::kGyroscope, "xgyro ygyro zgyro"},
    {"SCALED_IMU2", "acc", "", LogRole::kAccelerometer, "xacc yacc zacc"},
    {"SCALED_IMU2", "mag", "", LogRole::kMagnetometer, "xmag ymag zmag"},
    {"RAW_IMU", "gyro", "", LogRole::kUnknown, "xgyro ygyro zgyro"},
    {"RAW_IMU", "acc", "", LogRole::kUnknown, "xacc yacc zacc"},
    {"RAW_IMU", "mag", "", LogRole::kUnknown, "xmag ymag zmag"},
    {"ATTITUDE_QUATERNION", "q", "", LogRole::kOrientation, "q1 q2 q3 q4"},
    {"ATTITUDE", "attitude", "", LogRole::kOrientation, "roll pitch yaw"},
    {"GPS_RAW_INT", "position", "", LogRole::kUnknown, "lat lon alt"},
    {"GLOBAL_POSITION_INT", "position", "", LogRole::kUnknown, "lat lon alt"},
});

std::vector<MessageDefinition> mavlink_messages() {
  using enum NumberType;
  const Member boot_ms{kUint32, "time_boot_ms", "ms"};
  const Member time_us{kUint64, "time_usec", "us"};
  const Member degrees{kInt32, "lat lon", "deg", 1e-7};
  const Member rates{kFloat32, "rollspeed pitchspeed yawspeed", "rad/s"};
  const std::vector<Member> scaled_imu{boot_ms,
                                       {kInt16, "xacc yacc zacc", "g", 1e-3},
                                       {kInt16, "xgyro ygyro zgyro", "rad/s", 1e-3},
                                       {kInt16, "xmag ymag zmag", "gauss", 1e-3}};
  return {
      {105,
       "HIGHRES_IMU",
       {time_us,
        {kFloat32, "xacc yacc zacc", "m/s^2"},
        {kFloat32, "xgyro ygyro zgyro", "rad/s"},
        {kFloat32, "xmag ymag zmag", "gauss"},
        {kFloat32, "abs_pressure diff_pressure", "hPa"},
        {kFloat32, "pressure_alt temperature"}}},
      {26, "SCALED_IMU", scaled_imu},
      {116, "SCALED_IMU2", scaled_imu},
      {27, "RAW_IMU", {time_us, {kInt16, "xacc yacc zacc xgyro ygyro zgyro xmag ymag zmag"}}},
      {31, "ATTITUDE_QUATERNION", {boot_ms, {kFloat32, "q1 q2 q3 q4"}, rates}},
      {30, "ATTITUDE", {boot_ms, {kFloat32, "roll pitch yaw", "rad"}, rates}},
      {24,
       "GPS_RAW_INT",
       {time_us,
        degrees,
        {kInt32, "alt", "m", 1e-3},
        {kUint16, "eph epv", "", 1e-2},
        {kUint16, "vel", "m/s", 1e-2},
        {kUint16, "cog", "deg", 1e-2},
        {kUint8, "fix_type satellites_visible"}},
       "fix_type"},
      {33,
       "GLOBAL_POSITION_INT",
       {boot_ms,
        degrees,
        {kInt32, "alt relative_alt", "m", 1e-3},
        {kInt16, "vx vy vz", "m/s", 1e-2},
        {kUint16, "hdg", "deg", 1e-2}}},
      {32,
       "LOCAL_POSITION_NED",
       {boot_ms, {kFloat32, "x y z", "m"}, {kFloat32, "vx vy vz", "m/s"}}},
      {29,
       "SCALED_PRESSURE",
       {boot_ms, {kFloat32, "press_abs press_diff", "hPa"}, {kInt16, "temperature", "", 1e-2}}},
  };
}

}  // namespace

std::unique_ptr<Log> open_tlog(const std::filesystem::path& file, std::string_view head) {
  static const FramedProtocol protocol{.format = "MAVLink telemetry log",
                                       .longest_frame = kReceiptBytes + 280,
                                       .frame_at = mavlink_frame_at,
                                       .messages = mavlink_messages(),
                                       .meanings = kMavlinkMeanings,
                                       .drops_trailing_zeros = true};
  return starts_a_record(head) ? open_framed_log(file, head, protocol) : nullptr;
}

}  // namespace hil::sim::formats::telemetry
