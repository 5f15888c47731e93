#include "adapters/links/foreign/message_link.hpp"

#include <algorithm>
#include <utility>

#include "adapters/links/transports/readiness.hpp"
#include "adapters/links/wire_protocol.hpp"

namespace hil::links {

class MessageLink::LineFraming final : public Framing {
 public:
  LineFraming(MessageLink& link, std::size_t line) : link_(link), line_(line) {}

  Match match(const Candidate& candidate) override { return link_.match(line_, candidate); }
  std::optional<std::uint64_t> sample_in(Bytes frame) override {
    return link_.sample_index_of(line_, frame);
  }
  std::span<std::uint8_t> body_of(std::span<std::uint8_t> frame) const override {
    return link_.body_of(line_, frame);
  }

 private:
  MessageLink& link_;
  std::size_t line_;
};

std::optional<Firmware> MessageLink::start(const RunConfig& config, const Timeouts& timeouts,
                                           ConsoleSink console) {
  ports_.clear();
  config_ = config;
  timeouts_ = timeouts;
  console_ = std::move(console);
  times_.emplace(config.rate_hz);
  counters_ = {};
  faults_ = {injector_, FrameFaults::Draw::kEachSample};
  prepare();
  return open_ports();
}

// These protocols have no reset command, so the target is reset by opening its lines again.
void MessageLink::restart(std::uint64_t /*index*/) {
  if (!traits().can_restart) throw LinkError(kCannotReset);
  close_ports();
  for (const Route& route : routes_) {
    if (route.reset) route.reset();
  }
  prepare();
  open_ports();
}

std::optional<Firmware> MessageLink::open_ports() {
  // All are opened before any is awaited, as one may start the program that serves the others.
  for (std::size_t line = 0; line < routes_.size(); ++line) {
    const bool is_shared_bus = routes_[line].traits.can.has_value();
    ports_.push_back(std::make_unique<FramedPort>(routes_[line].open(),
                                                  std::make_unique<LineFraming>(*this, line),
                                                  faults_, is_shared_bus ? nullptr : console_));
  }
  for (std::size_t line = 0; line < ports_.size(); ++line) {
    if (needs_peer(line)) require_peer(ports_[line]->transport(), timeouts_);
  }
  return greet();
}

void MessageLink::close_ports() {
  for (const auto& port : ports_) counters_ += port->finish();
  ports_.clear();
}

LinkCounters MessageLink::stop() {
  close_ports();
  referee_ = nullptr;
  return counters_;
}

void MessageLink::exchange(const Sample& sample, Answer& answer) {
  send(sample);
  const Clock::time_point deadline = Clock::now() + from_seconds(timeouts_.answer_s);
  while (const std::optional<std::uint64_t> index = receive(answer, deadline)) {
    if (*index == sample.index) return;
    if (Clock::now() >= deadline) break;
  }
  throw SampleUnanswered(explain_silence(timeouts_.answer_s));
}

void MessageLink::send(const Sample& sample) {
  times_->add(sample);
  is_sample_lost_ = faults_.is_armed() &&
                    !faults_.action_for(Direction::kToTarget, sample.index).arrives_in_turn();
  write_sample(sample);
  for (const auto& port : ports_) port->flush();
}

void MessageLink::write(std::size_t line, Bytes frame) {
  ports_[line]->write(frame, times_->newest());
}

void MessageLink::write_without_faults(std::size_t line, Bytes frame) {
  ports_[line]->transport().write(frame);
}

std::optional<std::uint64_t> MessageLink::receive(Answer& answer, Clock::time_point deadline) {
  for (bool has_polled = false;; has_polled = true) {
    if (const std::optional<std::uint64_t> index = take_frames(answer)) return index;
    if (has_polled && Clock::now() >= deadline) return std::nullopt;
    read_ports(deadline);
  }
}

std::optional<std::uint64_t> MessageLink::take_frames(Answer& answer) {
  for (std::size_t line = 0; line < ports_.size(); ++line) {
    FramedPort& port = *ports_[line];
    for (Bytes frame = port.next_frame(); !frame.empty(); frame = port.next_frame()) {
      if (const std::optional<std::uint64_t> index = take(line, frame, answer)) return index;
    }
  }
  return std::nullopt;
}

std::uint64_t MessageLink::confirm_sample(std::uint64_t index, const Answer& answer,
                                          TargetClock& clock) const {
  const std::optional<double> shift_s = clock.rival_shift_s();
  if (!shift_s || !referee_) return index;
  const std::uint64_t rival = times_->find(times_->told_s(index) + *shift_s).value_or(index);
  if (rival == index) return index;
  const std::optional<std::uint64_t> better = referee_(answer, index, rival);
  return clock.vote((better == rival) - (better == index)) ? rival : index;
}

bool MessageLink::read_ports(Clock::time_point deadline) {
  if (ports_.size() == 1) return ports_.front()->read(deadline);
  const auto read_each = [&] {
    return std::ranges::count_if(ports_, [](const auto& port) { return port->read({}); }) > 0;
  };
  if (read_each()) return true;
  if (Clock::now() >= deadline) return false;

  std::array<int, kMostAwaited> descriptors{};
  for (std::size_t line = 0; const auto& port : ports_) {
    const int descriptor = descriptors.at(line++) = port->transport().descriptor();
    deadline = std::min(deadline, port->next_due());
    if (descriptor == kNoDescriptor || port->transport().is_backed_up())
      deadline = std::min(deadline, Clock::now() + std::chrono::milliseconds(1));
  }
  await_readiness(std::span(descriptors).first(ports_.size()), deadline);
  return read_each();
}

bool MessageLink::set_fault_injector(LinkFaultInjector* injector) {
  injector_ = injector;
  return true;
}

bool MessageLink::is_backed_up() const {
  return std::ranges::any_of(ports_,
                             [](const auto& port) { return port->transport().is_backed_up(); });
}

void MessageLink::print(std::string_view line) const {
  if (console_) console_(line);
}

Traits MessageLink::traits() const {
  Traits all{.protocol = routes_.front().traits.protocol, .is_private = true, .can_restart = false};
  for (const Route& route : routes_) {
    const Traits& own = route.traits;
    all.shares_host = all.shares_host || own.shares_host;
    all.is_private = all.is_private && own.is_private;
    all.can_restart = all.can_restart || own.can_restart;
    if (!all.debugger && own.debugger) {
      all.debugger = own.debugger;
      all.instructions_per_us = own.instructions_per_us;
    }
    all.lines.push_back({route.name, own.baud, own.can});
  }
  return all;
}

}  // namespace hil::links
