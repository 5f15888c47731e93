#pragma once

#include <deque>

#include "adapters/links/debug/gdb_packets.hpp"
#include "adapters/links/transports/transport.hpp"

namespace hil::links::debug {

/// Requests to a GDB server, and its replies. Every call throws LinkError if the server has gone,
/// or does not reply in time.
class GdbConnection {
 public:
  /// Greets the server, which halts the target.
  GdbConnection(std::unique_ptr<Transport> transport, double timeout_s);

  std::string name() const { return transport_->name(); }
  bool is_qemu() const { return is_qemu_; }
  bool supports(std::string_view feature) const;
  /// The most bytes of memory that fit one packet.
  std::uint32_t chunk_size() const { return chunk_size_; }

  /// An empty reply means that the server does not know the request.
  std::string ask(std::string_view request, double extra_s = 0);

  /// For a request that must succeed. On QEMU it goes out with the next one, and fails there.
  void order(const std::string& request);

  /// A document such as target.xml. It is empty where the server has none.
  std::string read_object(std::string_view object, std::string_view annex);

  /// "c" or "s". The target then runs until await_stop() gives a stop.
  void start(std::string_view request);
  std::optional<Stop> await_stop(Clock::time_point deadline);
  /// The target must be running.
  Stop interrupt();

 private:
  void send(std::string_view request);
  void write(std::string_view text);
  std::optional<std::string> receive(Clock::time_point deadline);
  std::optional<std::string> next_packet(Clock::time_point deadline);

  std::unique_ptr<Transport> transport_;
  double timeout_s_;
  PacketReader reader_;
  Bytes unread_;
  std::string features_;
  std::uint32_t chunk_size_ = 128;
  bool is_qemu_ = false;
  bool sends_acknowledgements_ = true;
  std::string unsent_;
  std::deque<std::string> unconfirmed_;  // Orders whose "OK" is still to come.
};

}  // namespace hil::links::debug
