#include "adapters/links/sabotage/faulty_transport.hpp"

#include <algorithm>
#include <utility>

#include "adapters/links/sabotage/held_frames.hpp"

namespace hil::links {
namespace {

using Octets = std::span<const std::uint8_t>;

class FaultyTransport final : public Transport {
 public:
  FaultyTransport(std::unique_ptr<Transport> inner, std::unique_ptr<Framing> framing,
                  Saboteur& saboteur)
      : inner_(std::move(inner)), framing_(std::move(framing)), saboteur_(saboteur) {
    piece_.reserve(Framing::kLongestFrame);
    harmed_.reserve(Framing::kLongestFrame);
  }

  void write(Octets octets) override {
    if (!saboteur_.is_armed()) return inner_->write(octets);
    pass(octets, Direction::kToTarget, outgoing_);
    send_what_is_due();
  }

  Octets read(Clock::time_point deadline) override {
    if (!saboteur_.is_armed()) return inner_->read(deadline);
    for (bool has_looked = false;; has_looked = true) {
      send_what_is_due();
      if (const Octets due = incoming_.take(); !due.empty()) return due;
      if (has_looked && (has_harmed_ || Clock::now() >= deadline)) return {};
      split(inner_->read(has_harmed_
                             ? Clock::now()
                             : std::min({deadline, incoming_.next_due(), outgoing_.next_due()})));
    }
  }

  bool take_news_of_harm() override { return std::exchange(has_harmed_, false); }

  // A frame that is held back leaves and arrives when this says so.
  Stamps stamps() override { return saboteur_.is_armed() ? Stamps() : inner_->stamps(); }
  void stamp_departures() override { inner_->stamp_departures(); }

  Kind kind() const override { return inner_->kind(); }
  std::string name() const override { return inner_->name(); }
  std::string advice() const override { return inner_->advice(); }
  bool is_backed_up() const override { return inner_->is_backed_up(); }
  bool is_away() const override { return inner_->is_away(); }
  std::uint64_t reconnections() const override { return inner_->reconnections(); }

 private:
  void send_what_is_due() {
    for (Octets due = outgoing_.take(); !due.empty(); due = outgoing_.take()) inner_->write(due);
  }

  void split(Octets octets) {
    for (std::size_t left = octets.size(); const std::uint8_t octet : octets) {
      piece_.push_back(octet);
      const bool ends_datagram = --left == 0 && kind() == Kind::kDatagrams;
      if (!framing_->is_whole(piece_) && !ends_datagram && piece_.size() < Framing::kLongestFrame)
        continue;
      pass(piece_, Direction::kToBench, incoming_);
      piece_.clear();
    }
  }

  void pass(Octets piece, Direction direction, HeldFrames& holding) {
    const std::optional<std::uint64_t> index = framing_->sample_in(piece);
    if (!index) return holding.add_at_once(piece);
    if (direction == Direction::kToTarget) newest_ = *index;
    const Fate fate = saboteur_.fate_of(direction, *index);
    if (*index == newest_ && (fate.copies == 0 || fate.flipped_bits > 0 || fate.is_overtaken))
      has_harmed_ = true;
    harmed_.assign(piece.begin(), piece.end());
    // The delimiters are spared, so that a fault harms only the frame that it is counted for.
    flip_bits(framing_->body_of(harmed_), fate);
    holding.add(harmed_, fate);
  }

  std::unique_ptr<Transport> inner_;
  std::unique_ptr<Framing> framing_;
  Saboteur& saboteur_;
  HeldFrames outgoing_;
  HeldFrames incoming_;
  std::vector<std::uint8_t> piece_;
  std::vector<std::uint8_t> harmed_;
  std::uint64_t newest_ = 0;
  bool has_harmed_ = false;
};

}  // namespace

std::unique_ptr<Transport> with_faults(std::unique_ptr<Transport> transport,
                                       std::unique_ptr<Framing> framing, Saboteur* saboteur) {
  if (saboteur == nullptr) return transport;
  return std::make_unique<FaultyTransport>(std::move(transport), std::move(framing), *saboteur);
}

}  // namespace hil::links
