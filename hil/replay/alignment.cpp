#include "hil/replay/alignment.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "estimator/filters/constants.hpp"
#include "hil/replay/alignment_fit.hpp"
#include "plant_sim/logs/merger.hpp"

namespace hil {
namespace {

using Eigen::Quaterniond;
using filters::kRadiansPerDegree;

constexpr std::string_view kEstimate = "estimate";

Quaterniond quaternion_of(const sim::Rotation& q) {
  return {q[0], q[1], q[2], q[3]};
}

sim::Rotation rotation_of(const Quaterniond& q) {
  return {q.w(), q.x(), q.y(), q.z()};
}

/// From roll, pitch and yaw, of which the last may be left out.
Quaterniond turn_of(std::vector<double> degrees) {
  degrees.resize(3);
  return quaternion_of(
      sim::rotation_of({degrees[0] * kRadiansPerDegree, degrees[1] * kRadiansPerDegree,
                        degrees[2] * kRadiansPerDegree}));
}

std::vector<double> degrees_of(const Quaterniond& turn) {
  const auto [roll, pitch, yaw] = sim::euler_angles(rotation_of(turn));
  return {roll / kRadiansPerDegree, pitch / kRadiansPerDegree, yaw / kRadiansPerDegree};
}

/// The truth gets tracks of its own, as it may share its rows with the readings.
void delay_truth(double offset_s, sim::MergePlan& plan) {
  const auto is_other = [&](const sim::Feed& feed) {
    return feed.places.front() >= plan.first_input();
  };
  for (sim::Track& track : std::exchange(plan.tracks, {})) {
    sim::Track of_truth = track;
    std::erase_if(of_truth.feeds, is_other);
    std::erase_if(track.feeds, std::not_fn(is_other));
    of_truth.sets_samples = false;
    of_truth.clock.offset_s += offset_s;
    if (!track.feeds.empty() || track.sets_samples) plan.tracks.push_back(track);
    if (!of_truth.feeds.empty()) plan.tracks.push_back(of_truth);
  }
}

/// orientation = world·truth·mounting
struct TruthTurner {
  std::optional<sim::Channel> orientation;
  std::vector<std::array<std::size_t, 3>> world_vectors{};
  std::vector<std::array<std::size_t, 3>> body_vectors{};
  Quaterniond world = Quaterniond::Identity();
  Quaterniond mounting = Quaterniond::Identity();

  void operator()(std::span<double> truth) const {
    const auto turn = [&](const Quaterniond& by, const std::array<std::size_t, 3>& at) {
      const Eigen::Vector3d turned = by * Eigen::Vector3d(truth[at[0]], truth[at[1]], truth[at[2]]);
      for (std::size_t i = 0; i < 3; ++i) truth[at[i]] = turned[static_cast<Eigen::Index>(i)];
    };
    for (const auto& places : world_vectors) turn(world, places);
    for (const auto& places : body_vectors) turn(mounting.conjugate(), places);
    if (orientation)
      orientation->set_rotation(
          rotation_of(world * quaternion_of(orientation->rotation(truth)) * mounting), truth);
  }
};

class Aligner {
 public:
  Aligner(const Node& node, const std::vector<std::string>& names,
          const std::vector<LoggedInstrument>& instruments, sim::MergePlan& plan)
      : node_(node), instruments_(instruments), plan_(plan) {
    if (names.empty()) node.fail("the log has no truth to align");
    const std::vector<sim::Channel> channels = sim::channels_of(names);
    if (const sim::Channel* orientation = sim::find_orientation(channels))
      turner_.orientation = *orientation;
    const bool turns_world = node.find("heading_deg") || node.find("tilt_deg");
    for (const sim::VectorNames& axes : {sim::kPositionNames, sim::kVelocityNames}) {
      if (turns_world) add_vector(channels, axes, turner_.world_vectors);
    }
    if (node.find("mounting_deg")) add_vector(channels, {"wx", "wy", "wz"}, turner_.body_vectors);
    if (!turner_.orientation &&
        (node.find("mounting_deg") || (turns_world && turner_.world_vectors.empty())))
      node.fail("the truth has no orientation to turn");
  }

  /// Each step's estimate needs the steps before it.
  std::optional<std::string> align() {
    if (const auto offset = values_of("offset_s", 1, &Aligner::estimate_offset))
      delay_truth(offset->front(), plan_);
    if (const auto angles = values_of("mounting_deg", 3, &Aligner::estimate_mounting))
      turner_.mounting = turn_of(*angles);
    if (const auto angles = values_of("tilt_deg", 2, &Aligner::estimate_tilt))
      turner_.world = turn_of(*angles);
    if (const auto angle = values_of("heading_deg", 1, &Aligner::estimate_heading))
      turner_.world = turn_of({0, 0, angle->front()}) * turner_.world;
    plan_.align_truth = turner_;
    if (estimated_.empty()) return std::nullopt;
    return fmt::format(
        R"(the truth was fitted to the readings, which flatters the scores: "align": {{{}}})",
        fmt::join(estimated_, ", "));
  }

 private:
  using Values = std::vector<double>;

  void add_vector(const std::vector<sim::Channel>& channels, const sim::VectorNames& axes,
                  std::vector<std::array<std::size_t, 3>>& vectors) const {
    const auto [x, y, z] = sim::find_vector(channels, axes);
    if (x && y && z) {
      vectors.push_back({*x, *y, *z});
    } else if (x || y || z) {
      node_.fail(fmt::format("to be turned, the truth needs all of {}", fmt::join(axes, ", ")));
    }
  }

