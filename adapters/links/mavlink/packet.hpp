#pragma once

#include <algorithm>
#include <cstring>

#include "adapters/links/mavlink/dialect.hpp"
#include "adapters/links/port/frame_scanner.hpp"

// MAVLink's framing. Version 2 is written, and both versions are read.
namespace hil::links::mavlink {

/// What a frame of version 2 adds to its payload.
inline constexpr std::size_t kFramingBytes = 12;

struct Component {
  std::uint8_t system = 0;
  std::uint8_t component = 0;

  bool operator==(const Component&) const = default;
};

/// Accepts the valid frames of any dialect. A signature is skipped, and not checked.
Match match_packet(const Candidate& candidate);

/// A view of a frame that has matched.
struct Packet {
  explicit Packet(Bytes frame);

  /// Nothing for a message of another type. Version 2 leaves out the zeros at a payload's end.
  template <typename Message>
  std::optional<Message> as() const {
    if (id != Message::kType.id) return std::nullopt;
    std::array<std::uint8_t, sizeof(Message)> bytes{};
    std::copy_n(payload.begin(), std::min(payload.size(), Message::kType.size), bytes.begin());
    return std::bit_cast<Message>(bytes);
  }

  Component sender;
  std::uint32_t id = 0;
  Bytes payload;
};

/// Writes the frames of one line, with the identifiers of a ground station.
class PacketWriter {
 public:
  /// The frame lasts until the next call.
  template <typename Message>
  Bytes write(const Message& message) {
    return write(Message::kType,
                 {reinterpret_cast<const std::uint8_t*>(&message), Message::kType.size});
  }

 private:
  Bytes write(const MessageType& type, Bytes payload);

  std::uint8_t sequence_ = 0;
  std::array<std::uint8_t, kFramingBytes + 255> frame_{};
};

}  // namespace hil::links::mavlink
