#include "estimator/filters/decentralized/node_monitor.hpp"

#include <cmath>
#include <vector>

#include <gmock/gmock.h>

namespace hil::filters {
namespace {

using testing::ElementsAre;

class ThreeNodes : public testing::Test {
 protected:
  /// Which are trusted after so many samples of these surprises, where NaN is no news.
  std::vector<bool> after(int samples, const std::array<double, 3>& surprises) {
    for (int k = 0; k < samples; ++k) {
      for (std::size_t i = 0; i < 3; ++i)
        std::isnan(surprises[i]) ? monitor_.miss(i) : monitor_.hear(i, surprises[i]);
      monitor_.judge();
    }
    return {monitor_.is_trusted(0), monitor_.is_trusted(1), monitor_.is_trusted(2)};
  }

 private:
  NodeMonitor<double> monitor_{3, {}};
};

TEST_F(ThreeNodes, OneThatKeepsSurprisingIsDroppedAndLaterTakenBack) {
  // Its mean, 20 − 19·(31/32)ᵏ, passes 4 at k = 6.
  EXPECT_THAT(after(5, {1, 20, 1}), ElementsAre(true, true, true));
  EXPECT_THAT(after(1, {1, 20, 1}), ElementsAre(true, false, true));
  EXPECT_THAT(after(500, {1, 3, 1}), ElementsAre(true, false, true));
  EXPECT_THAT(after(20, {1, 1, 1}), ElementsAre(true, true, true));
}

TEST_F(ThreeNodes, OneGrossReadingDropsANodeAtOnceButBriefly) {
  EXPECT_THAT(after(1, {HUGE_VAL, 1, 1}), ElementsAre(false, true, true));
  EXPECT_THAT(after(32, {1, 1, 1}), ElementsAre(true, true, true));
}

TEST_F(ThreeNodes, NoneIsDroppedWhenAllAreSurprising) {
  EXPECT_THAT(after(500, {30, 50, 40}), ElementsAre(true, true, true));
}

TEST_F(ThreeNodes, ASilentOneIsDroppedUntilItSpeaks) {
  EXPECT_THAT(after(5, {1, 1, NAN}), ElementsAre(true, true, true));
  EXPECT_THAT(after(1, {1, 1, NAN}), ElementsAre(true, true, false));
  EXPECT_THAT(after(1, {1, 1, 1}), ElementsAre(true, true, true));
}

TEST_F(ThreeNodes, TheLastThatSpeaksIsTrusted) {
  EXPECT_THAT(after(50, {100, 1, 1}), ElementsAre(false, true, true));
  EXPECT_THAT(after(50, {100, NAN, NAN}), ElementsAre(true, false, false));
}

}  // namespace
}  // namespace hil::filters
