#include <vector>

#include <gmock/gmock.h>

#include "estimator/filters/configurable/catalogue.hpp"
#include "tests/support/allocations.hpp"

namespace hil::filters {
namespace {

/// x ← x + 2·u + w, read by one sensor, with every variance 1.
class ConfigurableKalman : public testing::Test {
 protected:
  static void describe(filters::Setup& setup, std::string_view left_out = "") {
    setup.add_text("estimator", "kalman");
    for (const auto& [name, value] :
         {std::pair("A", 1.0), {"B", 2}, {"Q", 1}, {"C", 1}, {"R", 1}, {"x0", 0}, {"P0", 1}}) {
      if (name != left_out) setup.add_values(name, 1, 1, 0, &value, 1);
    }
  }

  const Layout layout{1, {1}, 1, 1};
  std::vector<std::byte> memory = std::vector<std::byte>(kAmpleMemory);
  filters::Setup setup{memory.data(), memory.size()};
};

TEST_F(ConfigurableKalman, PredictsOverLostSamplesWithTheLastInput) {
  describe(setup);
  Estimator* estimator = build_estimator(layout, setup);
  ASSERT_NE(estimator, nullptr);

  double output = 0;
  double variance = 0;
  Estimate estimate;
  estimate.outputs = &output;
  estimate.covariance = &variance;
  const double reading = 0;
  const double first_input = 5;
  const double second_input = 100;
  estimator->step({0, 0, 0, 0, &reading, &first_input}, estimate);
  estimator->step({3, 3, 3, 0, &reading, &second_input}, estimate);
  EXPECT_EQ(output, 3 * 2 * first_input);
  EXPECT_EQ(variance, 1 + 3);
  EXPECT_EQ(estimate.nis_degrees, 0);
}

TEST_F(ConfigurableKalman, IsSetUpWithoutTheHeap) {
  EXPECT_EQ(test::allocations_during([&] {
              describe(setup);
              EXPECT_NE(build_estimator(layout, setup), nullptr);
            }),
            0);
}

TEST_F(ConfigurableKalman, NamesAMissingParameter) {
  describe(setup, "R");
  EXPECT_EQ(build_estimator(layout, setup), nullptr);
  EXPECT_STREQ(setup.failure(), "the parameter R is missing");
}

TEST_F(ConfigurableKalman, NamesAParameterOfTheWrongSize) {
  describe(setup);
  EXPECT_EQ(build_estimator({1, {1}, 1, 2}, setup), nullptr);
  EXPECT_STREQ(setup.failure(), "the parameter A has the wrong size");
}

TEST_F(ConfigurableKalman, SaysWhenMemoryRunsOut) {
  for (const std::size_t size : {0, 100, 1000, 200'000}) {
    filters::Setup small(memory.data(), size);
    describe(small);
    EXPECT_EQ(build_estimator(layout, small), nullptr);
    EXPECT_STREQ(small.failure(), "the estimator does not fit the target's memory");
  }
}

TEST_F(ConfigurableKalman, NamesAnUnknownType) {
  setup.add_text("estimator", "particle");
  EXPECT_EQ(build_estimator(layout, setup), nullptr);
  EXPECT_THAT(setup.failure(), testing::HasSubstr("no estimator of the type \"particle\""));
}

}  // namespace
}  // namespace hil::filters
