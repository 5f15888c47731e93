#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "hil/run/run.hpp"

namespace hil {

/// A run that its caller advances, to read signals and to inject faults on the way.
///
///     Session session(scenario, *link);
///     session.advance_to(20);
///     session.inject(R"({"type": "loss_of_fix", "sensor": "gnss"})");
///     EXPECT_TRUE(session.advance_until("health.gnss", 0.5));
///     const Summary summary = session.finish();
///
/// In lockstep the run stands still between calls, and gives the same records as a run with the
/// same faults in its scenario. In real time the clock starts with the first sample and never
/// stops, so a sample that falls due between calls is late, and is charged to the host.
///
/// Use it from one thread. Whatever goes wrong in the run ends it, and is told by the summary.
class Session {
 public:
  /// Starts the target, but sends no sample. The link must outlive it. Throws as run() does.
  Session(const Scenario& scenario, links::Link& link, const RunOptions& options = {});
  Session(Session&& other) noexcept;
  Session& operator=(Session&& other) noexcept;
  /// A run that was not finished ends as an interrupted one, and keeps its files.
  ~Session();

  /// Sends one sample. False where the run has ended.
  bool step();

  /// Sends each sample whose time is before `seconds`, so that a fault that is injected next starts
  /// at that time. False where the run ended sooner.
  bool advance_to(double seconds);
  bool advance_by(double seconds);

  /// Sends samples until the condition holds, and gives whether it does. It is tested after each
  /// sample, and before the first unless a fault is about to start or end. The timeout is in the
  /// run's time.
  bool advance_until(const std::function<bool()>& condition, double timeout_s);
  bool advance_until(const std::function<bool(Session&)>& condition, double timeout_s);

  /// These take an expression of signals, which is false where one of them is missing. They throw
  /// InputError for a wrong one. The second gives whether it held at each sample of that time.
  bool advance_until(std::string_view condition, double timeout_s);
  bool advance_while(std::string_view condition, double seconds);

  /// Adds a fault, written as in a scenario, from the next sample on. Gives its name.
  /// This and clear() throw InputError where they refuse, and then change nothing.
  std::string inject(std::string_view fault);
  /// Ends a fault of the scenario, or an injected one, from the next sample on.
  void clear(std::string_view name);

  /// The value at the newest sample or, for what the target tells, in its newest answer. It is NaN
  /// where there is none. docs/requirements.md has the names. Throws InputError for any other name.
  double signal(std::string_view name) const;
  std::vector<std::string> signal_names() const;

  /// False once the last sample has been sent, or the run has failed or been interrupted.
  bool is_running() const;

  /// Sends the rest of the samples, and judges the run. A further call gives the same summary.
  Summary finish();
  /// The same, but it sends no more. A run with samples left counts as interrupted.
  Summary stop();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace hil
