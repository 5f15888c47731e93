#include <fmt/format.h>

#include "plant_sim/random_stream.hpp"
#include "tests/hil/conventions/tumbling.hpp"

namespace hil::test {
namespace {

using namespace testing;
using Eigen::Matrix3d;

const std::string kOrientationCheck =
    R"(checks=[{"metric":"accuracy.orientation.total_rmse_deg","max":1}])";
const std::string kEulerOutputs = R"(estimator.outputs=["roll","pitch","yaw"])";

/// A lightly damped mass that noise drives. Both of its states are read exactly.
Scenario swaying(Settings settings) {
  settings.insert(settings.begin(), R"(checks=[{"metric":"accuracy.x.rmse","max":0.05}])");
  return parse_scenario(R"({
    "rate_hz": 100, "duration_s": 10,
    "plant": {"type": "continuous", "states": ["x", "v"], "A": [[0, 1], [-9, -1]], "x0": [1, 0], "Q_psd": [0, 16]},
    "sensors": [{"name": "y", "C": [[1, 0], [0, 1]]}],
    "estimator": {"type": "external"}
  })",
                        "swaying.json", settings);
}

Eigen::Matrix3d turned_by(const Eigen::Vector3d& turn) {
  return Eigen::AngleAxisd(turn.norm(), turn.normalized()).matrix();
}

Eigen::Vector3d normal_vector(sim::RandomStream& noise) {
  return {noise.normal(), noise.normal(), noise.normal()};
}

auto is_diagnosis(const std::string& kind, const std::string& words, const Settings& set) {
  return ElementsAre(FieldsAre(kind, HasSubstr(words), UnorderedElementsAreArray(set)));
}

/// For firmware that is right to 0.5°, but writes its orientation in its own way.
std::vector<Diagnosis> diagnosis_of_orientation(
    const std::function<std::vector<double>(const Matrix3d&)>& write, Settings settings = {}) {
  settings.push_back(kOrientationCheck);
  sim::RandomStream noise(1, "firmware");
  const Answers answers = [&](const filters::Sample& sample) {
    return write(turned_by(0.005 * normal_vector(noise)) * tumbled(sample.time_s));
  };
  std::vector<Diagnosis> found = run_answering(tumbling(settings), answers).summary.diagnosis;
  if (!found.empty() && !found[0].set.empty()) {
    settings.insert(settings.end(), found[0].set.begin(), found[0].set.end());
    EXPECT_EQ(run_answering(tumbling(settings), answers).summary.verdict, Verdict::kPass)
        << found[0].message;
  }
  return found;
}

TEST(Diagnosis, FindsEachFrameAndItsSettingsMendTheRun) {
  EXPECT_THAT(
      diagnosis_of_orientation([](const Matrix3d& R) { return wxyz(kIntoNwu * R); }),
      ElementsAre(FieldsAre(
          "frame",
          MatchesRegex(
              R"(The estimate fits north-west-up: the error would be 0\.[45].°, not (89|90)\...°\. )"
              "Declare it with --set estimator.world_frame=NWU"),
          ElementsAre("estimator.world_frame=NWU"))));
  EXPECT_THAT(
      diagnosis_of_orientation([](const Matrix3d& R) { return wxyz(kIntoNed * R * kIntoFrd); }),
      is_diagnosis("frame", "north-east-down and forward-right-down",
                   {"estimator.world_frame=NED", "estimator.body_frame=FRD",
                    "estimator.sensor_frames.body_frame=FLU"}));
  EXPECT_THAT(
      diagnosis_of_orientation([](const Matrix3d& R) { return wxyz(R.transpose()); }),
      is_diagnosis("frame", "the inverse quaternion", {"estimator.quaternion=world_to_body"}));
  EXPECT_THAT(diagnosis_of_orientation([](const Matrix3d& R) { return wxyz(R); },
                                       {"estimator.world_frame=NED"}),
              is_diagnosis("frame", "east-north-up", {"estimator.world_frame=ENU"}));
}

