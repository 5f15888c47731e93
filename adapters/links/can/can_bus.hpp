#pragma once

#include <array>
#include <optional>

#include "adapters/links/link.hpp"
#include "adapters/links/transports/transport.hpp"

namespace hil::links {

/// Set in an identifier of 29 bits, as in SocketCAN.
inline constexpr std::uint32_t kExtendedId = 0x8000'0000;
inline constexpr std::uint32_t kHighestStandardId = 0x7FF;
inline constexpr std::uint32_t kHighestExtendedId = 0x1FFF'FFFF;

struct CanFrame {
  static constexpr std::size_t kClassicBytes = 8;
  static constexpr std::size_t kFdBytes = 64;

  std::uint32_t id = 0;
  std::size_t size = 0;
  std::array<std::uint8_t, kFdBytes> data{};
};

/// A CAN interface. Its calls throw LinkError when it is gone.
class CanBus {
 public:
  virtual ~CanBus() = default;

  /// Never waits. False where it has no room for the frame now.
  virtual bool send(const CanFrame& frame) = 0;

  /// The next data frame of any other node. It looks at least once.
  virtual std::optional<CanFrame> receive(Clock::time_point deadline) = 0;

  virtual int descriptor() const = 0;
  virtual std::string name() const = 0;
  virtual std::string advice() const = 0;
};

std::unique_ptr<CanBus> open_socket_can(const std::string& interface, bool is_fd);

/// An adapter that speaks Lawicel's ASCII commands over a serial port.
std::unique_ptr<CanBus> open_slcan(std::unique_ptr<Transport> port, int bitrate);

/// In the order of the commands S0 to S8.
inline constexpr std::array kSlcanBitrates{10'000,  20'000,  50'000,  100'000,  125'000,
                                           250'000, 500'000, 800'000, 1'000'000};

/// A stream of bytes as ISO-TP messages, one for each write.
std::unique_ptr<Transport> isotp_over(std::unique_ptr<CanBus> bus, std::uint32_t sent_id,
                                      std::uint32_t received_id, bool is_fd);

/// Each frame as a datagram: its identifier in kCanIdBytes, the highest first, and then its data.
std::unique_ptr<Transport> frames_over(std::unique_ptr<CanBus> bus);
inline constexpr std::size_t kCanIdBytes = 4;

/// The next length that a frame can have.
std::size_t can_length_for(std::size_t bytes);

/// How long a frame holds the bus, with no stuff bits: ISO 11898-1.
double seconds_on_bus(const CanSettings& bus, std::size_t bytes, bool is_extended);

/// The same for a message by ISO-TP, with its flow control.
double seconds_by_isotp(const CanSettings& bus, std::size_t bytes);

}  // namespace hil::links
