#include "hil/allan/rest.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "hil/scenario/sensors.hpp"

namespace hil::allan {
namespace {

/// About a second of one axis.
struct Block {
  double mean = 0;
  double deviation = 0;
  double white = 0;  ///< The deviation by first differences, which smooth motion hardly raises.
};

Block block_of(std::deque<float>::const_iterator value, std::size_t size) {
  const double first = *value;
  double last = 0;
  double sum = 0;
  double squares = 0;
  double steps = 0;
  for (std::size_t i = 0; i < size; ++i, ++value) {
    const double x = *value - first;
    sum += x;
    squares += x * x;
    steps += (x - last) * (x - last);
    last = x;
  }
  const auto n = static_cast<double>(size);
  return {first + sum / n, std::sqrt(std::max(squares - sum * sum / n, 0.0) / (n - 1)),
          std::sqrt(steps / (2 * (n - 1)))};
}

/// The value that a tenth of them are below. A log may be at rest for only that much of its time.
double quiet_level(std::vector<double> values) {
  const auto tenth = values.begin() + std::ssize(values) / 10;
  std::ranges::nth_element(values, tenth);
  return *tenth;
}

/// No drift of an IMU changes its mean by this much in a second, so it must be motion.
double fastest_drift_of(const Readings& sensor) {
  if (sensor.type == kGyroscope) return 0.02;     // rad/s
  if (sensor.type == kAccelerometer) return 0.1;  // m/s²
  return HUGE_VAL;
}

void mark_motion(const std::deque<float>& axis, std::size_t size, double fastest_drift,
                 std::vector<bool>& moves) {
  std::vector<Block> blocks;
  std::vector<double> deviations;
  std::vector<double> whites;
  std::vector<double> steps;
  for (std::size_t i = 0; i < moves.size(); ++i) {
    const Block& block =
        blocks.emplace_back(block_of(axis.begin() + static_cast<std::ptrdiff_t>(i * size), size));
    deviations.push_back(block.deviation);
    whites.push_back(block.white);
    if (i > 0) steps.push_back(std::abs(block.mean - blocks[i - 1].mean));
  }
  // The limits are so wide that noise of any colour stays within them for days.
  constexpr double kTenthOfNormal = 0.126;
  const double resolution = resolution_of(axis);
  const double white = quiet_level(whites);
  const double widest =
      std::max(5 * std::min(quiet_level(deviations), std::max(white, fastest_drift)), resolution);
  const double longest_step =
      resolution + std::max(12 * white * std::sqrt(2 / static_cast<double>(size)),
                            std::min(12 * quiet_level(steps) / kTenthOfNormal, fastest_drift));
  for (std::size_t i = 0; i < moves.size(); ++i) {
    if (deviations[i] > widest) moves[i] = true;
    if (i > 0 && steps[i - 1] > longest_step) moves[i - 1] = moves[i] = true;
  }
}

void add_motion(const Readings& sensor, std::vector<Span>& motion) {
  constexpr std::size_t kFewestInBlock = 20;
  constexpr std::size_t kFewestBlocks = 4;
  const std::size_t size = std::max(kFewestInBlock, static_cast<std::size_t>(sensor.rate_hz()));
  std::vector<bool> moves(sensor.size() / size);
  if (moves.size() < kFewestBlocks) return;
  for (const std::deque<float>& axis : sensor.axes)
    mark_motion(axis, size, fastest_drift_of(sensor), moves);

  // Motion may start too gently to be seen, so each span takes in a block to either side.
  const double margin_s = static_cast<double>(size) / sensor.rate_hz();
  double time_s = 0;
  auto step = sensor.steps_s.begin();
  for (const bool is_moving : moves) {
    const double from_s = time_s;
    for (std::size_t i = 0; i < size; ++i) time_s += *step++;
    if (is_moving) motion.push_back({from_s - margin_s, time_s + margin_s});
  }
}

}  // namespace

double resolution_of(const std::deque<float>& axis) {
  constexpr std::size_t kMostSampled = 20'000;
  std::set<float> levels;
  const std::size_t stride = axis.size() / kMostSampled + 1;
  for (std::size_t i = 0; i < axis.size(); i += stride) levels.insert(axis[i]);
  // Levels that are seldom met twice are no steps of a converter.
  if (levels.size() < 2 || 4 * levels.size() > axis.size() / stride) return 0;
  std::vector<double> steps;
  for (auto level = std::next(levels.begin()); level != levels.end(); ++level)
    steps.push_back(static_cast<double>(*level) - *std::prev(level));
  const auto middle = steps.begin() + (std::ssize(steps) - 1) / 2;
  std::ranges::nth_element(steps, middle);
  return *middle;
}

std::vector<Span> find_rest(std::span<const Readings> sensors) {
  const auto is_inertial = [](const Readings& sensor) {
    return std::isfinite(fastest_drift_of(sensor));
  };
  const bool has_imu = std::ranges::any_of(sensors, is_inertial);
  std::vector<Span> motion;
  double end_s = 0;
  for (const Readings& sensor : sensors) {
    if (!has_imu || is_inertial(sensor)) add_motion(sensor, motion);
    end_s = std::max(end_s, std::accumulate(sensor.steps_s.begin(), sensor.steps_s.end(), 0.0));
  }
  std::ranges::sort(motion, {}, &Span::from_s);
  motion.push_back({end_s, end_s});

  std::vector<Span> rest;
  double longest_s = 0;
  for (double from_s = 0; const Span& moving : motion) {
    if (moving.from_s > from_s) rest.push_back({from_s, moving.from_s});
    longest_s = std::max(longest_s, moving.from_s - from_s);
    from_s = std::max(from_s, moving.to_s);
  }
  // A short pause between two motions is seldom true rest.
  std::erase_if(rest, [&](const Span& span) { return span.to_s - span.from_s < longest_s / 4; });
  return rest;
}

}  // namespace hil::allan
