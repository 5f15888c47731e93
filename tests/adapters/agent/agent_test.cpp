#include <gmock/gmock.h>

#include "tests/adapters/agent/summing_firmware.hpp"
#include "tests/support/properties.hpp"

namespace {

using testing::ElementsAre;
using testing::IsEmpty;
using Message = std::vector<hil_octet>;

/// Plays the bench with messages spelt out octet by octet, as docs/protocol.md gives them.
class Agent : public testing::Test {
 protected:
  /// The replies, without their framing.
  std::vector<Message> ask(unsigned type, std::uint32_t sequence, const Message& body = {}) {
    Message message;
    for (const std::uint32_t octet : {type, run, 0U, sequence, sequence >> 8, sequence >> 16}) {
      message.push_back(octet & 0xFF);
    }
    for (const hil_octet octet : body) message.push_back(octet);
    Message frame(HIL_FRAME_OCTETS(message.size()));
    frame.resize(hil_frame_encode(message.data(), message.size(), frame.data()));
    firmware.receive(frame);

    std::vector<Message> replies = std::exchange(firmware.transmitted, {});
    for (Message& reply : replies) {
      std::size_t size = 0;
      EXPECT_EQ(hil_frame_decode(&reply[1], reply.size() - 2, reply.data(), &size), HIL_FRAME_OK);
      reply.resize(size);
    }
    return replies;
  }

  /// One sensor, no input and one output, at 1 Hz.
  std::vector<Message> hello(hil_octet version = 1) {
    return ask(HIL_HELLO, 0,
               {version, static_cast<hil_octet>(run), 0, 0, 0, 0, 0, 0, 0x80, 0x3F, 1, 1, 0, 1});
  }

  void begin(std::uint32_t new_run) {
    run = new_run;
    hello();
    ask(HIL_CHANNEL, 1, {HIL_SENSOR, 1, 'y', 0});
    ask(HIL_CHANNEL, 2, {HIL_OUTPUT, 1, 'x', 0});
    ASSERT_EQ(ask(HIL_START, 3, {0, 0, 0, 0}).at(0).at(0), HIL_ACCEPTED);
  }

  /// Its reading is 1.5.
  std::vector<Message> sample(std::uint32_t sequence, Message time = {0, 0, 0, 0}) {
    for (const hil_octet octet : {1, 0, 0, 0xC0, 0x3F}) time.push_back(octet);
    return ask(HIL_SAMPLE, sequence, time);
  }

  static std::string reason_in(const std::vector<Message>& replies) {
    EXPECT_EQ(replies.at(0).at(0), HIL_REFUSED);
    return {replies[0].begin() + HIL_HEADER_OCTETS, replies[0].end() - 1};
  }

  hil::test::SummingFirmware firmware;
  std::uint32_t run = 9;
};

TEST_F(Agent, WelcomesWithItsClockNameAndBuild) {
  EXPECT_THAT(hello(),
              ElementsAre(Message{0x11, 9,   0,   0,   0,   0,   1,   0, 0x80, 0x84, 0x1E, 0,
                                  's',  'u', 'm', 'm', 'i', 'n', 'g', 0, 'v',  '7',  0}));
}

TEST_F(Agent, AnswersWithItsOutputAndStepTime) {
  begin(9);
  EXPECT_THAT(sample(0),
              ElementsAre(Message{0x15, 9, 0, 0, 0, 0, 1, 0, 0, 0xC0, 0x3F, 30, 0, 0, 0}));
}

TEST_F(Agent, AnswersARepeatWithoutSteppingAgain) {
  begin(9);
  const std::vector<Message> first = sample(0);
  EXPECT_EQ(sample(0), first);
  sample(1);
  EXPECT_THAT(sample(0), IsEmpty());
  EXPECT_EQ(firmware.samples.size(), 2);
}

TEST_F(Agent, IgnoresAllOfAnEarlierRun) {
  begin(8);
  begin(9);
  run = 8;
  EXPECT_THAT(sample(0), IsEmpty());
  EXPECT_THAT(hello(), IsEmpty());
  EXPECT_THAT(ask(HIL_STOP, 1), IsEmpty());
  EXPECT_EQ(firmware.agent.counters.foreign_frames, 3);
  run = 9;
  EXPECT_EQ(sample(0).size(), 1);
}

TEST_F(Agent, CountsPeriodsAndTimeAcrossTheirWraps) {
  begin(9);
  for (const std::uint32_t sequence : {0x700000, 0xE00000}) sample(sequence);
  sample(0xFFFFFE, {0xF6, 0xFF, 0xFF, 0xFF});
  sample(1, {5, 0, 0, 0});
  EXPECT_EQ(firmware.samples.back().sequence, 0x1000001);
  EXPECT_EQ(firmware.samples.back().periods, 3);
  EXPECT_EQ(firmware.samples.back().elapsed_us, 15);
}

TEST_F(Agent, RefusesAnotherVersionInWords) {
  EXPECT_EQ(reason_in(hello(2)), "the firmware speaks protocol version 1");
}

TEST_F(Agent, RefusesASampleThatIsCutShort) {
  begin(9);
  EXPECT_EQ(reason_in(ask(HIL_SAMPLE, 0, {0, 0, 0, 0, 1, 0})), "the message is malformed");
  EXPECT_THAT(firmware.samples, IsEmpty());
}

TEST_F(Agent, SaysSoAfterAReset) {
  begin(9);
  firmware.reset();
  EXPECT_THAT(sample(4), ElementsAre(Message{HIL_NO_RUN, 9, 0, 4, 0, 0}));
}

TEST_F(Agent, CountsWhatItsQueueCannotHold) {
  const Message flood(300, 1);
  EXPECT_EQ(hil_agent_receive(&firmware.agent, flood.data(), flood.size()), 255);
  EXPECT_EQ(firmware.agent.counters.overflown_octets, 45);
}

RC_GTEST_FIXTURE_PROP(Agent, FindsTheNextFrameAfterAnyNoise,
                      (const std::vector<std::uint8_t>& noise)) {
  begin(9);
  for (int i = 0; i < 5; ++i) firmware.receive(noise);
  RC_ASSERT(sample(0).size() == 1U);
}

}  // namespace
