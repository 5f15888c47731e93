#include <cmath>

#include "hil/probe/probe.hpp"
#include "hil/record.hpp"
#include "hil/scenario/firmware_edge.hpp"
#include "hil/scoring/histogram.hpp"

namespace hil {
namespace {

using links::Clock;

class PaceMeter {
 public:
  PaceMeter(const Scenario& scenario, links::Link& link)
      : link_(link),
        rate_hz_(scenario.plan.rate_hz),
        answer_(blank_record(scenario.plan, true).answer) {
    sim::Simulator simulator(scenario.world, scenario.plan.seed);
    FirmwareEdge edge(scenario.plan, scenario.plan.estimate);
    Record record = blank_record(scenario.plan, false);
    while (samples_.size() < std::min<std::uint64_t>(scenario.plan.samples, 1000)) {
      record.sample.present =
          simulator.step(record.truth, record.sample.inputs, record.sample.readings).present;
      samples_.push_back(edge.to_target(record.sample, link));
    }
  }

  void time_round_trips(Pace& pace) {
    Histogram round_trips;
    link_.exchange(next(), answer_);  // The target may still be starting.
    const Clock::time_point end = Clock::now() + std::chrono::milliseconds(500);
    for (int i = 0; i < 1000 && (i < 5 || Clock::now() < end); ++i) {
      const Clock::time_point sent = Clock::now();
      link_.exchange(next(), answer_);
      round_trips.add(links::to_microseconds(Clock::now() - sent));
    }
    pace.round_trip_us = round_trips.quantile(0.5);
    pace.slowest_round_trip_us = round_trips.quantile(1);
    round_trip_s_ = pace.round_trip_us / 1e6;
  }

  /// A stall of the host delays one burst, and seldom two.
  bool holds(double rate_hz) { return burst(rate_hz) || burst(rate_hz); }

 private:
  /// The scenario's first samples, over and over.
  const links::Sample& next() {
    links::Sample& sample = samples_[sent_ % samples_.size()];
    sample.time_s = static_cast<double>(sent_) / rate_hz_;
    sample.index = sent_++;
    return sample;
  }

  bool burst(double rate_hz) {
    const double count = std::ceil(std::max(0.25 * rate_hz, 20.0));
    const std::uint64_t first = sent_;
    double answered = 0;
    const auto listen = [&](Clock::time_point until) {
      while (const std::optional<std::uint64_t> index = link_.receive(answer_, until)) {
        if (*index >= first && ++answered == count) return;
      }
    };
    const Clock::time_point began = Clock::now();
    const Clock::time_point deadline =
        began + links::from_seconds(1.04 * count / rate_hz + 2 * round_trip_s_);
    for (int k = 0; k < count && Clock::now() < deadline; ++k) {
      listen(began + links::from_seconds(k / rate_hz));
      link_.send(next());
    }
    listen(deadline);
    if (answered >= 0.99 * count) return true;
    while (link_.receive(answer_, Clock::now() + links::from_seconds(0.05 + 4 * round_trip_s_))) {
    }
    return false;
  }

  links::Link& link_;
  double rate_hz_;
  std::vector<links::Sample> samples_;
  links::Answer answer_;
  std::uint64_t sent_ = 0;
  double round_trip_s_ = 0;
};

double highest_rate(PaceMeter& meter, double first_guess_hz) {
  constexpr double kHighestHz = 1e6;
  double holds_hz = std::min(first_guess_hz, kHighestHz);
  for (int halvings = 0; !meter.holds(holds_hz); holds_hz /= 2) {
    if (++halvings == 4) return 0;
  }
  while (2 * holds_hz <= kHighestHz && meter.holds(2 * holds_hz)) holds_hz *= 2;
  for (double factor = std::sqrt(2); factor > 1.05; factor = std::sqrt(factor)) {
    if (factor * holds_hz <= kHighestHz && meter.holds(factor * holds_hz)) holds_hz *= factor;
  }
  return holds_hz;
}

}  // namespace

Scenario probing_scenario() {
  return parse_scenario(R"({
    "rate_hz": 1000, "duration_s": 1,
    "plant": {"type": "discrete", "states": ["x"], "A": 0.9, "Q": 1},
    "sensors": [{"name": "y", "C": 1, "R": 1}],
    "estimator": {"type": "kalman", "precision": "float"}
  })",
                        "probe.json");
}

Pace measure_pace(const Scenario& scenario, links::Link& link) {
  const std::unique_ptr<links::Link, void (*)(links::Link*)> stopper(
      &link, [](auto* used) { used->stop(); });
  Pace pace{link.start(scenario.run_config(), scenario.timeouts, [](std::string_view /*line*/) {})};
  PaceMeter meter(scenario, link);
  meter.time_round_trips(pace);
  pace.highest_rate_hz = highest_rate(meter, 0.5e6 / pace.round_trip_us);
  return pace;
}

}  // namespace hil
