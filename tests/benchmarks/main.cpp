#include <CLI/CLI.hpp>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <nlohmann/json.hpp>

#include "hil/json/json.hpp"
#include "hil/text/files.hpp"
#include "tests/benchmarks/contest.hpp"

namespace hil::bench {
namespace {

struct Figure {
  std::string_view name;
  Contest (*prepare)(double effort);
  std::string_view unit;  ///< Only of a rate is more better.
  double target;          ///< For ours over the baseline's.
  int repeats;
};

constexpr std::array kFigures{
    Figure{"udp_round_trip", udp_round_trip, "µs", 1.2, 21},
    Figure{"serial_round_trip", serial_round_trip, "µs", 1.2, 21},
    Figure{"pacing_p99", pacing_p99, "µs", 1.25, 101},
    Figure{"highest_rate", highest_rate, "Hz", 0.7, 5},
    Figure{"native_sample", native_sample, "ns", 4, 15},
    Figure{"ten_requirements", ten_requirements, "ns", 1.15, 15},
    Figure{"python_step", python_step, "µs", 3, 9},
    Figure{"emulated_cart", emulated_cart, "Hz", 3, 5},
    Figure{"emulated_navigation", emulated_navigation, "Hz", 3, 5},
    Figure{"symbols_loop", symbols_loop, "Hz", 0.8, 5},
    Figure{"symbols_gdb", symbols_gdb, "Hz", 3, 5},
    Figure{"step_6x3", step_6x3, "ns", 0.15, 41},
    Figure{"step_15x3", step_15x3, "ns", 0.12, 41},
    Figure{"step_15x3_dense", step_15x3_dense, "ns", 0.25, 41},
    Figure{"step_15x3_m4", step_15x3_m4, "instructions", 0.06, 1},
    Figure{"step_extended", step_extended, "ns", 0.25, 41},
    Figure{"step_navigation", step_navigation, "ns", 0.25, 41},
    Figure{"equations_sample", equations_sample, "ns", 3, 9},
    Figure{"ulog_read", ulog_read, "ms", 0.1, 5},
    Figure{"recording_size", recording_size, "bytes", 0.6, 1},
    Figure{"sweep_two_cores", sweep_two_cores, "s", 0.55, 15},
    Figure{"long_run_memory", long_run_memory, "MB", 1.1, 1},
    Figure{"long_run_sample", long_run_sample, "ns", 1.25, 3},
    Figure{"long_log_memory", long_log_memory, "MB", 1.1, 1},
    Figure{"long_log_sample", long_log_sample, "ns", 1.25, 3},
};

/// The sides take turns, and so meet the same moods of the machine.
Json measure(const Figure& figure, bool is_quick, bool shows_each) {
  const Contest contest = figure.prepare(is_quick ? 0.02 : 1);
  std::vector<std::pair<const char*, Measure>> sides{{"ours", contest.ours},
                                                     {"baseline", contest.baseline}};
  if (contest.peer) sides.emplace_back("opencv", contest.peer);
  std::vector<std::vector<double>> values(sides.size());
  for (std::size_t round = 0; round < static_cast<std::size_t>(is_quick ? 1 : figure.repeats);
       ++round) {
    for (std::size_t turn = 0; turn < sides.size(); ++turn) {
      const std::size_t side = (round + turn) % sides.size();
      values[side].push_back(sides[side].second());
    }
  }
  Json medians;
  for (std::size_t side = 0; side < sides.size(); ++side) {
    medians[sides[side].first] = quantile_of(values[side], 0.5);
    if (shows_each) fmt::print("  {:<9}{:.4g}\n", sides[side].first, fmt::join(values[side], " "));
  }
  return medians;
}

void print_row(const Figure& figure, const Json& medians) {
  const double ours = medians["ours"];
  const double baseline = medians["baseline"];
  const bool is_rate = figure.unit == "Hz";
  const bool is_met = is_rate ? ours >= figure.target * baseline : ours <= figure.target * baseline;
  fmt::print("{:<18} {:>9.6g} {:>9.6g} {:<12} {:5.3f}×  {} {:<4}  {}{}\n", figure.name,
             std::stod(fmt::format("{:.4g}", ours)), std::stod(fmt::format("{:.4g}", baseline)),
             figure.unit, ours / baseline, is_rate ? "≥" : "≤", figure.target,
             is_met ? "met" : "MISSED",
             medians.contains("opencv")
                 ? fmt::format("  (OpenCV: {:.0f})", medians["opencv"].get<double>())
                 : "");
  std::fflush(stdout);
}

int carry_out(int argc, char** argv) {
  std::vector<std::string> known;
  known.reserve(kFigures.size());
  for (const Figure& figure : kFigures) known.emplace_back(figure.name);
  std::vector<std::string> chosen;
  std::string file;
  bool is_quick = false;
  bool shows_each = false;
  CLI::App app("Measures each of hil's figures beside its baseline.", "scripts/bench");
  app.add_option("NAME", chosen, "The default is all")->check(CLI::IsMember(known));
  app.add_option("--json", file, "Also write the figures here")->type_name("FILE");
  app.add_flag("--quick", is_quick, "Only check that all of it runs, and gives equal results");
  app.add_flag("--each", shows_each, "Print each repeat, and not just the medians");
  CLI11_PARSE(app, argc, argv);

  fmt::print("{:<18} {:>9} {:>9} {:<12} {:>6}  target\n", "", "ours", "baseline", "", "ratio");
  Json results = Json::object();
  for (const Figure& figure : kFigures) {
    if (!chosen.empty() && !index_of(chosen, figure.name)) continue;
    print_row(figure, results[std::string(figure.name)] = measure(figure, is_quick, shows_each));
    if (!file.empty()) write_file_atomically(file, pretty(results));
  }
  return 0;
}

}  // namespace
}  // namespace hil::bench

int main(int argc, char** argv) {
  try {
    return hil::bench::carry_out(argc, argv);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "bench: %s\n", error.what());
    return 1;
  }
}
