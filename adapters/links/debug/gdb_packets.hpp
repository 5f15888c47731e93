#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "adapters/links/debug/bytes.hpp"

// The text of the GDB remote protocol, as in appendix E of GDB's manual.
namespace hil::links::debug {

/// "$PAYLOAD#CHECKSUM", with the characters that need it escaped.
std::string framed(std::string_view payload);

/// Finds packets in a stream. It skips acknowledgements, and whatever else lies between them.
class PacketReader {
 public:
  static constexpr std::size_t kLongestPacket = 1 << 18;

  enum class Event { kNone, kPacket, kCorrupt };

  Event add(char character);

  /// After kPacket: with its escapes and its run-length coding undone.
  const std::string& payload() const { return payload_; }

 private:
  enum class State { kBetween, kPayload, kEscape, kRepeat, kChecksum };

  Event add_to_payload(char character);

  State state_ = State::kBetween;
  std::string payload_;
  std::string checksum_;
  std::uint8_t sum_ = 0;
};

std::string to_hex(Bytes bytes);

/// Gives nothing unless the text is pairs of digits. An x, for a value that is unknown, is a zero.
std::optional<Buffer> from_hex(std::string_view digits);

/// The number at the start of the text.
std::optional<std::uint32_t> hex_number(std::string_view text);

/// Why the target has stopped.
struct Stop {
  bool is_trap = false;  ///< A breakpoint, a watchpoint or a step, and not a request to halt.
  bool is_watchpoint = false;
};

/// Gives nothing for a packet of another kind.
std::optional<Stop> stop_in(std::string_view payload);

}  // namespace hil::links::debug
