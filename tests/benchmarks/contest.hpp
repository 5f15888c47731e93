#pragma once

#include <functional>

#include "hil/scenario/scenario.hpp"
#include "tests/support/files.hpp"

namespace hil::bench {

/// Each call measures once.
using Measure = std::function<double()>;

/// Ours beside a baseline that does the same work.
struct Contest {
  Measure ours;
  Measure baseline;
  Measure peer{};  ///< OpenCV, where it is installed.
};

// Each takes the share of the full work that it is to do, and throws where the results differ.
Contest udp_round_trip(double effort);
Contest serial_round_trip(double effort);
Contest pacing_p99(double effort);
Contest highest_rate(double effort);
Contest native_sample(double effort);
Contest ten_requirements(double effort);
Contest python_step(double effort);
Contest emulated_cart(double effort);
Contest emulated_navigation(double effort);
Contest symbols_loop(double effort);
Contest symbols_gdb(double effort);
Contest step_6x3(double effort);
Contest step_15x3(double effort);
Contest step_15x3_dense(double effort);
Contest step_15x3_m4(double effort);
Contest step_extended(double effort);
Contest step_navigation(double effort);
Contest equations_sample(double effort);
Contest ulog_read(double effort);
Contest recording_size(double effort);
Contest sweep_two_cores(double effort);
Contest long_run_memory(double effort);
Contest long_run_sample(double effort);
Contest long_log_memory(double effort);
Contest long_log_sample(double effort);

inline double quantile_of(std::vector<double> values, double share) {
  std::ranges::sort(values);
  return values.at(
      static_cast<std::size_t>(share * static_cast<double>(values.size() - 1) + 0.499));
}

template <typename Work>
double seconds_for(const Work& work) {
  const links::Clock::time_point began = links::Clock::now();
  work();
  return links::to_seconds(links::Clock::now() - began);
}

inline void require(bool is_true, const std::string& complaint) {
  if (!is_true) throw std::runtime_error(complaint);
}

/// scenarios/three-sensors.json, for so many samples.
inline Scenario three_sensors(double samples, double rate_hz = 1000) {
  Scenario scenario =
      load_scenario(test::in_source("scenarios/three-sensors.json"),
                    {"rate_hz=" + std::to_string(rate_hz), "score=null", "checks=null"});
  scenario.plan.samples = static_cast<std::uint64_t>(samples);
  return scenario;
}

}  // namespace hil::bench
