#include "adapters/links/binary_session.hpp"

#include <array>
#include <random>

#include <fmt/format.h>

#include "adapters/links/printable.hpp"

namespace hil::links {
namespace {

/// No time is spent, but some must count, or a hopeless link would be tried for ever.
constexpr std::chrono::microseconds kWaitAfterFault(10);

std::uint32_t new_run_id() {
  std::random_device entropy;
  return std::uniform_int_distribution<std::uint32_t>(1)(entropy);
}

}  // namespace

BinarySession::BinarySession(std::unique_ptr<Transport> transport, ConsoleSink console,
                             double least_resend_s)
    : transport_(std::move(transport)),
      frames_(std::move(console)),
      least_wait_(from_seconds(least_resend_s)),
      run_id_(new_run_id()),
      message_(HIL_REQUEST_OCTETS),
      frame_(HIL_FRAME_OCTETS(HIL_REQUEST_OCTETS)) {}

void BinarySession::renew() {
  run_id_ = new_run_id();
}

hil_codec* BinarySession::compose(std::uint32_t type, std::uint64_t sequence) {
  request_ = {type, static_cast<std::uint32_t>(run_id_ & HIL_RUN_MASK),
              static_cast<std::uint32_t>(sequence & HIL_SEQUENCE_MASK)};
  writer_ = hil_writer(message_.data(), message_.size());
  hil_code_header(&writer_, &request_);
  frame_length_ = 0;
  return &writer_;
}

void BinarySession::seal() {
  frame_length_ = hil_frame_encode(message_.data(), writer_.position, frame_.data());
}

// The zero that ended the last frame opens a sample. All else brings its own, to end any noise.
void BinarySession::send() {
  transmit(request_.type != HIL_SAMPLE);
}

void BinarySession::transmit(bool with_leading_zero) {
  if (frame_length_ == 0) seal();
  transport_->write(std::span(frame_).first(frame_length_).subspan(with_leading_zero ? 0 : 1));
}

std::optional<BinarySession::Reply> BinarySession::ask(Clock::duration timeout) {
  const Clock::time_point began = Clock::now();
  send();
  bool was_repeated = false;
  // The waits are summed, and not read off the clock, so that a stall of the bench uses none up.
  for (Clock::duration waited{};;) {
    const Clock::duration wait = std::max(
        timer_.wait(timeout), request_.type == HIL_SAMPLE ? least_wait_ : Clock::duration());
    const std::size_t partial_bytes = frames_.partial_bytes();
    if (const std::optional<Reply> reply = await_own_reply(Clock::now() + wait)) {
      if (!was_repeated) timer_.measure(Clock::now() - began);
      return reply;
    }
    waited += was_faulted_ ? kWaitAfterFault : wait;
    if (waited >= timeout) return std::nullopt;
    if (!was_faulted_) {
      timer_.back_off();
      const bool is_reply_on_its_way = frames_.partial_bytes() > partial_bytes;
      if (is_reply_on_its_way) continue;
    }
    transmit(true);
    was_repeated = true;
    if (request_.type == HIL_SAMPLE) ++counters_.resent;
  }
}

std::optional<BinarySession::Reply> BinarySession::await_own_reply(Clock::time_point deadline) {
  was_faulted_ = false;
  for (bool has_polled = false;; has_polled = true) {
    while (const std::optional<Reply> reply = next_unread()) {
      if (answers_request(reply->header)) return reply;
    }
    if (has_polled && (was_faulted_ || Clock::now() >= deadline)) return std::nullopt;
    read(deadline);
  }
}

// Set-up and samples are numbered apart, so the sequence alone does not tell.
bool BinarySession::answers_request(const hil_header& reply) const {
  if (reply.sequence != request_.sequence) return false;
  if (request_.type == HIL_HELLO) return reply.type == HIL_WELCOME;
  if (request_.type == HIL_SAMPLE) return reply.type == HIL_ANSWER;
  if (request_.type == HIL_STOP) return reply.type == HIL_GOODBYE;
  return reply.type == HIL_ACCEPTED || reply.type == HIL_IGNORED;
}

std::optional<BinarySession::Reply> BinarySession::receive(Clock::time_point deadline) {
  for (bool has_polled = false;; has_polled = true) {
    if (const std::optional<Reply> reply = next_unread()) return reply;
    if (has_polled && Clock::now() >= deadline) return std::nullopt;
    read(deadline);
  }
}

void BinarySession::read(Clock::time_point deadline) {
  unread_ = transport_->read(deadline);
  has_heard_ = has_heard_ || !unread_.empty();
  was_faulted_ = transport_->take_fault_flag();
}

std::optional<BinarySession::Reply> BinarySession::next_unread() {
  for (auto message = frames_.next(unread_); !message.empty(); message = frames_.next(unread_)) {
    Reply reply{{}, hil_reader(message.data(), message.size())};
    hil_code_header(&reply.body, &reply.header);
    if (reply.header.run != request_.run) {
      ++counters_.foreign_frames;
      continue;
    }
    has_understood_ = true;
    if (reply.header.type == HIL_REFUSED) {
      std::array<char, HIL_REASON_CAPACITY> reason{};
      hil_code_refusal(&reply.body, reason.data());
      throw Refused(
          fmt::format("{} refused the run: {}", transport_->name(), printable(reason.data())));
    }
    if (reply.header.type == HIL_NO_RUN) {
      if (request_.type == HIL_SAMPLE) ++counters_.resets;
      throw TargetReset(fmt::format("{} was reset during the run", transport_->name()));
    }
    return reply;
  }
  return std::nullopt;
}

LinkCounters BinarySession::finish() {
  frames_.flush();
  counters_.corrupt_frames = frames_.corrupt_frames();
  counters_.reconnections = transport_->reconnections();
  return counters_;
}

}  // namespace hil::links
