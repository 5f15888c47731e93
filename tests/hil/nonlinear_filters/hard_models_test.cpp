#include <fmt/format.h>

#include "hil/design/design_sheet.hpp"
#include "tests/hil/nonlinear_filters/generated_code.hpp"
#include "tests/hil/nonlinear_filters/rover.hpp"

namespace hil::test {
namespace {

using namespace testing;

/// Four samples at 1 Hz, for a filter of one state. Unless `keys` give it other `reads`, the filter
/// learns nothing from its sensor, so its answers are its predictions.
Scenario predictor(const std::string& keys, const Settings& settings = {}) {
  return parse_scenario(fmt::format(R"({{"rate_hz": 1, "duration_s": 4,
    "plant": {{"type": "equations", "states": ["x"], "derivatives": {{"x": 0}}}},
    "sensors": [{{"name": "y", "reads": 0, "R": 1}}], "link": {{"values": "binary64"}},
    "estimator": {{"type": "extended_kalman", {}}}}})",
                                    keys),
                        "predictor.json", settings);
}

class HardModel : public TestWithParam<std::string> {
 protected:
  static Outcome predict(const std::string& keys) {
    if (GetParam() == "generated") return run_as_generated_code(predictor(keys));
    return run_on(predictor(keys, {"estimator.type=" + GetParam()}));
  }

  static double state(const Outcome& run, std::size_t k) {
    return run.records.at(k).answer.outputs.at(0);
  }

  static double variance(const Outcome& run, std::size_t k) {
    return run.records.at(k).answer.covariance.at(0);
  }
};

INSTANTIATE_TEST_SUITE_P(Nonlinear, HardModel,
                         Values("extended_kalman", "unscented_kalman", "generated"),
                         [](const auto& test) { return test.param; });

TEST_P(HardModel, KeepsTheOtherSlopesWhereASigmoidOverflows) {
  // The sigmoid is under 1e-40 throughout, so x' = −x/100.
  const Outcome run = predict(R"-("derivatives": {"x": "-x/100 + 1/(1 + exp(-20*x))"},
    "x0": -5, "P0": 1e-2, "precision": "float")-");
  EXPECT_NEAR(state(run, 3), -5 * std::exp(-0.03), 1e-5);
  EXPECT_NEAR(variance(run, 3), 1e-2 * std::exp(-0.06), 1e-6);
  EXPECT_THAT(health_of(run), Each(0));
}

TEST_P(HardModel, UsesAReadingWhoseSigmoidOverflows) {
  const Outcome run = predict(R"-("reads": "x + 1/(1 + exp(-20*x))", "x0": -5, "P0": 1e-2,
    "precision": "float")-");
  EXPECT_NEAR(variance(run, 3), 1 / (1 / 1e-2 + 4), 1e-6);
  EXPECT_THAT(health_of(run), Each(0));
}

TEST_P(HardModel, LeavesOutAPredictionWhoseCovarianceOverflows) {
  const Outcome run = predict(R"("next": {"x": "1e15*x"}, "precision": "float")");
  EXPECT_THAT(health_of(run), ElementsAre(0, 0, 1, 1));
  EXPECT_NEAR(variance(run, 3) / 1e30, 1, 1e-5);
}

TEST_P(HardModel, FollowsAFallWhoseDragIsZeroAtFirst) {
  // x = √(g/c)·tanh(√(g·c)·t), and ∂x/∂x₀ = sech²(√(g·c)·t).
  const Outcome run = predict(R"("derivatives": {"x": "9.81 - 0.5*x^2"}, "P0": 1e-8)");
  const double angle = std::sqrt(9.81 * 0.5);
  EXPECT_NEAR(state(run, 1), std::sqrt(9.81 / 0.5) * std::tanh(angle), 1e-5);
  EXPECT_NEAR(variance(run, 1) / 1e-8 * std::pow(std::cosh(angle), 4), 1, 1e-3);
  EXPECT_THAT(health_of(run), Each(0));
}

TEST_P(HardModel, FollowsAModelThatTurnsStiffWithinAPeriod) {
  // It settles at 10, where its rate a is 300, with the variance q/2a.
  const Outcome run = predict(R"("derivatives": {"x": "1000 - x^3"}, "P0": 1e-4, "Q_psd": 0.06)");
  EXPECT_NEAR(state(run, 1), 10, 1e-6);
  EXPECT_NEAR(variance(run, 1) / 1e-4, 1, 1e-3);
  EXPECT_THAT(health_of(run), Each(0));
}

TEST_P(HardModel, HoldsItsEstimateAndSaysSoWhereTheSubstepsCannotFollow) {
  for (const std::string keys : {R"("derivatives": {"x": "1e9 - x^3"})",
                                 R"("derivatives": {"x": "9.81 - 0.5*x^2"}, "substeps": 1)",
                                 R"("derivatives": {"x": "1000 - x^3"}, "substeps": 20)"}) {
    const Outcome run = predict(keys + R"(, "P0": 0.25)");
    EXPECT_THAT(health_of(run), ElementsAre(0, 1, 1, 1)) << keys;
    EXPECT_EQ(state(run, 3), 0) << keys;
    EXPECT_EQ(variance(run, 3), 0.25) << keys;
  }
}

TEST_P(HardModel, IgnoresANumberThatIsNotFiniteInABranchNotTaken) {
  const Outcome run = predict(R"-("constants": {"k": 0}, "x0": 1, "P0": 1e-4,
    "next": {"x": "x > 5 ? log(k) : x < -5 ? x*sqrt(-1) : x/2"})-");
  EXPECT_NEAR(state(run, 3), 0.125, 1e-12);
  EXPECT_THAT(health_of(run), Each(0));
}

TEST(SigmaPoints, EachGetsTheSubstepsThatItsOwnPathNeeds) {
  // x = x₀/√(1 + 2·x₀²·t). The mean stays at 0, where the rate is 0, and the points start at ±3.
  const Outcome run = run_on(
      predictor(R"("derivatives": {"x": "-x^3"}, "P0": 9)", {"estimator.type=unscented_kalman"}));
  EXPECT_NEAR(run.records.at(1).answer.covariance.at(0), 9.0 / 19, 1e-5);
}

TEST(DesignOfAHardModel, HasTheSubstepsThatTheWholePeriodNeeds) {
  const auto sheet_of = [](const std::string& derivative) {
    return predictor(R"("derivatives": {"x": ")" + derivative + "\"}").designers.front()();
  };
  const DesignSheet fall = sheet_of("9.81 - 0.5*x^2");
  EXPECT_NEAR(fall.find<Eigen::MatrixXd>("discrete.A")->value(),
              std::pow(std::cosh(std::sqrt(9.81 * 0.5)), -2), 1e-5);
  EXPECT_EQ(sheet_of("1e9 - x^3").find<Eigen::MatrixXd>("discrete.A"), nullptr);
}

}  // namespace
}  // namespace hil::test
