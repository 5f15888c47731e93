#include "adapters/links/debug/gdb_connection.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "adapters/links/printable.hpp"

namespace hil::links::debug {
namespace {

/// What a server prints for GDB's user. OpenOCD also sends an empty one to show that it is alive.
bool is_console_output(std::string_view payload) {
  return payload.starts_with('O') && payload != "OK";
}

[[noreturn]] void fail_as_refused(const std::string& server, std::string_view request,
                                  std::string_view reply) {
  const std::string_view start = request.substr(0, request.find_first_of(":=", 2));
  throw LinkError(
      request.starts_with('M')
          ? fmt::format("{} cannot write to the memory at 0x{}", server,
                        start.substr(1, start.find(',') - 1))
          : fmt::format(R"({} replied "{}" to the request "{}")", server, printable(reply), start));
}

}  // namespace

GdbConnection::GdbConnection(std::unique_ptr<Transport> transport, double timeout_s)
    : transport_(std::move(transport)), timeout_s_(timeout_s) {
  write("+");
  features_ = ';' + ask("qSupported:swbreak+;hwbreak+");
  constexpr std::string_view kPacketSize = ";PacketSize=";
  if (const std::size_t place = features_.find(kPacketSize); place != std::string::npos) {
    const auto size = hex_number(std::string_view(features_).substr(place + kPacketSize.size()));
    // Two digits for each byte, and room for the request's own words.
    chunk_size_ = (std::clamp(size.value_or(0), 128U, 16384U) - 64) / 8 * 4;
  }
  is_qemu_ = ask("qqemu.Supported").starts_with("sstepbits");
  // QEMU takes a new request for an acknowledgement, and halts on one that comes while it runs.
  if (is_qemu_ || (supports("QStartNoAckMode") && ask("QStartNoAckMode") == "OK"))
    sends_acknowledgements_ = false;
  start("?");
  if (!await_stop(Clock::now() + from_seconds(timeout_s_))) interrupt();
}

bool GdbConnection::supports(std::string_view feature) const {
  return features_.find(fmt::format(";{}+", feature)) != std::string::npos;
}

std::string GdbConnection::ask(std::string_view request, double extra_s) {
  send(request);
  const Clock::time_point deadline = Clock::now() + from_seconds(timeout_s_ + extra_s);
  // A request to halt that crosses a breakpoint leaves one stop too many.
  while (const std::optional<std::string> reply = receive(deadline)) {
    if (!stop_in(*reply)) return *reply;
  }
  throw LinkError(
      fmt::format("{} has not replied for {:g} s. Check that it is a GDB server, and "
                  "that no debugger is connected to it",
                  name(), timeout_s_ + extra_s));
}

void GdbConnection::order(const std::string& request) {
  constexpr std::size_t kLongestBatch = 16384;
  if (is_qemu_ && unsent_.size() < kLongestBatch) {
    unsent_ += framed(request);
    unconfirmed_.push_back(request.substr(0, 32));
  } else if (const std::string reply = ask(request); reply != "OK") {
    fail_as_refused(name(), request, reply);
  }
}

std::string GdbConnection::read_object(std::string_view object, std::string_view annex) {
  constexpr std::size_t kLongestObject = 1 << 22;
  std::string text;
  if (!supports(fmt::format("qXfer:{}:read", object))) return text;
  while (text.size() < kLongestObject) {
    const std::string reply =
        ask(fmt::format("qXfer:{}:read:{}:{:x},{:x}", object, annex, text.size(), chunk_size_));
    if (reply.starts_with('m') || reply.starts_with('l')) text += reply.substr(1);
    if (!reply.starts_with('m') || reply.size() == 1) break;
  }
  return text;
}

void GdbConnection::start(std::string_view request) {
  send(request);
}

std::optional<Stop> GdbConnection::await_stop(Clock::time_point deadline) {
  const std::optional<std::string> reply = receive(deadline);
  if (!reply) return std::nullopt;
  if (const std::optional<Stop> stop = stop_in(*reply)) return stop;
  throw LinkError(
      fmt::format(R"({} has lost its target, and said "{:.40}")", name(), printable(*reply)));
}

Stop GdbConnection::interrupt() {
  write("\x03");
  if (const auto stop = await_stop(Clock::now() + from_seconds(timeout_s_))) return *stop;
  throw LinkError(fmt::format("{} could not halt its target within {:g} s", name(), timeout_s_));
}

void GdbConnection::send(std::string_view request) {
  write(std::exchange(unsent_, {}) + framed(request));
}

void GdbConnection::write(std::string_view text) {
  transport_->write({reinterpret_cast<const std::uint8_t*>(text.data()), text.size()});
}

std::optional<std::string> GdbConnection::receive(Clock::time_point deadline) {
  while (std::optional<std::string> payload = next_packet(deadline)) {
    if (is_console_output(*payload)) {
      if (unread_.empty() && Clock::now() >= deadline) break;
    } else if (unconfirmed_.empty()) {
      return payload;
    } else {
      const std::string order = std::move(unconfirmed_.front());
      unconfirmed_.pop_front();
      if (payload != "OK") fail_as_refused(name(), order, *payload);
    }
  }
  return std::nullopt;
}

std::optional<std::string> GdbConnection::next_packet(Clock::time_point deadline) {
  for (bool has_polled = false;; has_polled = true) {
    while (!unread_.empty()) {
      const PacketReader::Event event = reader_.add(static_cast<char>(unread_.front()));
      unread_ = unread_.subspan(1);
      if (event == PacketReader::Event::kCorrupt)
        throw LinkError(fmt::format("{} sent a corrupt packet", name()));
      if (event == PacketReader::Event::kNone) continue;
      if (sends_acknowledgements_) write("+");
      return reader_.payload();
    }
    if (has_polled && Clock::now() >= deadline) return std::nullopt;
    unread_ = transport_->read(deadline);
    // A new connection would find neither the breakpoints nor the request.
    if (transport_->is_away() || transport_->reconnections() > 0)
      throw EndOfStream(fmt::format("{} has closed the connection", name()));
  }
}

}  // namespace hil::links::debug
