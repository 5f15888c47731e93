#include "plant_sim/logs/formats/telemetry/framed_log.hpp"
#include "plant_sim/logs/formats/telemetry/telemetry.hpp"

// This follows the u-blox M8 receiver description, UBX-13003221.
namespace hil::sim::formats::telemetry {
namespace {

constexpr std::size_t kLongestUbxFrame = 8192;

std::optional<Frame> ubx_frame_at(std::string_view bytes) {
  constexpr std::size_t kHeader = 6;
  if (bytes.size() < kHeader || !bytes.starts_with("\xB5\x62")) return std::nullopt;
  const std::size_t length = load<std::uint16_t>(&bytes[4]);
  Frame frame{kHeader + length + 2,
              256U * load<std::uint8_t>(&bytes[2]) + load<std::uint8_t>(&bytes[3])};
  if (frame.size > kLongestUbxFrame) return std::nullopt;
  if (frame.size > bytes.size()) return frame;
  unsigned sum = 0;
  unsigned sum_of_sums = 0;
  for (const char byte : bytes.substr(2, length + 4)) {
    sum += static_cast<std::uint8_t>(byte);
    sum_of_sums += sum;
  }
  if (load<std::uint16_t>(&bytes[kHeader + length]) != sum % 256 + sum_of_sums % 256 * 256)
    return std::nullopt;
  frame.payload = bytes.substr(kHeader, length);
  return frame;
}

constexpr auto kUbxMeanings = std::to_array<Meaning>({
    {"NAV-PVT", "position", "", LogRole::kUnknown, "lat lon hMSL"},
    {"NAV-PVT", "fix", "", LogRole::kUnknown, "lat lon hMSL velN velE velD"},
    {"NAV-POSLLH", "position", "", LogRole::kUnknown, "lat lon hMSL"},
});

std::vector<MessageDefinition> ubx_messages() {
  using enum NumberType;
  const Member time_of_week{kUint32, "iTOW", "ms"};
  const Member degrees{kInt32, "lon lat", "deg", 1e-7};
  const Member heights{kInt32, "height hMSL", "m", 1e-3};
  const Member accuracy{kUint32, "hAcc vAcc", "m", 1e-3};
  return {
      {0x0107,
       "NAV-PVT",
       {time_of_week,
        {kUint32, "_ _ _ _"},
        {kUint8, "fixType flags _ numSV"},
        degrees,
        heights,
        accuracy,
        {kInt32, "velN velE velD gSpeed", "m/s", 1e-3},
        {kInt32, "headMot", "deg", 1e-5},
        {kUint32, "sAcc", "m/s", 1e-3}},
       "fixType"},
      {0x0102, "NAV-POSLLH", {time_of_week, degrees, heights, accuracy}},
      {0x0112,
       "NAV-VELNED",
       {time_of_week,
        {kInt32, "velN velE velD", "m/s", 1e-2},
        {kUint32, "speed gSpeed", "m/s", 1e-2},
        {kInt32, "heading", "deg", 1e-5},
        {kUint32, "sAcc", "m/s", 1e-2}}},
  };
}

}  // namespace

std::unique_ptr<Log> open_ubx(const std::filesystem::path& file, std::string_view head) {
  static const FramedProtocol protocol{.format = "u-blox UBX",
                                       .longest_frame = kLongestUbxFrame,
                                       .frame_at = ubx_frame_at,
                                       .messages = ubx_messages(),
                                       .meanings = kUbxMeanings,
                                       .time_wraps_at_s = 7 * 86'400};
  return open_framed_log(file, head, protocol);
}

}  // namespace hil::sim::formats::telemetry
