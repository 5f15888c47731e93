#include "adapters/links/port/framed_port.hpp"

namespace hil::links {

FramedPort::FramedPort(std::unique_ptr<Transport> transport, std::unique_ptr<Framing> framing,
                       FrameFaults& faults, ConsoleSink console)
    : transport_(std::move(transport)),
      framing_(std::move(framing)),
      faults_(faults),
      text_(std::move(console)),
      scanner_([this](const Candidate& candidate) { return framing_->match(candidate); },
               [this](std::uint8_t byte) { text_.add(byte); }),
      held_(faults.may_be_armed() ? std::make_unique<Held>() : nullptr) {
  gathered_.reserve(Framing::kLongestFrame);
  flipped_.reserve(Framing::kLongestFrame);
}

void FramedPort::write(Bytes frame, std::optional<std::uint64_t> sample) {
  if (sample && faults_.is_armed()) {
    gathered_action_ = faults_.action_for(Direction::kToTarget, *sample);
    frame = with_flipped_bits(frame, *gathered_action_);
  }
  gathered_.insert(gathered_.end(), frame.begin(), frame.end());
  if (has_datagrams()) flush();
}

void FramedPort::flush() {
  if (gathered_.empty()) return;
  const std::optional<FrameAction> action = std::exchange(gathered_action_, std::nullopt);
  if (action) held_->outgoing.add(gathered_, *action);
  send_what_is_due();
  if (!action) transport_->write(gathered_);
  gathered_.clear();
}

bool FramedPort::read(Clock::time_point deadline) {
  // Longer than the 16 ms for which a USB adapter may hold the rest of a frame.
  constexpr std::chrono::milliseconds kQuiet(50);
  send_what_is_due();
  if (const Bytes bytes = transport_->read(std::min(deadline, next_due())); !bytes.empty()) {
    first_bytes_.add(bytes, has_datagrams());
    scanner_.add(bytes, has_datagrams());
    quiet_at_ = Clock::now() + kQuiet;
    return true;
  }
  if (!scanner_.is_waiting() || Clock::now() < quiet_at_) return false;
  quiet_at_ = Clock::time_point::max();
  scanner_.skip_false_start();
  return true;
}

Bytes FramedPort::next_frame() {
  for (;;) {
    if (const Bytes due = next_held_frame(); !due.empty()) return due;
    const Bytes frame = scanner_.next();
    if (frame.empty()) return frame;
    const std::optional<std::uint64_t> sample = framing_->sample_in(frame);
    if (!sample || !faults_.is_armed()) return frame;
    const FrameAction& action = faults_.action_for(Direction::kToBench, *sample);
    held_->incoming.add(with_flipped_bits(frame, action), action);
  }
}

Bytes FramedPort::next_held_frame() {
  if (!held_) return {};
  for (;; ++corrupted_frames_) {
    const Bytes frame = held_->incoming.take();
    if (frame.empty() || framing_->match({frame}).kind == Match::Kind::kWhole) return frame;
  }
}

Bytes FramedPort::with_flipped_bits(Bytes frame, const FrameAction& action) {
  constexpr std::size_t kStride = 1'000'003;  // A prime, so that no bit is flipped twice.
  flipped_.assign(frame.begin(), frame.end());
  const std::span<std::uint8_t> body = framing_->body_of(flipped_);
  const std::size_t bits = 8 * body.size();
  for (std::size_t i = 0; i < std::min(static_cast<std::size_t>(action.flipped_bits), bits); ++i) {
    const std::size_t bit = (action.dice % bits + i * kStride) % bits;
    body[bit / 8] ^= static_cast<std::uint8_t>(1U << (bit % 8));
  }
  return flipped_;
}

Clock::time_point FramedPort::next_due() const {
  const Clock::time_point due = scanner_.is_waiting() ? quiet_at_ : Clock::time_point::max();
  return held_ ? std::min({due, held_->outgoing.next_due(), held_->incoming.next_due()}) : due;
}

LinkCounters FramedPort::finish() {
  while (!scanner_.next().empty()) continue;
  text_.finish();
  return {.corrupt_frames = scanner_.corrupt_frames() + corrupted_frames_,
          .reconnections = transport_->reconnections()};
}

void FramedPort::send_what_is_due() {
  if (!held_) return;
  for (Bytes due = held_->outgoing.take(); !due.empty(); due = held_->outgoing.take())
    transport_->write(due);
}

}  // namespace hil::links