TEST(Diagnosis, FindsOrdersUnitsAndTheirCombinations) {
  const auto xyzw = [](const Matrix3d& R) {
    const std::vector<double> q = wxyz(R);
    return std::vector{q[1], q[2], q[3], q[0]};
  };
  const std::string order = R"(estimator.outputs=["qx","qy","qz","qw"])";
  EXPECT_THAT(diagnosis_of_orientation(xyzw), is_diagnosis("order", "qx, qy, qz, qw", {order}));
  EXPECT_THAT(diagnosis_of_orientation([&](const Matrix3d& R) { return xyzw(kIntoNwu * R); }),
              SizeIs(1));
  EXPECT_THAT(
      diagnosis_of_orientation(
          [](const Matrix3d& R) { return roll_pitch_yaw(R, kDegreesInARadian); }, {kEulerOutputs}),
      is_diagnosis(
          "unit", "degrees",
          {"estimator.units.roll=deg", "estimator.units.pitch=deg", "estimator.units.yaw=deg"}));
  EXPECT_THAT(diagnosis_of_orientation(
                  [](const Matrix3d& R) {
                    const std::vector<double> angles =
                        roll_pitch_yaw(kIntoNed * R * kIntoFrd, kDegreesInARadian);
                    return std::vector{angles[2], angles[1], angles[0]};
                  },
                  {kEulerOutputs}),
              ElementsAre(Field(
                  &Diagnosis::set,
                  AllOf(SizeIs(7), Contains(R"(estimator.outputs=["yaw","pitch","roll"])")))));
}

TEST(Diagnosis, FindsAnOffsetOrASignOfAnOrientation) {
  EXPECT_THAT(diagnosis_of_orientation([](const Matrix3d& R) {
                return wxyz(turned_by({0, 0, 12 / kDegreesInARadian}) * R);
              }),
              ElementsAre(FieldsAre("offset", ContainsRegex(R"(heading offset of (11\.9|12\.0))"),
                                    IsEmpty())));
  EXPECT_THAT(diagnosis_of_orientation([](const Matrix3d& R) {
                return wxyz(R * turned_by({0.2, 0, 0}));
              }),
              AllOf(is_diagnosis("offset", "in the body frame", {}),
                    is_diagnosis("offset", "No key declares an offset.", {})));
  EXPECT_THAT(diagnosis_of_orientation(
                  [](const Matrix3d& R) {
                    std::vector<double> angles = roll_pitch_yaw(R);
                    angles[1] = -angles[1];
                    return angles;
                  },
                  {kEulerOutputs}),
              is_diagnosis("sign", "a flipped sign of pitch", {"estimator.signs.pitch=-1"}));
}

std::vector<Diagnosis> diagnosis_of_state(double gain, double offset, std::size_t lag,
                                          std::size_t source = 0) {
  sim::RandomStream noise(1, "firmware");
  std::vector<double> past;
  return run_answering(swaying({}),
                       [&](const filters::Sample& sample) {
                         past.push_back(sample.readings[0]);
                         std::vector<double> outputs(2, sample.readings[1]);
                         outputs[source] =
                             gain * (past[past.size() - 1 - std::min(lag, past.size() - 1)] +
                                     0.01 * noise.normal()) +
                             offset;
                         return outputs;
                       })
      .summary.diagnosis;
}

TEST(Diagnosis, FindsTheFactorSignOffsetLagOrPlaceOfAState) {
  EXPECT_THAT(diagnosis_of_state(kDegreesInARadian, 0, 0),
              is_diagnosis("unit", "of x fits degrees", {"estimator.units.x=deg"}));
  EXPECT_THAT(diagnosis_of_state(1000, 0, 0),
              is_diagnosis("unit", "a factor of 1000", {"estimator.units.x=0.001"}));
  EXPECT_THAT(diagnosis_of_state(-1, 0, 0),
              is_diagnosis("sign", "a flipped sign", {"estimator.signs.x=-1"}));
  EXPECT_THAT(diagnosis_of_state(1.25, 0, 0),
              ElementsAre(FieldsAre("scale", HasSubstr("a factor of 1.25"),
                                    ElementsAre(ContainsRegex(R"(units.x=0\.(79|80))")))));
  EXPECT_THAT(diagnosis_of_state(1, 0.5, 0),
              is_diagnosis("offset", "a constant offset of 0.5", {}));
  EXPECT_THAT(
      diagnosis_of_state(1, 0, 23),
      ElementsAre(FieldsAre("lag", ContainsRegex(R"(a lag of 0\.2(3|29|31) s)"), IsEmpty())));
  EXPECT_THAT(diagnosis_of_state(1, 0, 0, 1),
              is_diagnosis("order", "v, x", {R"(estimator.outputs=["v","x"])"}));
  EXPECT_THAT(diagnosis_of_state(-100, 0, 10),
              is_diagnosis("unit", "a factor of 100, a flipped sign and a lag of 0.",
                           {"estimator.units.x=0.01", "estimator.signs.x=-1"}));
  EXPECT_THAT(diagnosis_of_state(1, 0, 0), IsEmpty());
}

