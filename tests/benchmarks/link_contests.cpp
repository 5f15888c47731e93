#include "adapters/links/address.hpp"
#include "adapters/links/line_load.hpp"
#include "adapters/links/transports/child_process.hpp"
#include "hil/run/run.hpp"
#include "hil/run/stall_watch.hpp"
#include "tests/benchmarks/bare_link.hpp"
#include "tests/benchmarks/contest.hpp"
#include "tests/support/process.hpp"
#include "tests/support/terminals.hpp"

namespace hil::bench {
namespace {

MessageSizes sizes_on_the_wire() {
  const Scenario scenario = three_sensors(2);
  MessageSizes sizes;
  run(scenario, *links::make_link("native"), {.on_record = [&](const Record& record) {
        sizes = {octets_on_line(record.sample, scenario.run_config(), links::Protocol::kBinary),
                 octets_on_line(record.answer, scenario.run_config(), links::Protocol::kBinary)};
      }});
  return sizes;
}

/// From each sample's sending to the next one's, so that the bench's own work counts too.
double median_cycle_us(const std::string& target, double samples) {
  const Scenario scenario = three_sensors(samples);
  const test::ScratchFolder folder;
  std::vector<double> cycles_us;
  links::Clock::time_point last_sent;
  const Summary summary = run(scenario, *links::make_link(target),
                              {.folder = folder.path(), .on_record = [&](const Record& record) {
                                 cycles_us.push_back(links::to_microseconds(
                                     record.sent_at - std::exchange(last_sent, record.sent_at)));
                               }});
  const Summary native = run(scenario, *links::make_link("native"));
  require(summary.metrics.find("accuracy.a1.rmse") == native.metrics.at("accuracy.a1.rmse"),
          "the target's estimates are not the native ones. " + summary.reason);
  return quantile_of(cycles_us, 0.5);
}

Measure bare_cycle_us(BareLink::Kind kind, double samples) {
  return [=, sizes = sizes_on_the_wire()] {
    const BareLink link(kind, sizes);
    // The bench's naps keep the cores from sleeping deeply, so that they wake sooner.
    const StallWatch naps(three_sensors(2).plan.deadline_us);
    return quantile_of(link.ping_pong(static_cast<std::size_t>(samples)), 0.5);
  };
}

using Pacer = std::function<Pacing(double rate_hz, double seconds)>;

Pacing pace_with_hil(double rate_hz, double seconds) {
  const test::RunningTarget target;
  const test::ScratchFolder folder;
  const Summary summary =
      run(three_sensors(rate_hz * seconds, rate_hz), *links::make_link(target.address()),
          {.mode = Mode::kRealtime, .folder = folder.path()});
  require(summary.verdict != Verdict::kError, summary.reason);
  const Metrics& metrics = summary.metrics;
  return {metrics.at("samples.lost") / metrics.at("samples.sent"),
          metrics.at("timing.send_lateness_us.p50"), metrics.at("timing.send_lateness_us.p99")};
}

Pacer bare_pacer() {
  return [sizes = sizes_on_the_wire()](double rate_hz, double seconds) {
    return BareLink(BareLink::Kind::kUdp, sizes)
        .pace(rate_hz, static_cast<std::size_t>(rate_hz * seconds));
  };
}

/// A loop that cannot keep up loses nothing, but falls ever further behind. That holds no rate.
double bisect_rate_hz(const Pacer& pace, double seconds) {
  double holds_hz = 1e4;
  for (double factor = 10; factor > 1.02; factor = std::sqrt(factor)) {
    const Pacing pacing = pace(factor * holds_hz, seconds);
    if (pacing.lost_share < 1e-3 && pacing.lateness_p50_us < 0.005 * seconds * 1e6)
      holds_hz *= factor;
  }
  return holds_hz;
}

}  // namespace

Contest udp_round_trip(double effort) {
  const double samples = 5000 * effort;
  return {[=] { return median_cycle_us(test::RunningTarget().address(), samples); },
          bare_cycle_us(BareLink::Kind::kUdp, samples)};
}

Contest serial_round_trip(double effort) {
  const double samples = 5000 * effort;
  const auto ours = [=] {
    const test::Terminal terminal;
    const links::ChildProcess target({test::program("hil-target"), "--stdio"},
                                     {.in = terminal.descriptor(), .out = terminal.descriptor()});
    return median_cycle_us("serial:" + terminal.path(), samples);
  };
  return {ours, bare_cycle_us(BareLink::Kind::kTerminal, samples)};
}

Contest pacing_p99(double effort) {
  const auto by = [=](const Pacer& pace) {
    return [=] { return pace(1e4, 0.5 * effort).lateness_p99_us; };
  };
  return {by(pace_with_hil), by(bare_pacer())};
}

Contest highest_rate(double effort) {
  const auto by = [=](const Pacer& pace) {
    return [=] { return bisect_rate_hz(pace, 0.3 * effort); };
  };
  return {by(pace_with_hil), by(bare_pacer())};
}

}  // namespace hil::bench
