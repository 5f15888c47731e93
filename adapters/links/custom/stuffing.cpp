#include "adapters/links/custom/stuffing.hpp"

namespace hil::links::custom {
namespace {

constexpr std::uint8_t kSlipEnd = delimiter_of(Stuffing::kSlip);
constexpr std::uint8_t kSlipEscape = 0xDB;
constexpr std::uint8_t kSlipEscapedEnd = 0xDC;
constexpr std::uint8_t kSlipEscapedEscape = 0xDD;

/// The code of a block of 254 bytes, which no zero follows.
constexpr std::uint8_t kFullCobsBlock = 0xFF;

void stuff_slip(Bytes message, std::vector<std::uint8_t>& frame) {
  frame.push_back(kSlipEnd);  // It ends any noise, as the RFC advises.
  for (const std::uint8_t byte : message) {
    if (byte == kSlipEnd || byte == kSlipEscape) {
      frame.insert(frame.end(),
                   {kSlipEscape, byte == kSlipEnd ? kSlipEscapedEnd : kSlipEscapedEscape});
    } else {
      frame.push_back(byte);
    }
  }
}

void stuff_cobs(Bytes message, std::vector<std::uint8_t>& frame) {
  std::size_t code = 0;
  const auto open_block = [&] {
    code = frame.size();
    frame.push_back(1);
  };
  open_block();
  for (const std::uint8_t byte : message) {
    if (frame[code] == kFullCobsBlock) open_block();
    if (byte == 0) {
      open_block();
    } else {
      frame.push_back(byte);
      ++frame[code];
    }
  }
}

bool unstuff_slip(Bytes frame, std::vector<std::uint8_t>& message) {
  for (std::size_t i = 0; i < frame.size(); ++i) {
    if (frame[i] != kSlipEscape) {
      message.push_back(frame[i]);
      continue;
    }
    if (++i == frame.size() || (frame[i] != kSlipEscapedEnd && frame[i] != kSlipEscapedEscape))
      return false;
    message.push_back(frame[i] == kSlipEscapedEnd ? kSlipEnd : kSlipEscape);
  }
  return true;
}

bool unstuff_cobs(Bytes frame, std::vector<std::uint8_t>& message) {
  while (!frame.empty()) {
    const std::uint8_t code = frame.front();
    if (code == 0 || code > frame.size()) return false;
    message.insert(message.end(), frame.begin() + 1, frame.begin() + code);
    frame = frame.subspan(code);
    if (code != kFullCobsBlock && !frame.empty()) message.push_back(0);
  }
  return true;
}

}  // namespace

void stuff(Stuffing stuffing, Bytes message, std::vector<std::uint8_t>& frame) {
  (stuffing == Stuffing::kSlip ? stuff_slip : stuff_cobs)(message, frame);
  frame.push_back(delimiter_of(stuffing));
}

bool unstuff(Stuffing stuffing, Bytes frame, std::vector<std::uint8_t>& message) {
  message.clear();
  return (stuffing == Stuffing::kSlip ? unstuff_slip : unstuff_cobs)(frame, message);
}

}  // namespace hil::links::custom
