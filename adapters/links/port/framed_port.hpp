#pragma once

#include "adapters/links/port/frame_faults.hpp"
#include "adapters/links/port/framing.hpp"
#include "adapters/links/port/held_frames.hpp"
#include "adapters/links/port/stray_bytes.hpp"
#include "adapters/links/transports/transport.hpp"

namespace hil::links {

/// One open line to a target, in frames. It is the only place where link faults act, for every
/// protocol.
///
///     write() ─▶ faults ─▶ transport        transport ─▶ scanner ─▶ faults ─▶ next_frame()
class FramedPort {
 public:
  /// The faults must outlive it. Text between the frames goes to the console, if there is one.
  FramedPort(std::unique_ptr<Transport> transport, std::unique_ptr<Framing> framing,
             FrameFaults& faults, ConsoleSink console);
  FramedPort(const FramedPort&) = delete;
  FramedPort& operator=(const FramedPort&) = delete;

  /// Faults spare a frame that belongs to no sample. On a stream, frames are gathered until
  /// flush(), so that a sample takes one write.
  void write(Bytes frame, std::optional<std::uint64_t> sample);
  void flush();

  /// Gives whether there may be new frames. Call it only once next_frame() has given nothing.
  bool read(Clock::time_point deadline);
  /// It is empty where there is none yet, and lasts until the next call. The framing has just
  /// matched it.
  Bytes next_frame();

  /// When read() has something to do, even if nothing comes.
  Clock::time_point next_due() const;

  /// Passes on the last of the console's text.
  LinkCounters finish();

  Transport& transport() const { return *transport_; }
  Framing& framing() const { return *framing_; }
  const FirstBytes& first_bytes() const { return first_bytes_; }

 private:
  struct Held {
    HeldFrames outgoing;
    HeldFrames incoming;
  };

  bool has_datagrams() const { return transport_->kind() == Transport::Kind::kDatagrams; }
  Bytes with_flipped_bits(Bytes frame, const FrameAction& action);
  Bytes next_held_frame();
  void send_what_is_due();

  std::unique_ptr<Transport> transport_;
  std::unique_ptr<Framing> framing_;
  FrameFaults& faults_;
  StrayText text_;
  FrameScanner scanner_;
  FirstBytes first_bytes_;
  std::vector<std::uint8_t> gathered_;
  std::optional<FrameAction> gathered_action_;
  std::vector<std::uint8_t> flipped_;
  std::unique_ptr<Held> held_;
  std::uint64_t corrupted_frames_ = 0;
  Clock::time_point quiet_at_ = Clock::time_point::max();
};

}  // namespace hil::links
