#include <fmt/os.h>

#include "adapters/links/address.hpp"
#include "hil/campaign/sweep.hpp"
#include "plant_sim/random_stream.hpp"
#include "tests/benchmarks/contest.hpp"
#include "tests/benchmarks/sent_model.hpp"
#include "tests/support/process.hpp"

namespace hil::bench {
namespace {

/// Noise, plant, filter and RMSE for three-sensors.json, on the bench's own random numbers.
Eigen::Vector3d hand_written_run(const Scenario& scenario) {
  auto filter = textbook_filter_for<double, 3, 3>(scenario);
  const Eigen::Matrix<double, 3, 2> G =
      Eigen::Matrix<double, 3, 2>{{0.2172556098, 0}, {0.2685144316, 0}, {0, 0.2954657341}} *
      Eigen::Vector2d(0.8, 1.1).asDiagonal();
  const Eigen::Vector3d deviations = filter.R.diagonal().cwiseSqrt();
  const std::uint64_t seed = scenario.plan.seed;
  sim::RandomStream process(seed, "plant");
  std::array<sim::RandomStream, 3> sensors{
      {{seed, "sensor noise/s1"}, {seed, "sensor noise/s2"}, {seed, "sensor noise/s3"}}};
  Eigen::Vector3d x = Eigen::Vector3d::Zero();
  Eigen::Vector3d squares = Eigen::Vector3d::Zero();
  for (std::uint64_t k = 0; k < scenario.plan.samples; ++k) {
    if (k > 0) {
      x = filter.A * x + G * Eigen::Vector2d{process.normal(), process.normal()};
      filter.predict();
    }
    filter.update(filter.C * x +
                  deviations.cwiseProduct(Eigen::Vector3d{sensors[0].normal(), sensors[1].normal(),
                                                          sensors[2].normal()}));
    squares += (filter.x - x).cwiseAbs2();
  }
  return (squares / static_cast<double>(scenario.plan.samples)).cwiseSqrt();
}

/// Every form, with limits that are constant and that vary.
constexpr const char* kTenRequirements = R"(requirements=[
  {"require": "abs(error.a1) < 5"},
  {"require": "abs(error.a2) < 8*sigma.a2"},
  {"require": "hypot(error.a1, error.a3) < 8"},
  {"require": "answered"},
  {"while": "fault.f", "require": "abs(error.a3) < 5"},
  {"while": "fault.f", "within_s": 0.1, "require": "!health.s1"},
  {"while": "!fault.f", "within_s": 0.5, "require": "!health.s2 && !health.s3"},
  {"while": "abs(truth.a1) > 0.5", "require": "abs(estimate.a1) < 100"},
  {"when": "fault.f", "within_s": 1, "for_s": 0.2, "require": "abs(error.a1) < 2"},
  {"when": "!fault.f", "within_s": 1, "require": "!health.s2"}])";

struct Cost {
  double nanoseconds_for_sample;
  double peak_megabytes;
};

/// Of the program itself, from its start to its end.
Cost cost_of(const std::string& arguments, const test::ScratchFolder& folder, double samples) {
  test::Finished run;
  const double seconds = seconds_for([&] {
    run = test::run_shell(folder.path(), "/usr/bin/time -f %M hil run --out run " + arguments);
  });
  require(run.status == 0, run.out + run.err);
  return {1e9 * seconds / samples, std::stod(run.err) * 1024 / 1e6};
}

Cost cost_of_a_run(double samples, std::string_view more = {}) {
  return cost_of(
      fmt::format("'{}' --set duration_s={} {}",
                  test::in_source("scenarios/three-sensors.json").string(), samples / 1000, more),
      {}, samples);
}

/// An IMU at rest at 100 Hz, on a counter of 32 bits that wraps, with a warning between its rows.
Cost cost_of_a_replay(double rows) {
  const test::ScratchFolder folder;
  auto log = fmt::output_file((folder.path() / "log.csv").string());
  log.print("micros,gx,gy,gz,ax,ay,az,qw,qx,qy,qz\n");
  for (std::uint32_t row = 0; row < static_cast<std::uint32_t>(rows); ++row) {
    log.print("{},0.001,-0.002,0.001,0.01,-0.02,9.81,1,0,0,0\n", row * 10'000U);
    if (row % 1000 == 999) log.print("FIFO overflow!\n");
  }
  log.close();
  fmt::output_file((folder.path() / "log.json").string()).print("{}", R"({
    "plant": {"type": "replay", "file": "log.csv", "time": "micros",
              "truth": {"orientation": ["qw", "qx", "qy", "qz"]}},
    "sensors": [{"name": "gyro", "type": "gyroscope", "columns": ["gx", "gy", "gz"]},
                {"name": "accel", "type": "accelerometer", "columns": ["ax", "ay", "az"]}],
    "estimator": {"type": "attitude"}})");
  return cost_of("log.json", folder, rows);
}

}  // namespace

