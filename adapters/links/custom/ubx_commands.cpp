#include "adapters/links/custom/ubx_commands.hpp"

#include <algorithm>
#include <array>

#include "adapters/links/custom/checksums.hpp"

// This follows the u-blox M9 interface description, UBX-21022436.
namespace hil::links::custom {
namespace {

constexpr std::array<std::uint8_t, 2> kUbxSync{0xB5, 0x62};
constexpr std::size_t kUbxHeader = 6;  // The sync, the class, the identifier and the length.

std::array<std::uint8_t, 2> ubx_checksum_of(Bytes header_and_payload) {
  static const Checksum& fletcher = *find_checksum("ubx");
  const std::uint32_t sum = fletcher.of(header_and_payload.subspan(kUbxSync.size()));
  return {static_cast<std::uint8_t>(sum), static_cast<std::uint8_t>(sum >> 8U)};
}

std::vector<std::uint8_t> ubx_frame(std::uint8_t group, std::uint8_t id, Bytes payload) {
  std::vector<std::uint8_t> frame{
      kUbxSync[0], kUbxSync[1], group, id, static_cast<std::uint8_t>(payload.size()), 0};
  std::ranges::copy(payload, std::back_inserter(frame));
  std::ranges::copy(ubx_checksum_of(frame), std::back_inserter(frame));
  return frame;
}

}  // namespace

Match match_ubx(const Candidate& candidate) {
  constexpr std::size_t kLongestPayload = 2048;
  const Bytes bytes = candidate.bytes;
  if (bytes[0] != kUbxSync[0] || (bytes.size() > 1 && bytes[1] != kUbxSync[1])) return {};
  if (bytes.size() < kUbxHeader) return {Match::Kind::kPartial};
  const std::size_t length = bytes[4] + 256U * bytes[5];
  if (length > kLongestPayload) return {};
  const std::size_t size = kUbxHeader + length + 2;
  if (bytes.size() < size) return {Match::Kind::kPartial};
  const bool is_right =
      std::ranges::equal(bytes.subspan(size - 2, 2), ubx_checksum_of(bytes.first(size - 2)));
  return {is_right ? Match::Kind::kWhole : Match::Kind::kCorrupt, size};
}

std::vector<std::uint8_t> reply_to_ubx(Bytes frame) {
  constexpr std::uint8_t kAck = 0x05;
  constexpr std::uint8_t kCfg = 0x06;
  constexpr std::uint8_t kMon = 0x0A;
  constexpr std::uint8_t kVersion = 0x04;
  if (frame[2] == kCfg) return ubx_frame(kAck, 0x01, frame.subspan(2, 2));
  if (frame[2] != kMon || frame[3] != kVersion) return {};
  // The software's name has 30 characters. The hardware's is that of the ninth generation.
  std::array<std::uint8_t, 40> version{};
  std::ranges::copy(std::string_view("hil"), version.begin());
  std::ranges::copy(std::string_view("00190000"), version.begin() + 30);
  return ubx_frame(kMon, kVersion, version);
}

}  // namespace hil::links::custom
