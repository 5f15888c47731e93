#include "adapters/links/debug/gdb_packets.hpp"

#include <charconv>
#include <numeric>

#include <fmt/format.h>

namespace hil::links::debug {
namespace {

constexpr char kEscape = '}';
constexpr char kEscapedBit = 0x20;
constexpr int kRepeatOffset = 29;
constexpr std::string_view kHexDigits = "0123456789abcdef";

int digit_of(char digit) {
  if (digit >= '0' && digit <= '9') return digit - '0';
  const int lower = digit | 0x20;
  if (lower == 'x') return 0;
  return lower >= 'a' && lower <= 'f' ? lower - 'a' + 10 : -1;
}

}  // namespace

std::string framed(std::string_view payload) {
  std::string packet = "$";
  for (const char character : payload) {
    const bool is_special =
        character == '$' || character == '#' || character == '*' || character == kEscape;
    if (is_special) packet += kEscape;
    packet += is_special ? static_cast<char>(character ^ kEscapedBit) : character;
  }
  const int sum = std::accumulate(packet.begin() + 1, packet.end(), 0);
  return fmt::format("{}#{:02x}", packet, sum & 0xFF);
}

PacketReader::Event PacketReader::add(char character) {
  if (character == '$') {
    state_ = State::kPayload;
    payload_.clear();
    checksum_.clear();
    sum_ = 0;
    return Event::kNone;
  }
  if (state_ == State::kBetween) return Event::kNone;
  if (state_ != State::kChecksum) return add_to_payload(character);
  checksum_ += character;
  if (checksum_.size() < 2) return Event::kNone;
  state_ = State::kBetween;
  return from_hex(checksum_) == Buffer{sum_} ? Event::kPacket : Event::kCorrupt;
}

PacketReader::Event PacketReader::add_to_payload(char character) {
  if (state_ == State::kPayload && character == '#') {
    state_ = State::kChecksum;
    return Event::kNone;
  }
  sum_ = static_cast<std::uint8_t>(sum_ + character);
  const State state = state_;
  state_ = State::kPayload;
  const int repeats = character - kRepeatOffset;
  if (payload_.size() > kLongestPacket ||
      (state == State::kRepeat && (payload_.empty() || repeats < 0))) {
    state_ = State::kBetween;
    return Event::kCorrupt;
  }
  if (state == State::kRepeat) {
    payload_.append(static_cast<std::size_t>(repeats), payload_.back());
  } else if (state == State::kEscape) {
    payload_ += static_cast<char>(character ^ kEscapedBit);
  } else if (character == kEscape || character == '*') {
    state_ = character == kEscape ? State::kEscape : State::kRepeat;
  } else {
    payload_ += character;
  }
  return Event::kNone;
}

std::string to_hex(Bytes bytes) {
  std::string digits;
  for (const std::uint8_t byte : bytes) digits += {kHexDigits[byte >> 4], kHexDigits[byte & 15]};
  return digits;
}

std::optional<Buffer> from_hex(std::string_view digits) {
  if (digits.size() % 2 != 0) return std::nullopt;
  Buffer bytes(digits.size() / 2);
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    const int high = digit_of(digits[2 * i]);
    const int low = digit_of(digits[2 * i + 1]);
    if (high < 0 || low < 0) return std::nullopt;
    bytes[i] = static_cast<std::uint8_t>(high << 4 | low);
  }
  return bytes;
}

std::optional<std::uint32_t> hex_number(std::string_view text) {
  std::uint32_t number = 0;
  if (std::from_chars(text.begin(), text.end(), number, 16).ec != std::errc()) return std::nullopt;
  return number;
}

std::optional<Stop> stop_in(std::string_view payload) {
  constexpr std::uint32_t kTrapSignal = 5;
  if (payload.size() < 3 || (payload[0] != 'T' && payload[0] != 'S')) return std::nullopt;
  const std::optional<std::uint32_t> signal = hex_number(payload.substr(1, 2));
  if (!signal) return std::nullopt;
  return Stop{signal == kTrapSignal, payload.find("watch:") != std::string_view::npos};
}

}  // namespace hil::links::debug