TEST(Diagnosis, IsSilentOnOneSpike) {
  for (int spike = 500; spike < 510; ++spike) {
    const Answers answers = [&, k = 0](const auto& sample) mutable {
      return std::vector{sample.readings[0] + (k++ == spike ? 5 : 0), 0.0};
    };
    const Summary summary = run_answering(swaying({"duration_s=60"}), answers).summary;
    EXPECT_EQ(summary.verdict, Verdict::kFail);
    EXPECT_THAT(summary.diagnosis, IsEmpty());
  }
}

TEST(Diagnosis, AdvisesNoUnitThatASensorWouldShare) {
  const Summary summary = run_answering(swaying({"sensors.0.name=x"}), [](const auto& sample) {
                            return std::vector{1000 * sample.readings[0], 0.0};
                          }).summary;
  EXPECT_THAT(summary.diagnosis, is_diagnosis("unit", "Rename it first", {}));
}

TEST(Diagnosis, NeverChangesTheVerdict) {
  const Summary summary = run_answering(swaying({}), [](const auto& sample) {
                            return std::vector{-sample.readings[0], 0.0};
                          }).summary;
  EXPECT_THAT(summary.diagnosis, SizeIs(1));
  EXPECT_EQ(summary.reason, "a check failed: accuracy.x.rmse");
}

/// Errors that have no cause among the usual ones. Each is a multiple of `size`.
class Wanderer {
 public:
  enum Kind { kWhite, kColoured, kRandomWalk, kDrift, kGrowth, kOscillatingGrowth, kKinds };

  Wanderer(int kind, int seed)
      : kind_(kind), noise_(seed, "wanderer"), direction_(normal_vector(noise_).normalized()) {}

  Eigen::Vector3d next(double time_s) {
    const Eigen::Vector3d white = normal_vector(noise_);
    state_ = (kind_ == kColoured ? 0.98 : 1) * state_ + white;
    const std::array<Eigen::Vector3d, kKinds> errors{
        white,
        0.2 * state_,
        0.05 * state_,
        direction_ * time_s / 4,
        direction_ * std::exp(time_s - 7),
        direction_ * std::exp(time_s / 2 - 3) * std::sin(3 * time_s)};
    return errors.at(kind_);
  }

 private:
  int kind_;
  sim::RandomStream noise_;
  Eigen::Vector3d direction_;
  Eigen::Vector3d state_ = Eigen::Vector3d::Zero();
};

// HIL_DIAGNOSIS_SEEDS sets how many seeds each kind of error gets.
TEST(Diagnosis, IsSilentOnFirmwareThatIsMerelyNoisyOrDiverging) {
  const char* wanted = std::getenv("HIL_DIAGNOSIS_SEEDS");
  const int seeds = wanted != nullptr ? std::atoi(wanted) : 12;
  int failed = 0;
  std::vector<std::string> spoken;
  for (int kind = 0; kind < Wanderer::kKinds; ++kind) {
    for (int seed = 0; seed < seeds; ++seed) {
      const double size = std::array{0.2, 0.6, 2.0, 60.0}.at(seed % 4);
      const Settings settings{fmt::format("seed={}", seed),
                              fmt::format("score.from_s={}", seed % 3)};
      Wanderer error(kind, seed);
      const Answers of_state = [&](const auto& sample) {
        return std::vector{sample.readings[0] + size * error.next(sample.time_s).x(),
                           sample.readings[1]};
      };
      const Answers of_orientation = [&](const auto& sample) {
        return wxyz(turned_by(std::min(size, 1.0) * error.next(sample.time_s + 1e-3)) *
                    tumbled(sample.time_s));
      };
      for (const auto& [scenario, answers] :
           {std::pair(swaying(settings), of_state),
            std::pair(tumbling({settings[1], kOrientationCheck}), of_orientation)}) {
        error = Wanderer(kind, seed);
        const Summary summary = run_answering(scenario, answers).summary;
        failed += summary.verdict == Verdict::kFail;
        for (const Diagnosis& cause : summary.diagnosis)
          spoken.push_back(fmt::format("kind {}, seed {}: {}", kind, seed, cause.message));
      }
    }
  }
  fmt::print("{} of {} failed runs got a diagnosis\n", spoken.size(), failed);
  EXPECT_GT(failed, 0.9 * 2 * int{Wanderer::kKinds} * seeds);
  EXPECT_LE(spoken.size(), failed / 200) << PrintToString(spoken);
}

}  // namespace
}  // namespace hil::test
