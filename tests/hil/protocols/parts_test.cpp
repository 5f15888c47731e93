#include <numeric>
#include <random>

#include <gmock/gmock.h>

#include "adapters/links/address.hpp"
#include "adapters/links/custom/stuffing.hpp"
#include "hil/scenario/protocols/fit.hpp"
#include "tests/support/allocations.hpp"

namespace hil::links {
namespace {

using ByteString = std::vector<std::uint8_t>;

ByteString stuffed(custom::Stuffing stuffing, const ByteString& message) {
  ByteString frame;
  stuff(stuffing, message, frame);
  return frame;
}

TEST(Cobs, AFullBlockNeedsNoZero) {
  ByteString message(254, 7);
  ByteString expected = message;
  expected.insert(expected.begin(), 0xFF);
  expected.push_back(0);
  EXPECT_EQ(stuffed(custom::Stuffing::kCobs, message), expected);
  message.push_back(0);
  expected.insert(expected.end() - 1, {1, 1});
  EXPECT_EQ(stuffed(custom::Stuffing::kCobs, message), expected);
}

TEST(Stuffing, AnyMessageComesBack) {
  std::minstd_rand dice(1);
  for (const auto stuffing : {custom::Stuffing::kCobs, custom::Stuffing::kSlip}) {
    for (std::size_t size = 1; size < 800; ++size) {
      ByteString message(size);
      std::ranges::generate(message, std::ref(dice));
      ByteString frame = stuffed(stuffing, message);
      const auto delimiters = std::erase(frame, delimiter_of(stuffing));
      EXPECT_EQ(delimiters, stuffing == custom::Stuffing::kSlip ? 2U : 1U);
      ByteString back;
      EXPECT_TRUE(unstuff(stuffing, frame, back));
      ASSERT_EQ(back, message);
    }
  }
}

constexpr std::string_view kEchoScenario = R"({
  "rate_hz": 100, "duration_s": 1,
  "plant": {"type": "discrete", "states": ["x"], "A": 1},
  "sensors": [{"name": "y", "C": 1}],
  "estimator": {"type": "external"},
  "link": {"framing": "cobs",
           "send": [{"text": "{t},{y:.3f}*{checksum}\n"}], "receive": [{"text": "{t},{x}*{checksum}\n"}]}
})";

TEST(CustomLink, KeepsADeadlineThatAProgramHasSet) {
  Scenario written = parse_scenario(kEchoScenario, "echo.json", {"estimator.rate_hz=20"});
  const Traits traits = make_link("exec:cat", Protocol::kCustom)->traits();
  EXPECT_EQ(fitted_to(traits, written).value().plan.deadline_us, 50'000);
  written.plan.deadline_us = 1234;
  EXPECT_EQ(fitted_to(traits, written).value().plan.deadline_us, 1234);
}

TEST(CustomLink, AllocatesNothingDuringARun) {
  const Scenario written = parse_scenario(kEchoScenario, "echo.json");
  const std::unique_ptr<Link> link = make_link("exec:cat", Protocol::kCustom);
  link->start(fitted_to(link->traits(), written).value().run_config(), {}, {});
  Sample sample{0, 0, 1, {1.23456}, {}};
  Answer answer;
  answer.outputs.resize(1);
  EXPECT_EQ(test::allocations_during([&] {
              for (; sample.index < 1000; ++sample.index, sample.time_s += 0.01) {
                link->round(sample);
                link->exchange(sample, answer);
              }
            }),
            0U);
  EXPECT_EQ(answer.outputs[0], 1.235);
}

}  // namespace
}  // namespace hil::links
