#include "hil/probe/silent_port.hpp"

#include <fmt/format.h>

#include "adapters/links/address.hpp"
#include "adapters/links/handshake.hpp"
#include "adapters/links/port/stray_bytes.hpp"
#include "adapters/links/transports/ports.hpp"
#include "hil/probe/probe.hpp"

namespace hil {
namespace {

class Tap final : public links::Transport {
 public:
  Tap(std::unique_ptr<Transport> port, Traffic& traffic)
      : port_(std::move(port)), traffic_(traffic) {}

  void write(links::Bytes bytes) override {
    if (traffic_.first_request.empty()) traffic_.first_request.assign(bytes.begin(), bytes.end());
    port_->write(bytes);
  }

  links::Bytes read(links::Clock::time_point deadline) override {
    constexpr std::size_t kEnough = 4096;
    const links::Bytes bytes = port_->read(deadline);
    if (traffic_.received.size() < kEnough)
      traffic_.received.insert(traffic_.received.end(), bytes.begin(), bytes.end());
    return bytes;
  }

  bool await_peer(links::Clock::time_point deadline) override {
    return port_->await_peer(deadline);
  }
  bool is_backed_up() const override { return port_->is_backed_up(); }
  bool is_away() const override { return port_->is_away(); }
  Kind kind() const override { return port_->kind(); }
  std::string name() const override { return port_->name(); }
  std::string advice() const override { return port_->advice(); }

 private:
  std::unique_ptr<Transport> port_;
  Traffic& traffic_;
};

struct ProbedPort {
  links::SerialAddress address;
  links::SerialOptions options;

  static std::optional<ProbedPort> at(std::string_view target) {
    constexpr std::string_view kScheme = "serial:";
    if (!target.starts_with(kScheme)) return std::nullopt;
    target.remove_prefix(kScheme.size());
    ProbedPort port{links::parse_serial_address(target), links::parse_serial_options(target)};
    port.options.wait_s = 0;
    return port;
  }

  bool answers() const try {
    links::BinarySession session(open_serial(address, options), [](std::string_view /*line*/) {});
    links::greet(session, {.connect_s = 0.3});
    return true;
  } catch (const links::LinkError&) {
    return false;
  }
};

/// Firmware that is wrong about its clock has its baud rate off by the same ratio.
struct ClockMistake {
  double real_mhz;
  double assumed_mhz;

