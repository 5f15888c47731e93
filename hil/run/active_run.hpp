#pragma once

#include "hil/run/crash_watch.hpp"
#include "hil/run/pacer.hpp"
#include "hil/run/recorder.hpp"
#include "hil/run/run.hpp"

namespace hil {

/// One run, from the handshake to the summary. Its caller steps it.
class ActiveRun {
 public:
  /// Checks the scenario, makes the folder and starts the target. Throws InputError.
  ActiveRun(const Scenario& scenario, links::Link& link, RunOptions options);
  ActiveRun(const ActiveRun&) = delete;
  ActiveRun& operator=(const ActiveRun&) = delete;
  ~ActiveRun();

  bool is_running() const { return pacer_ != nullptr; }
  /// Sends one sample. After the last one, it also waits for the last answers.
  void step();
  /// Ends the run where it stands, and writes its files. Call it once. Throws BenchError.
  Summary finish();

  const Plan& plan() const { return plan_; }
  std::uint64_t sent() const { return sent_; }
  LiveFaultQueue& faults() { return *live_faults_; }
  /// Null where the target did not start, and after finish().
  SampleFeed* feed();
  /// Returns once the recorder has handled every published record.
  void await_recorder();

 private:
  struct Pipeline;

  template <typename Action>
  void attempt(const Action& action);
  void explain_failure(const links::LinkError& error);
  void open_recording();
  void start_target();
  void start_pipeline();
  bool needs_stall_watch() const;
  void record_injected_faults(Plan& recorded);
  void stop_sending();
  void close_recording();

  const Scenario scenario_;
  links::Link& link_;
  RunOptions options_;
  std::optional<std::filesystem::path> baseline_folder_;  // Which the run replaces if it passes.
  Plan plan_;
  ScheduledLinkFaults injector_;
  std::shared_ptr<LiveFaultQueue> live_faults_;
  Console console_;
  CrashWatch crash_watch_;
  alignas(kOwnCacheLines) Scorer scorer_;  // This and the next two belong to the recorder's thread.
  std::optional<RecordingWriter> recording_;
  std::optional<Report> report_;
  alignas(kOwnCacheLines) std::optional<links::Firmware> firmware_;
  Ending ending_;
  std::uint64_t sent_ = 0;
  std::unique_ptr<Pipeline> pipeline_;
  std::optional<SchedulingGuard> scheduling_;
  std::unique_ptr<Pacer> pacer_;  // Null unless there are samples left to send.
};

}  // namespace hil