  /// An estimate is rounded as it is printed, so that declaring it gives the same run.
  std::optional<Values> values_of(const char* key, std::size_t count,
                                  Values (Aligner::*estimate)(const Node&) const) {
    const std::optional<Node> given = node_.find(key);
    if (!given) return std::nullopt;
    if (!given->is_text()) {
      Values values = given->is_number() ? Values{given->number()} : given->numbers();
      if (values.size() != count) given->fail(fmt::format("must have {} angles", count));
      return values;
    }
    if (!turner_.orientation) given->fail("it can be estimated only from a true orientation");
    Values values = (this->*estimate)(*given);
    const double steps = std::string_view(key) == "offset_s" ? 1e4 : 1e2;
    for (double& value : values) value = std::round(value * steps) / steps + 0.0;
    const std::string list = fmt::format("{}", fmt::join(values, ", "));
    estimated_.push_back(fmt::format(R"("{}": {})", key, count == 1 ? list : '[' + list + ']'));
    return values;
  }

  const LoggedInstrument* find(sim::Instrument wanted) const {
    const auto found = std::ranges::find(instruments_, wanted,
                                         [](const auto& one) { return one.mounted.instrument; });
    return found == instruments_.end() ? nullptr : &*found;
  }

  /// With the truth as it is aligned so far.
  Motion read_motion() const {
    constexpr std::size_t kMostSamples = 1'000'000;
    constexpr double kLongestS = 3600;
    sim::MergePlan plan = plan_;
    plan.align_truth = turner_;
    Motion motion;
    for (sim::Merger rows(plan);
         motion.size() < kMostSamples && rows.next() && rows.row()[0] < kLongestS;) {
      const std::span<const double> row = rows.row();
      const auto reading = [&](sim::Instrument instrument) -> Eigen::Vector3d {
        const LoggedInstrument* sensor = find(instrument);
        if (sensor == nullptr) return Eigen::Vector3d::Constant(NAN);
        return sensor->mounted.mounting * Eigen::Vector3d(&row[sensor->place]);
      };
      const Quaterniond truth = quaternion_of(turner_.orientation.value().rotation(row.subspan(1)));
      motion.push_back(
          {row[0], Quaterniond(truth.coeffs() / truth.norm()), reading(sim::Instrument::kGyroscope),
           reading(sim::Instrument::kAccelerometer), reading(sim::Instrument::kMagnetometer)});
    }
    return motion;
  }

  Values estimate_offset(const Node& key) const {
    if (const std::optional<double> offset_s = fit_offset_s(read_motion())) return {*offset_s};
    key.fail(
        fmt::format("at no offset within ±{} s does the truth turn as a gyroscope says. It "
                    "takes a gyroscope in the right unit, and a log with motion",
                    kFurthestOffsetS));
  }

  Values estimate_mounting(const Node& key) const {
    if (const std::optional<Quaterniond> mounting = fit_mounting(read_motion()))
      return degrees_of(*mounting);
    key.fail(
        "with no mounting does the truth turn as a gyroscope says. It takes a gyroscope in the "
        R"(right unit, a log with motion, right-handed axes and the right "offset_s")");
  }

  /// Whatever the body does, the mean of its specific force points up.
  Values estimate_tilt(const Node& key) const {
    constexpr double kLeastGravity = 9;
    const Eigen::Vector3d up = mean_in_world(read_motion(), &MotionSample::accelerometer);
    if (!(up.norm() > kLeastGravity)) {
      key.fail(R"(no accelerometer shows gravity in one direction of the truth's frame. Is the )"
               R"("mounting_deg" right?)");
    }
    return {std::atan2(up.y(), up.z()) / kRadiansPerDegree,
            std::atan2(-up.x(), std::hypot(up.y(), up.z())) / kRadiansPerDegree};
  }

  /// North is where the magnetometer points. Without one, the log starts with no turn about the
  /// vertical. That is a yaw of zero for a level body, and is defined for an upright one too.
  Values estimate_heading(const Node& key) const {
    const Motion motion = read_motion();
    const Eigen::Vector3d field = mean_in_world(motion, &MotionSample::magnetometer);
    if (field.allFinite()) return {std::atan2(field.x(), field.y()) / kRadiansPerDegree};
    if (!turner_.world_vectors.empty())
      key.fail("with a true position or velocity, it can be estimated only from a magnetometer");
    for (const MotionSample& sample : motion) {
      const double twist = 2 * std::atan2(sample.truth.z(), sample.truth.w());
      if (std::isfinite(twist)) return {-sim::wrapped(twist) / kRadiansPerDegree};
    }
    key.fail("the truth is never known");
  }

  const Node& node_;
  const std::vector<LoggedInstrument>& instruments_;
  sim::MergePlan& plan_;
  TruthTurner turner_{};
  std::vector<std::string> estimated_;
};

}  // namespace

Key alignment_key() {
  using namespace shape;
  const Shape estimate = one_of({kEstimate});
  return {"align",
          object({{"offset_s", number() | estimate, "It is added to the truth's times."},
                  {"mounting_deg", numbers() | estimate,
                   "The body's roll, pitch and yaw on what the truth follows."},
                  {"tilt_deg", numbers() | estimate,
                   "The roll and pitch that level the truth's world."},
                  {"heading_deg", number() | estimate, "It is added to the truth's yaw."}}),
          "Where the truth has a clock and frames of its own."};
}

std::optional<std::string> align_truth(const Node& alignment, const std::vector<std::string>& names,
                                       const std::vector<LoggedInstrument>& instruments,
                                       sim::MergePlan& plan) {
  return Aligner(alignment, names, instruments, plan).align();
}

}  // namespace hil