  int baud_for(int meant) const {
    return static_cast<int>(std::lround(meant * real_mhz / assumed_mhz));
  }
};

/// The crystals of Zynq and STM32 boards, a divider that is one step off, and a PLL that never
/// started.
constexpr std::array kClockMistakes{
    ClockMistake{50, 100.0 / 3}, ClockMistake{100.0 / 3, 50}, ClockMistake{8, 25},
    ClockMistake{25, 8},         ClockMistake{12, 8},         ClockMistake{8, 12},
    ClockMistake{16, 8},         ClockMistake{8, 16},         ClockMistake{16, 84},
    ClockMistake{16, 168},       ClockMistake{16, 42}};

std::string explain_baud(int found, int tried) {
  std::string finding =
      fmt::format("the baud rate is wrong: the firmware answers at ?baud={}", found);
  for (const ClockMistake& mistake : kClockMistakes) {
    if (mistake.baud_for(tried) != found) continue;
    return fmt::format(
        "{}. If it was set for {}, its clock runs at {:.3g} times the rate that it assumes, such "
        "as "
        "{:.3g} MHz in place of {:.3g} MHz. Check its crystal and PLL settings",
        finding, tried, mistake.real_mhz / mistake.assumed_mhz, mistake.real_mhz,
        mistake.assumed_mhz);
  }
  return finding;
}

/// A terminal echoes a control character, such as the zero that opens a frame, as ^@.
bool has_echo(const Traffic& traffic) {
  const auto holds = [&](const auto& bytes) {
    return !bytes.empty() && std::search(traffic.received.begin(), traffic.received.end(),
                                         bytes.begin(), bytes.end()) != traffic.received.end();
  };
  return holds(traffic.first_request) || holds(std::string_view("^@"));
}

bool is_mostly_text(links::Bytes bytes) {
  const auto letters = std::ranges::count_if(
      bytes, [](std::uint8_t byte) { return std::isprint(byte) != 0 || std::isspace(byte) != 0; });
  return letters >= 4 && 10 * letters >= 9 * std::ssize(bytes);
}

std::optional<std::string> find_setting_that_answers(std::string_view target, ProbedPort port,
                                                     bool has_heard_text) {
  // Clear text shows that the baud rate is right.
  if (const std::optional<int> baud = has_heard_text ? std::nullopt : find_baud(target))
    return explain_baud(*baud, port.address.baud);
  constexpr double kBootS = 2;  // An Arduino's boot loader waits for 1 s after the last byte.
  if (std::exchange(port.options.boot_s, kBootS) >= kBootS || !port.answers()) return std::nullopt;
  return "a boot loader runs when the port is opened, and the firmware answers after it. Add "
         "?boot_s=2";
}

}  // namespace

links::Route tapped(links::Route route, Traffic& traffic) {
  route.open = [open = route.open, &traffic] { return std::make_unique<Tap>(open(), traffic); };
  return route;
}

std::optional<int> find_baud(std::string_view target) {
  std::optional<ProbedPort> port = ProbedPort::at(target);
  if (!port) return std::nullopt;
  const int tried = port->address.baud;
  std::vector<int> bauds{115200, 921600, 460800, 230400, 57600,     9600,
                         38400,  19200,  250000, 500000, 1'000'000, 2'000'000};
  for (const ClockMistake& mistake : kClockMistakes) {
    if (std::ranges::count(bauds, mistake.baud_for(tried)) == 0)
      bauds.push_back(mistake.baud_for(tried));
  }
  for (const int baud : bauds) {
    port->address.baud = baud;
    if (baud != tried && port->answers()) return baud;
  }
  return std::nullopt;
}

std::optional<std::string> explain_silent_port(std::string_view target, links::Protocol protocol,
                                               const Traffic& traffic) {
  const std::optional<ProbedPort> port = ProbedPort::at(target);
  if (!port) return std::nullopt;
  if (has_echo(traffic)) {
    return "the port sends back an echo of what it gets. TX may be wired to RX, or a login console "
           "or an echo program may run on it in place of the firmware";
  }
  const bool has_heard_text = is_mostly_text(traffic.received);
  if (protocol == links::Protocol::kBinary) {
    if (auto setting = find_setting_that_answers(target, *port, has_heard_text)) return setting;
  }
  std::error_code ignored;
  const std::string users =
      links::users_of(std::filesystem::canonical(port->address.path, ignored));
  const std::string compared_scores =
      users.empty()
          ? ""
          : fmt::format("the port is also open in {}, which may take the answers. Close it", users);
  if (traffic.received.empty())
    return compared_scores.empty() ? std::nullopt : std::optional(compared_scores);
  return fmt::format(
      "the port gave {}, but no answer. {}{}", links::quote_bytes(traffic.received),
      has_heard_text
          ? "If that is a boot loader, start the firmware from it, or give it time with "
            "?boot_s=N. If the firmware speaks lines, use --protocol text"
          : "That may be a boot loader's noise, another protocol, or an unusual baud rate",
      compared_scores.empty() ? "" : ". Besides, " + compared_scores);
}

std::optional<std::string> explain_slow_port(std::string_view target, double round_trip_us) {
  const std::optional<ProbedPort> port = ProbedPort::at(target);
  if (!port) return std::nullopt;
  if (const auto timer = links::slow_latency_timer(port->address.path)) {
    return fmt::format("the adapter holds each answer back. Run `echo 1 | sudo tee {}`",
                       timer->string());
  }
  // A greeting or a small sample and its answer have about 60 bytes.
  const double on_line_us = 1e6 * 600 / port->address.baud;
  if (round_trip_us < 15'000 || round_trip_us > 20'000 + on_line_us || on_line_us > 12'000)
    return std::nullopt;
  return "that fits a USB adapter that holds bytes for 16 ms. Set its latency timer to 1 ms, as "
         "`setserial PORT low_latency` does";
}

}  // namespace hil
