#include <gmock/gmock.h>

#include "adapters/links/address.hpp"
#include "adapters/links/text_lines.hpp"
#include "tests/support/errors.hpp"
#include "tests/support/process.hpp"
#include "tests/support/properties.hpp"
#include "tests/support/terminals.hpp"

namespace hil::links {
namespace {

using namespace testing;

TEST(TextLines, ASampleHasAnEmptyFieldForEachAbsentValue) {
  const std::vector<SensorChannel> sensors{{"a", 2}, {"b", 1}};
  std::string line;
  write_sample_line({12, 0.012, 0b10, {NAN, NAN, shortened(0.1 + 1e-12)}, {-3}}, sensors, line);
  EXPECT_EQ(line, "12,0.012,,,0.1,-3\n");
}

RC_GTEST_PROP(TextLines, AShortenedValueIsStillTheSameFloat, (float value)) {
  RC_ASSERT(static_cast<float>(shortened(value)) == value);
}

TEST(TextLines, AnAnswerMayBePaddedOrNotFinite) {
  std::array<double, 4> outputs{};
  EXPECT_EQ(read_answer_line(" 7, +1.5e1 ,-NaN,inf,ovf,", outputs), 7);
  EXPECT_THAT(outputs, ElementsAre(15, IsNan(), HUGE_VAL, HUGE_VAL));
}

TEST(TextLines, AnythingElseIsNoAnswer) {
  std::array<double, 2> outputs{};
  for (const char* line : {"7,1", "7,1,2,3", "7,1,2x", "-7,1,2", "7.5,1,2", "7,,2", "boot: ok"}) {
    EXPECT_EQ(read_answer_line(line, outputs), std::nullopt) << line;
  }
}

class TextLinkTest : public Test {
 protected:
  void start(const std::string& target, double timeout_s = 20) {
    link = make_link(target, Protocol::kText);
    link->start({100, {{"y", 1}}, {}, {"x"}, {}}, {timeout_s, timeout_s},
                [&](std::string_view line) { console.emplace_back(line); });
  }

  double exchange(std::uint64_t index) {
    Answer answer;
    link->exchange({index, 0, 1, {2.5}, {}}, answer);
    return answer.outputs.at(0);
  }

  /// Answers on a terminal, once `wanted` has come.
  std::jthread answer_after(const std::string& wanted, const std::string& reply) {
    return std::jthread([this, wanted, reply] {
      std::string heard;
      EXPECT_TRUE(test::eventually([&] { return (heard += terminal.read()).starts_with(wanted); }));
      terminal.write(reply);
    });
  }

  test::Terminal terminal;
  std::unique_ptr<Link> link;
  std::vector<std::string> console;
};

TEST_F(TextLinkTest, TalksToAChildAndKeepsItsOtherLines) {
  start("exec:echo ready; while IFS=, read -r seq t y; do echo got $y; echo $seq,$y; done");
  EXPECT_EQ(exchange(0), 2.5);
  EXPECT_THAT(console, ElementsAre("ready", "got 2.5"));
}

TEST_F(TextLinkTest, TalksOverUdpWhereADatagramEndsALine) {
  const std::unique_ptr<Transport> target = listen_udp({"127.0.0.1", 0});
  const std::jthread script([&] {
    const auto line = target->read(Clock::now() + std::chrono::seconds(20));
    EXPECT_EQ(std::string(line.begin(), line.end()), "0,0,2.5\n");
    target->write(std::vector<std::uint8_t>{'0', ',', '4'});
  });
  start(target->name());
  EXPECT_EQ(exchange(0), 4);
}

TEST_F(TextLinkTest, SendsALostLineAgainOnASerialPort) {
  start("serial:" + terminal.path());
  const std::jthread script = answer_after("0,0,2.5\n0,0,2.5\n", "0,6\r\n");
  EXPECT_EQ(exchange(0), 6);
  EXPECT_GE(link->stop().resent, 1);
}

TEST_F(TextLinkTest, NoticesATargetThatSteppedTwice) {
  start("serial:" + terminal.path());
  const std::jthread script = answer_after("0,0,2.5\n0,0,2.5\n", "0,6\n0,7\n");
  exchange(0);
  EXPECT_THAT(test::message_of<LinkError>([&] { exchange(1); }), HasSubstr("stepped twice"));
}

TEST_F(TextLinkTest, ShowsTheLineThatWasNearlyAnAnswer) {
  start("serial:" + terminal.path(), 0.5);
  terminal.write("0,1,2\n");
  EXPECT_THAT(test::message_of<LinkError>([&] { exchange(0); }),
              HasSubstr(R"(Its last line was "0,1,2". An answer is)"));
}

}  // namespace
}  // namespace hil::links
