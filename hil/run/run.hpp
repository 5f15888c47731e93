#pragma once

#include <atomic>
#include <filesystem>
#include <functional>

#include "adapters/links/link.hpp"
#include "hil/run/live_fault_queue.hpp"
#include "hil/run/scheduling.hpp"
#include "hil/scoring/summary.hpp"

namespace hil {

struct RunOptions {
  Mode mode = Mode::kLockstep;
  std::string target{};  ///< How the summary names it.

  /// Gets summary.json, run.mcap, scenario.json and report.html. With none, nothing is written.
  std::optional<std::filesystem::path> folder{};

  /// Whether an earlier run in the folder may be replaced. Only a pass replaces its own baseline.
  bool overwrite = false;

  /// Sees each record once it is complete, in order. It is called on the recorder's thread, so it
  /// may take its time, and may lag the run by thousands of samples. To react in time, use a
  /// Session.
  std::function<void(const Record&)> on_record{};

  /// Set it, from any thread or a signal handler, to end the run early and in good order.
  const std::atomic<bool>* interrupt = nullptr;

  /// Gets the way to inject faults, just before the first sample. Any thread may use it.
  std::function<void(std::shared_ptr<LiveFaultQueue>)> on_start{};

  std::optional<Baseline> baseline{};  ///< From read_baseline().
  Scheduling scheduling{};
  std::string arguments{};  ///< As Plan::arguments.
  bool writes_report = true;

  /// In lockstep, does the recorder's work on the calling thread: for many runs side by side.
  bool uses_one_thread = false;

  /// A check on a metric that no run of the scenario can have is then an InputError before the run,
  /// as it is on the command line. Otherwise it fails after the run.
  bool refuses_impossible_checks = false;
};

/// The plan that such a run would have.
Plan plan_for(const Scenario& scenario, const links::Link& link, const RunOptions& options);

/// Runs a scenario against the target behind a link, on the calling thread and one more.
///
/// Whatever goes wrong once the run has begun is in the summary, and all that came before it is
/// kept. It throws InputError where the scenario's parts do not fit each other, the folder cannot
/// be used or the line is too slow, and BenchError where even the summary cannot be written.
Summary run(const Scenario& scenario, links::Link& link, const RunOptions& options = {});

}  // namespace hil
