#include <algorithm>
#include <charconv>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "adapters/links/can/can_bus.hpp"
#include "adapters/links/line_splitter.hpp"

namespace hil::links {
namespace {

std::optional<std::uint32_t> take_hex(std::string_view& line, std::size_t digits) {
  std::uint32_t value = 0;
  if (line.size() < digits ||
      std::from_chars(line.data(), line.data() + digits, value, 16).ptr != line.data() + digits)
    return std::nullopt;
  line.remove_prefix(digits);
  return value;
}

/// "tIIILDD…", or "T" and eight digits of identifier. A time stamp of four digits may follow.
std::optional<CanFrame> read_slcan_frame(std::string_view line) {
  const bool is_extended = line.starts_with('T');
  if (!is_extended && !line.starts_with('t')) return std::nullopt;
  line.remove_prefix(1);
  const auto id = take_hex(line, is_extended ? 8 : 3);
  const auto size = take_hex(line, 1);
  if (!id || !size || *size > CanFrame::kClassicBytes) return std::nullopt;
  CanFrame frame{is_extended ? *id | kExtendedId : *id, *size};
  for (std::size_t i = 0; i < frame.size; ++i) {
    const auto byte = take_hex(line, 2);
    if (!byte) return std::nullopt;
    frame.data[i] = static_cast<std::uint8_t>(*byte);
  }
  return line.empty() || line.size() == 4 ? std::optional(frame) : std::nullopt;
}

class Slcan final : public CanBus {
 public:
  Slcan(std::unique_ptr<Transport> port, int bitrate) : port_(std::move(port)), bitrate_(bitrate) {
    // It takes a bit rate only while it is closed, and the last user may have left it open.
    command("C\rS{}\rO\r", std::ranges::find(kSlcanBitrates, bitrate) - kSlcanBitrates.begin());
  }

  Slcan(const Slcan&) = delete;
  Slcan& operator=(const Slcan&) = delete;
  ~Slcan() override { command("C\r"); }

  bool send(const CanFrame& frame) override {
    if (port_->is_backed_up()) return false;
    const bool is_extended = (frame.id & kExtendedId) != 0;
    command("{}{:0{}X}{}{:02X}\r", is_extended ? 'T' : 't', frame.id & ~kExtendedId,
            is_extended ? 8 : 3, frame.size,
            fmt::join(std::span(frame.data).first(frame.size), ""));
    return true;
  }

  std::optional<CanFrame> receive(Clock::time_point deadline) override {
    for (bool has_polled = false;; has_polled = true) {
      while (!unread_.empty()) {
        const auto character = static_cast<char>(unread_.front());
        unread_ = unread_.subspan(1);
        refusals_ += character == kRefusal;
        const auto line = lines_.add(character == kRefusal ? '\r' : character);
        if (const auto frame = read_slcan_frame(line.value_or(""))) return frame;
      }
      if (has_polled && Clock::now() >= deadline) return std::nullopt;
      unread_ = port_->read(deadline);
    }
  }

  int descriptor() const override { return port_->descriptor(); }
  std::string name() const override { return "slcan:" + port_->name().substr(sizeof "serial"); }

  std::string advice() const override {
    // Closing an adapter that is closed is one refusal.
    return fmt::format(
        "{}Check that the bus runs at {} bit/s, its termination, and the identifiers.",
        refusals_ > 1 ? "The adapter refuses commands, as it does when no node "
                        "acknowledges its frames. "
                      : "",
        bitrate_);
  }

 private:
  static constexpr char kRefusal = '\a';

  template <typename... Values>
  void command(fmt::format_string<Values...> format, Values&&... values) {
    std::array<std::uint8_t, 32> text{};
    port_->write(
        {text.data(), fmt::format_to(text.data(), format, std::forward<Values>(values)...)});
  }

  std::unique_ptr<Transport> port_;
  int bitrate_;
  std::span<const std::uint8_t> unread_;
  LineSplitter lines_;
  std::uint64_t refusals_ = 0;
};

}  // namespace

std::unique_ptr<CanBus> open_slcan(std::unique_ptr<Transport> port, int bitrate) {
  return std::make_unique<Slcan>(std::move(port), bitrate);
}

}  // namespace hil::links
