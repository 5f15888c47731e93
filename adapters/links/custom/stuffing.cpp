#include "adapters/links/custom/stuffing.hpp"

#include "adapters/agent/hil_frame.h"

namespace hil::links::custom {
namespace {

constexpr std::uint8_t kSlipEnd = delimiter_of(Stuffing::kSlip);
constexpr std::uint8_t kSlipEscape = 0xDB;
constexpr std::uint8_t kSlipEscapedEnd = 0xDC;
constexpr std::uint8_t kSlipEscapedEscape = 0xDD;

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
  const std::size_t start = frame.size();
  frame.resize(start + HIL_FRAME_OCTETS(message.size()));
  frame.resize(start + hil_cobs_encode(message.data(), message.size(), 0, 0, &frame[start]));
  // The agent ends a message whose last block is full with an empty block, which is not needed.
  std::size_t last_block = start;
  while (last_block + frame[last_block] < frame.size()) last_block += frame[last_block];
  if (frame[last_block] == 1 && !message.empty() && message.back() != 0) frame.pop_back();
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
  std::size_t size = 0;
  message.resize(frame.size());
  const bool is_valid = hil_cobs_decode(frame.data(), frame.size(), message.data(), &size);
  message.resize(size);
  return is_valid;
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
