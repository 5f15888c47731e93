#include <algorithm>

#include "adapters/links/can/can_bus.hpp"

namespace hil::links {

std::size_t can_length_for(std::size_t bytes) {
  if (bytes <= CanFrame::kClassicBytes) return bytes;
  const std::size_t step = bytes <= 24 ? 4 : 16;
  return (bytes + step - 1) / step * step;
}

double seconds_on_bus(const CanSettings& bus, std::size_t bytes, bool is_extended) {
  const auto data_bits = static_cast<double>(8 * can_length_for(bytes));
  if (!bus.is_fd) return ((is_extended ? 67 : 47) + data_bits) / bus.bitrate;
  // From the bit rate switch to the CRC's delimiter, a frame goes at the data bit rate.
  const double fast_bits = data_bits + (bytes <= 16 ? 33 : 38);
  return (is_extended ? 48.0 : 29.0) / bus.bitrate +
         fast_bits / std::max(bus.data_bitrate, bus.bitrate);
}

double seconds_by_isotp(const CanSettings& bus, std::size_t bytes) {
  const auto frame_s = [&](std::size_t size) {
    return seconds_on_bus(bus, std::max(size, CanFrame::kClassicBytes), bus.is_extended);
  };
  const std::size_t full = bus.is_fd ? CanFrame::kFdBytes : CanFrame::kClassicBytes;
  if (bytes < CanFrame::kClassicBytes) return frame_s(bytes + 1);
  if (bytes + 2 <= full) return frame_s(bytes + 2);
  const std::size_t rest = bytes - (full - 2);
  const std::size_t full_frames = 1 + rest / (full - 1);
  const std::size_t last = rest % (full - 1);
  return static_cast<double>(full_frames) * frame_s(full) + (last > 0 ? frame_s(last + 1) : 0) +
         frame_s(3);
}

}  // namespace hil::links
