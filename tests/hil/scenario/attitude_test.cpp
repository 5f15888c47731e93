#include "tests/hil/bench.hpp"

namespace hil::test {
namespace {

struct Trial {
  const char* file;
  double from_s;
  double to_s;
};

/// Of the BROAD data set, with the spans that its authors score.
constexpr Trial kTrials[] = {{"broad-02.csv", 40.07, 153.05},
                             {"broad-06.csv", 37.64, 160.20},
                             {"broad-15.csv", 40.55, 146.34},
                             {"broad-29.csv", 32.64, 152.92}};

/// The mean total RMSE that VQF has on them, in degrees.
constexpr double kVqf = 2.53;

/// The README's figure for ours, 2.15°, with what its rounding may hide.
constexpr double kPublished = 2.155;

class AttitudeOnRealData : public testing::Test {
 protected:
  void SetUp() override {
    for (const Trial& trial : kTrials) HIL_NEED_TEST_DATA(in_test_data(trial.file));
  }

  static double mean_error_deg(Settings settings) {
    double sum = 0;
    for (const auto& [file, from_s, to_s] : kTrials) {
      settings.insert(settings.end(), {"plant.file=" + in_test_data(file).string(),
                                       "score.from_s=" + std::to_string(from_s),
                                       "score.to_s=" + std::to_string(to_s)});
      const Scenario scenario = load_scenario(in_source("tests/hil/cli/broad-02.json"), settings);
      sum += run(scenario, *links::make_native_link())
                 .metrics.at("accuracy.orientation.total_rmse_deg");
    }
    return sum / std::size(kTrials);
  }
};

TEST_F(AttitudeOnRealData, IsAsGoodAsPublishedInDouble) {
  EXPECT_LE(mean_error_deg({}), kPublished);
}

TEST_F(AttitudeOnRealData, IsAsGoodAsPublishedInFloat) {
  EXPECT_LE(mean_error_deg({"estimator.precision=float"}), kPublished);
}

TEST_F(AttitudeOnRealData, IsStillAsGoodAsVqfWithTheFlawsOfACheaperImu) {
  EXPECT_LE(
      mean_error_deg({"sensors.0.bias=[0.02,-0.03,0.025]", "sensors.0.R=1e-4", "sensors.1.R=0.01",
                      "sensors.2.rate_hz=25", "sensors.2.resolution=0.6"}),
      kVqf);
}

TEST(Attitude, KeepsABoatLevelWithoutAMagnetometer) {
  const Outcome run = run_on(shipped("boat", {"faults=null", "sensors.2=null"}));
  EXPECT_LT(run["accuracy.orientation.inclination_rmse_deg"], 0.5);
  EXPECT_GT(run["accuracy.orientation.heading_rmse_deg"], 30) << "the boat starts 60° off north";
}

}  // namespace
}  // namespace hil::test
