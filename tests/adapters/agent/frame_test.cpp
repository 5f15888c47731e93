#include <gmock/gmock.h>
#include <zlib.h>

#include "adapters/agent/hil_frame.h"
#include "tests/support/properties.hpp"

namespace {

using Octets = std::vector<hil_octet>;

Octets framed(const Octets& message) {
  Octets frame(HIL_FRAME_OCTETS(message.size()));
  frame.resize(hil_frame_encode(message.data(), message.size(), frame.data()));
  return frame;
}

std::optional<Octets> unframed(const Octets& frame) {
  Octets message(frame.size());
  std::size_t size = 0;
  if (hil_frame_decode(&frame[1], frame.size() - 2, message.data(), &size) != HIL_FRAME_OK)
    return {};
  message.resize(size);
  return message;
}

/// Long runs with and without zeros, to cross the 254 octets of a block.
Octets any_message() {
  Octets message;
  for (int runs = *rc::gen::inRange(0, 4); runs > 0; --runs) {
    message.insert(message.end(), *rc::gen::resize(100, rc::gen::inRange<std::size_t>(0, 520)),
                   *rc::gen::element<hil_octet>(0, 1, 0x7E, 0xFF));
    for (const std::uint8_t octet : *rc::gen::arbitrary<std::vector<std::uint8_t>>())
      message.push_back(octet);
  }
  return message;
}

RC_GTEST_PROP(Frame, HasTheCrcOfZlib, (const std::vector<std::uint8_t>& data)) {
  const Octets octets(data.begin(), data.end());
  RC_ASSERT(hil_crc32(octets.data(), octets.size()) == crc32_z(0, data.data(), data.size()));
}

TEST(Frame, IsAsTheSpecificationShows) {
  EXPECT_THAT(
      framed({0x15, 0x78, 0x56, 7, 0, 0, 1, 0, 0, 0x80, 0x3E, 0x48, 3, 0, 0}),
      testing::ElementsAreArray({0,    5,    0x15, 0x78, 0x56, 7, 1,    2,    1,    1,    5,
                                 0x80, 0x3E, 0x48, 3,    1,    5, 0x84, 0x46, 0xCB, 0xEF, 0}));
}

RC_GTEST_PROP(Frame, GivesItsMessageBackAndHasZerosOnlyAtItsEnds, ()) {
  const Octets message = any_message();
  const Octets frame = framed(message);
  RC_ASSERT(frame.size() <= HIL_FRAME_OCTETS(message.size()));
  RC_ASSERT(std::ranges::count(frame, 0) == 2);
  RC_ASSERT(std::ranges::max(frame) <= 0xFF);
  RC_ASSERT(unframed(frame) == message);
}

RC_GTEST_PROP(Frame, CanBeMadeInPlace, ()) {
  const Octets message = any_message();
  Octets buffer(HIL_FRAME_OCTETS(message.size()));
  hil_octet* place = buffer.data() + HIL_FRAME_HEADROOM(message.size());
  std::ranges::copy(message, place);
  buffer.resize(hil_frame_encode(place, message.size(), buffer.data()));
  RC_ASSERT(buffer == framed(message));
}

TEST(Frame, IsRefusedAfterAnyOneBitFlips) {
  const Octets frame = framed({5, 0, 0, 1, 2, 3, 0, 0xFF, 0, 9});
  for (std::size_t bit = 8; bit < 8 * (frame.size() - 1); ++bit) {
    Octets damaged = frame;
    damaged[bit / 8] ^= 1U << (bit % 8);
    EXPECT_EQ(unframed(damaged), std::nullopt) << "bit " << bit;
  }
}

TEST(Codec, NeverPassesTheEndOfItsMessage) {
  Octets message{1, 2, 3};
  hil_codec codec = hil_reader(message.data(), message.size());
  std::uint32_t value = 0;
  hil_code_unsigned(&codec, &value, 2);
  EXPECT_EQ(value, 0x0201);
  hil_code_unsigned(&codec, &value, 2);
  EXPECT_TRUE(codec.malformed);
  EXPECT_EQ(value, 0);
}

}  // namespace