Contest native_sample(double effort) {
  const double samples = 500'000 * effort;
  const Scenario scenario = three_sensors(samples);
  const double rmse = hand_written_run(scenario)(0);
  const auto require_same = [=](double other) {
    require(std::abs(other / rmse - 1) < 1e-6, "the hand-written loop's RMSE is not the bench's");
  };
  const auto ours = [=] {
    const test::ScratchFolder folder;
    return 1e9 / samples * seconds_for([&] {
             require_same(run(scenario, *links::make_link("native"), {.folder = folder.path()})
                              .metrics.at("accuracy.a1.rmse"));
           });
  };
  return {ours, [=] {
            return 1e9 / samples *
                   seconds_for([&] { require_same(hand_written_run(scenario).eval()(0)); });
          }};
}

Contest ten_requirements(double effort) {
  const double samples = 300'000 * effort;
  const auto run_of = [=](const std::string& requirements) {
    const Scenario scenario = load_scenario(
        test::in_source("scenarios/three-sensors.json"),
        {fmt::format("duration_s={}", samples / 1000), "score=null", "checks=null", requirements,
         R"(faults=[{"name": "f", "type": "bias", "sensor": "s2", "value": 0.1, "period_s": 2, "duration_s": 0.5}])"});
    return [=] {
      const test::ScratchFolder folder;
      return 1e9 / samples * seconds_for([&] {
               const Summary summary =
                   run(scenario, *links::make_link("native"), {.folder = folder.path()});
               require(summary.verdict == Verdict::kPass, summary.reason);
             });
    };
  };
  return {run_of(kTenRequirements), run_of("requirements=null")};
}

Contest python_step(double effort) {
  const auto side = [=](const char* name) {
    return [=] {
      const test::ScratchFolder folder;
      const test::Finished run = test::run_shell(
          folder.path(),
          fmt::format("PYTHONPATH='{}' /usr/bin/python3 -B '{}' {} {:.0f} '{}'",
                      test::in_source("adapters/python/src").string(),
                      test::in_source("tests/benchmarks/python_step.py").string(), name,
                      20'000 * effort, test::in_source("scenarios/three-sensors.json").string()));
      require(run.status == 0, run.err);
      return std::stod(run.out);
    };
  };
  return {side("ours"), side("bare")};
}

Contest sweep_two_cores(double effort) {
  const auto first_result = std::make_shared<std::string>();
  const auto on_workers = [=](unsigned jobs) {
    return [=] {
      const test::ScratchFolder folder;
      std::string result;
      const double seconds = seconds_for([&] {
        run_sweep({.scenario = test::in_source("scenarios/three-sensors.json"),
                   .seeds = static_cast<std::uint64_t>(200 * effort),
                   .folder = folder.path()},
                  {.jobs = jobs});
        result = merge_sweep({folder.path()});
      });
      if (first_result->empty()) *first_result = result;
      require(result == *first_result, "a sweep's result depends on its workers");
      return seconds;
    };
  };
  return {on_workers(2), on_workers(1)};
}

Contest long_run_memory(double effort) {
  const std::string more = R"(--set 'requirements=[{"require": "abs(error.a1) < 5"},
    {"when": "error.a1 > 0", "within_s": 1, "for_s": 0.1, "require": "error.a1 < 2"}]')";
  return {[=] { return cost_of_a_run(1e7 * effort, more).peak_megabytes; },
          [=] { return cost_of_a_run(1e5, more).peak_megabytes; }};
}

Contest long_run_sample(double effort) {
  return {[=] { return cost_of_a_run(1e7 * effort).nanoseconds_for_sample; },
          [=] { return cost_of_a_run(1e6 * effort).nanoseconds_for_sample; }};
}

Contest long_log_memory(double effort) {
  return {[=] { return cost_of_a_replay(1e6 * effort).peak_megabytes; },
          [=] { return cost_of_a_replay(1e5 * effort).peak_megabytes; }};
}

Contest long_log_sample(double effort) {
  return {[=] { return cost_of_a_replay(1e6 * effort).nanoseconds_for_sample; },
          [=] { return cost_of_a_replay(1e5 * effort).nanoseconds_for_sample; }};
}

}  // namespace hil::bench
