// Diagnoses of firmware that really uses its readings, so that advice which changes those shows.
#include "hil/error.hpp"
#include "tests/hil/conventions/tumbling.hpp"
#include "tests/support/errors.hpp"

namespace hil::test {
namespace {

using namespace testing;
using Eigen::Vector3d;

Scenario rocking(const Settings& settings) {
  return parse_scenario(R"({
    "rate_hz": 100, "duration_s": 30, "score": {"from_s": 2},
    "plant": {"type": "rigid_body", "damping": 1, "righting": 4, "B": [[1, 0, 0], [0, 1, 0], [0, 0, 1]],
              "inputs": [{"type": "sine", "amplitude": 1.2, "frequency_hz": 0.4},
                         {"type": "sine", "amplitude": 1, "frequency_hz": 0.27},
                         {"type": "sine", "amplitude": 0.8, "frequency_hz": 0.17}]},
    "sensors": [{"name": "gyro", "type": "gyroscope", "R": 1e-6}, {"name": "accel", "type": "accelerometer", "R": 1e-4},
                {"name": "mag", "type": "magnetometer", "R": 0.01}],
    "estimator": {"type": "external", "outputs": ["roll", "pitch", "yaw"]},
    "checks": [{"metric": "accuracy.orientation.inclination_rmse_deg", "max": 1}]
  })",
                        "rocking.json", settings);
}

struct Mistakes {
  Eigen::Matrix3d of_gyroscope = Eigen::Matrix3d::Identity();
  Eigen::Matrix3d of_accelerometer = Eigen::Matrix3d::Identity();
  Vector3d of_angles = Vector3d::Ones();
};

/// A complementary filter.
Summary run_filter(const Settings& settings, const Mistakes& mistakes) {
  Eigen::Matrix3d R = Eigen::Matrix3d::Identity();
  return run_answering(
             rocking(settings),
             [&](const filters::Sample& sample) {
               const Vector3d up =
                   (mistakes.of_accelerometer * Vector3d(&sample.readings[3])).normalized();
               const Vector3d turn = 0.01 * (mistakes.of_gyroscope * Vector3d(&sample.readings[0]) +
                                             0.3 * up.cross(R.row(2).transpose()));
               R *= Eigen::AngleAxisd(turn.norm(), turn.normalized()).matrix();
               std::vector<double> angles = roll_pitch_yaw(R);
               for (int i = 0; i < 3; ++i) angles[i] *= mistakes.of_angles[i];
               return angles;
             })
      .summary;
}

auto is_only(const std::string& kind, const std::string& pattern) {
  return ElementsAre(FieldsAre(kind, ContainsRegex(pattern), IsEmpty()));
}

TEST(Advice, MendsTheRunWhicheverAnglesAreFlipped) {
  ASSERT_EQ(run_filter({}, {}).verdict, Verdict::kPass);
  for (const char* outputs : {R"(estimator.outputs=["roll","pitch","yaw"])",
                              R"(estimator.outputs=["roll","pitch","spare"])"}) {
    for (const Vector3d& signs :
         {Vector3d(1, -1, 1), Vector3d(-1, 1, 1), Vector3d(1, -1, -1), Vector3d(-1, -1, 1)}) {
      const std::vector<Diagnosis> found = run_filter({outputs}, {.of_angles = signs}).diagnosis;
      ASSERT_THAT(found, ElementsAre(Field(&Diagnosis::kind, "sign"))) << outputs << signs;
      Settings advised = found[0].set;
      advised.emplace_back(outputs);
      EXPECT_EQ(run_filter(advised, {.of_angles = signs}).verdict, Verdict::kPass)
          << found[0].message;
    }
  }
}

TEST(Advice, TakesBackASignThatWasWronglyDeclared) {
  EXPECT_THAT(run_filter({"estimator.signs.pitch=-1"}, {}).diagnosis,
              ElementsAre(Field(&Diagnosis::set, ElementsAre("estimator.signs.pitch=1"))));
}

TEST(Advice, NamesAGyroscopeThatTheFirmwareMisreads) {
  const Eigen::Matrix3d swapped{{0, 1, 0}, {1, 0, 0}, {0, 0, 1}};
  EXPECT_THAT(
      run_filter({}, {.of_gyroscope = swapped}).diagnosis,
      is_only("axes", "misread gyro: x reads (.* times )?y, y reads (.* times )?x.*No key"));
  EXPECT_THAT(run_filter({}, {.of_gyroscope = 2 * Eigen::Matrix3d::Identity()}).diagnosis,
              is_only("scale", R"(misread gyro: .*reads (1\.9|2)[.0-9]* times)"));
}

TEST(Advice, NamesASensorWhoseReadingsDoNotFitTheTruth) {
  const auto with_fault = [](const std::string& fault) {
    return run_filter({"faults=[{" + fault + "}]", "checks.0.max=0.01"}, {}).diagnosis;
  };
  const auto starts_with = [](const std::string& kind, const std::string& words) {
    return ResultOf([](const auto& all) { return all.empty() ? Diagnosis() : all[0]; },
                    FieldsAre(kind, HasSubstr(words), IsEmpty()));
  };
  EXPECT_THAT(with_fault(R"("type":"scale","sensor":"gyro","factor":1.5)"),
              starts_with("scale", "gyro do not fit the truth: each axis reads 1.5 times"));
  for (const std::string sensor : {"gyro", "accel", "mag"}) {
    EXPECT_THAT(with_fault(R"("type":"swapped_axes","order":[1,0,2],"sensor":")" + sensor + '"'),
                starts_with("axes", sensor + " do not fit the truth: x reads y, y reads x."));
  }
  EXPECT_THAT(with_fault(R"("type":"bias","sensor":"gyro","value":0.05)"),
              Not(Contains(Field(&Diagnosis::kind, AnyOf("scale", "axes")))));
}

TEST(Advice, TakesNoAccelerationOfTheBodyForAScaleError) {
  // It sways and heaves in step with its roll.
  const Settings in_waves{
      "checks.0.max=0.01",
      R"(plant.acceleration={"north": {"type": "sine", "amplitude": 0.7, "frequency_hz": 0.4},
                             "up": {"type": "sine", "amplitude": 2, "frequency_hz": 0.4, "phase_rad": 1.57}})"};
  const auto of_the_readings = Field(&Diagnosis::message, HasSubstr("accel do not fit"));
  EXPECT_THAT(run_filter(in_waves, {}).diagnosis, Not(Contains(of_the_readings)));

  Settings scaled = in_waves;
  scaled.emplace_back(R"(faults=[{"type": "scale", "sensor": "accel", "factor": 1.3}])");
  EXPECT_THAT(
      run_filter(scaled, {}).diagnosis,
      Contains(Field(&Diagnosis::message, ContainsRegex(R"(accel do not fit.* 1\.(29|3))"))));
}

TEST(Signs, AreCheckedByKey) {
  EXPECT_THAT(message_of<InputError>([] { rocking({"estimator.signs.pitch=2"}); }),
              EndsWith("estimator.signs.pitch: must be 1 or -1"));
  EXPECT_THAT(message_of<InputError>([] { rocking({"estimator.signs.pich=-1"}); }),
              HasSubstr(R"("pitch")"));
}

}  // namespace
}  // namespace hil::test
