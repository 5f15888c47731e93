#include "hil/scoring/monitors.hpp"

#include <random>

#include <gmock/gmock.h>

namespace hil {
namespace {

constexpr double kPeriodS = 0.01;

/// `require` holds where its distance is above zero. Times are in samples.
struct Trace {
  std::vector<bool> trigger;
  std::vector<double> distance;
  int within = 0;
  int hold = 0;

  int size() const { return static_cast<int>(distance.size()); }
  bool is_triggered(int k) const { return k >= 0 && k < size() && trigger[std::size_t(k)]; }
  bool rises(int k) const { return is_triggered(k) && !is_triggered(k - 1); }
  double at(int k) const { return distance[std::size_t(k)]; }
};

Trace random_trace(std::minstd_rand& rng) {
  Trace trace{{}, {}, int(rng() % 8), int(rng() % 6)};
  const auto trigger_run = 2 + rng() % 20;
  const auto holding_run = 2 + rng() % 60;
  bool trigger = rng() % 2 == 0;
  bool holds = rng() % 2 == 0;
  for (auto left = 1 + rng() % 80; left > 0; --left) {
    if (rng() % trigger_run == 0) trigger = !trigger;
    if (rng() % (holds ? holding_run : 4) == 0) holds = !holds;
    trace.trigger.push_back(trigger);
    trace.distance.push_back((holds ? 1 : -1) * double(1 + rng() % 1000));
  }
  return trace;
}

template <typename Monitor>
MonitorResult result_of(Monitor monitor, const Trace& trace) {
  for (int k = 0; k < trace.size(); ++k) {
    if (!monitor.needs_next(trace.is_triggered(k))) continue;
    monitor.add({k * kPeriodS, trace.is_triggered(k),
                 trace.at(k) > 0 ? Moment::Kind::kHolds : Moment::Kind::kBroken, trace.at(k)});
  }
  return monitor.result();
}

void count_episode(std::optional<int> violated_at, double margin, MonitorResult& result) {
  ++result.episodes;
  result.margin = std::min(result.margin.value_or(margin), margin);
  if (!violated_at) return;
  ++result.violations;
  result.first_violation_s =
      std::min(result.first_violation_s.value_or(HUGE_VAL), *violated_at * kPeriodS);
}

// These two follow the manual's words, and look at the whole trace.
MonitorResult naive_while(const Trace& trace) {
  MonitorResult result;
  for (int start = 0; start < trace.size(); ++start) {
    if (!trace.rises(start)) continue;
    double margin = HUGE_VAL;
    std::optional<int> violated_at;
    for (int k = start; trace.is_triggered(k); ++k) {
      if (k < start + trace.within) continue;
      margin = std::min(margin, trace.at(k));
      if (trace.at(k) < 0 && !violated_at) violated_at = k;
    }
    if (margin == HUGE_VAL) {
      ++result.cut_short;
    } else {
      count_episode(violated_at, margin, result);
    }
  }
  return result;
}

/// Where a hold that starts at this sample breaks, if it does so within the trace.
std::optional<int> break_of_hold(const Trace& trace, int start) {
  for (int k = start; k <= start + trace.hold && k < trace.size(); ++k) {
    if (trace.at(k) < 0) return k;
  }
  return std::nullopt;
}

MonitorResult naive_when(const Trace& trace) {
  MonitorResult result;
  for (int trigger = 0; trigger < trace.size(); ++trigger) {
    if (!trace.rises(trigger)) continue;
    int start = trigger;
    while (break_of_hold(trace, start)) ++start;
    const int deadline = trigger + trace.within;
    if (start > deadline) {
      count_episode(break_of_hold(trace, deadline), (deadline - start) * kPeriodS, result);
    } else if (start + trace.hold < trace.size()) {
      count_episode({}, std::max(deadline - start, 1) * kPeriodS, result);
    } else {
      ++result.cut_short;
    }
  }
  return result;
}

void expect_same(const MonitorResult& ours, const MonitorResult& naive) {
  EXPECT_EQ(std::tie(ours.episodes, ours.violations, ours.cut_short, ours.first_violation_s),
            std::tie(naive.episodes, naive.violations, naive.cut_short, naive.first_violation_s));
  EXPECT_NEAR(ours.margin.value_or(1e9), naive.margin.value_or(1e9), 1e-9);
}

TEST(Monitors, AgreeWithNaiveOnesOnRandomTraces) {
  std::minstd_rand rng(1);
  std::array<int, 2> passes{};
  constexpr int kTraces = 20'000;
  for (int i = 0; i < kTraces && !HasFailure(); ++i) {
    SCOPED_TRACE(i);
    const Trace trace = random_trace(rng);
    const double within_s = trace.within * kPeriodS;
    expect_same(result_of(SpanMonitor(within_s, kPeriodS), trace), naive_while(trace));
    expect_same(result_of(ResponseMonitor(within_s, trace.hold * kPeriodS, kPeriodS), trace),
                naive_when(trace));
    passes[0] += naive_while(trace).margin > 0.0;
    passes[1] += naive_when(trace).margin > 0.0;
  }
  EXPECT_THAT(passes, testing::Each(testing::AllOf(testing::Gt(kTraces / 10),
                                                   testing::Lt(kTraces * 9 / 10))));
}

}  // namespace
}  // namespace hil
