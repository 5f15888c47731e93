#include "hil/run/run.hpp"

#include <fmt/format.h>

#include "hil/plan/fingerprint.hpp"
#include "hil/run/control_socket.hpp"
#include "hil/run/loops.hpp"
#include "hil/run/preflight.hpp"
#include "hil/run/recorder.hpp"
#include "hil/run/referee.hpp"
#include "hil/run/run_folder.hpp"
#include "hil/run/windowed_lockstep.hpp"
#include "hil/scenario/firmware_edge.hpp"
#include "hil/scenario/protocols/fit.hpp"
#include "plant_sim/error.hpp"

namespace hil {
namespace {

/// One run, from the handshake to the summary.
class Run {
 public:
  Run(const Scenario& scenario, links::Link& link, const RunOptions& options)
      : scenario_(scenario),
        link_(link),
        options_(options),
        plan_(plan_for(scenario, link, options)),
        injector_(plan_.seed, plan_.sensors.size(),
                  plan_.mode == Mode::kLockstep && !skips_answers(plan_.estimate, link)),
        live_faults_(std::make_shared<LiveFaultQueue>(
            scenario, injector_,
            options.folder ? std::optional(*options.folder / kScenarioFile) : std::nullopt)),
        scorer_(plan_) {}

  ~Run() { link_.set_fault_injector(nullptr); }

  Summary carry_out() {
    injector_.arm(link_, scenario_);
    if (options_.folder) prepare_run_folder(*options_.folder, options_.overwrite);
    attempt([&] { open_recording(); });
    if (ending_.kind == Ending::Kind::kComplete) attempt([&] { drive_target(); });
    live_faults_->close();
    ending_.mishaps = link_.stop();
    ending_.footprint = link_.footprint();
    ending_.caveats = link_.caveats();
    attempt([&] { close_recording(); });
    for (const InjectedFault& fault : live_faults_->injected()) plan_.add(fault);
    scorer_.follow(plan_);

    if (live_faults_->scenario() != scenario_.json)
      note_change_of_scenario(plan_, live_faults_->scenario());
    Summary summary = scorer_.summary(plan_, firmware_, ending_);
    if (options_.folder) write_file_atomically(*options_.folder / kSummaryFile, to_json(summary));
    if (report_ && is_recorded_)
      write_file_atomically(*options_.folder / kReportFile, report_->page(summary));
    return summary;
  }

 private:
  /// The first thing to go wrong is the run's ending. What follows from it would only mislead.
  template <typename Step>
  void attempt(const Step& step) {
    const auto end = [&](Ending::Kind kind, const std::exception& error) {
      if (ending_.kind != Ending::Kind::kComplete) return;
      ending_.kind = kind;
      ending_.reason = error.what();
    };
    try {
      step();
    } catch (const sim::PlantError& error) {
      end(plan_.is_closed_loop ? Ending::Kind::kLostControl : Ending::Kind::kBadInput, error);
    } catch (const std::exception& error) {
      end(Ending::Kind::kBroken, error);
    }
  }

  void open_recording() {
    if (!options_.folder) return;
    write_file_atomically(*options_.folder / kScenarioFile, scenario_.json);
    recording_.emplace(*options_.folder / kRecordingFile, plan_, scenario_.json);
    if (options_.writes_report) report_.emplace(plan_);
  }

  void start_target() try {
    firmware_ = link_.start(scenario_.run_config(), scenario_.timeouts,
                            [this](auto line) { console_.add(line); });
  } catch (const links::LinkError& error) {
    // The scenario need not have asked for binary64, so the agent's own words would puzzle.
    const bool lacks_binary64 =
        std::string_view(error.what()).find("HIL_REAL_BITS") != std::string_view::npos;
    if (!lacks_binary64 || !plan_.estimate.conventions.has_latitude()) throw;
    throw links::LinkError(
        fmt::format("{}. Build it with HIL_REAL_BITS=64: {}", error.what(), kWhyBinary64));
  }

  void drive_target() {
    start_target();
    if (recording_ && firmware_) recording_->add(*firmware_);

    std::vector<links::RunConfig> compared;
    std::vector<FirmwareEdge> edges;
    for (std::size_t i = 0; i < plan_.compare.size(); ++i) {
      compared.push_back(scenario_.run_config(i));
      edges.emplace_back(plan_, plan_.compare[i]);
    }
    const auto to_compared = [&](std::size_t i, const links::Sample& sample,
                                 const links::Link& link) -> const links::Sample& {
      return edges[i].to_compared(sample, link);
    };
    const bool is_inline = options_.uses_one_thread && plan_.mode == Mode::kLockstep;
    RecordRing ring(plan_, scenario_.covariance, scenario_.timeouts.answer_s,
                    is_inline && !skips_answers(plan_.estimate, link_) ? 64 : 4096);
    SampleFeed feed(scenario_, link_, ring, console_, options_.interrupt);
    feed.take_faults(injector_, *live_faults_);
    link_.set_referee(referee_by_truth(plan_, ring));
    std::optional<StallWatch> watch;
    const bool never_sleeps = plan_.mode == Mode::kRealtime && 1e6 / plan_.rate_hz <= kSpinUs &&
                              !link_.traits().is_in_process;
    if (needs_stall_watch())
      watch.emplace(plan_.deadline_us, never_sleeps ? &ring.timing_core() : nullptr);
    Recorder recorder(
        ring, compared, console_, scorer_, recording_ ? &*recording_ : nullptr, options_.on_record,
        {[this, plan = plan_]() mutable { note_injected(plan); }, watch ? &*watch : nullptr,
         report_ ? &*report_ : nullptr, is_inline, to_compared});
    const auto socket =
        options_.folder ? open_control_socket(*options_.folder, live_faults_) : nullptr;
    if (options_.on_start) options_.on_start(live_faults_);
    attempt([&] {
      // Only now, as the other threads would inherit it.
      const SchedulingGuard guard(options_.scheduling, ending_.scheduling);
      if (plan_.mode == Mode::kLockstep) {
        run_lockstep(feed, link_);
      } else {
        run_realtime(feed, link_,
                     {plan_.deadline_us, scenario_.timeouts, firmware_.has_value(), never_sleeps});
      }
    });
    live_faults_->close();
    ring.publish(feed.sent());
    recorder.finish();

    if (ending_.kind == Ending::Kind::kComplete && feed.sent() < plan_.samples) {
      ending_.kind = Ending::Kind::kInterrupted;
      ending_.reason =
          fmt::format("the run was interrupted after {} of {} samples", feed.sent(), plan_.samples);
    }
  }

  /// It takes a thread for each core, so it is left out where nobody will see who was blamed.
  bool needs_stall_watch() const {
    const auto is_of_timing = [](const Check& check) {
      return check.metric.starts_with("timing.");
    };
    const bool is_seen = (options_.folder && !options_.uses_one_thread) ||
                         std::ranges::any_of(plan_.checks, is_of_timing);
    return plan_.mode == Mode::kRealtime || (plan_.shares_host && is_seen);
  }

  /// On the recorder's thread, with its own copy of the plan.
  void note_injected(Plan& plan) {
    for (const InjectedFault& fault :
         live_faults_->injected().subspan(plan.faults.size() - plan_.faults.size())) {
      plan.add(fault);
      if (recording_) recording_->add(fault);
    }
    scorer_.follow(plan);
  }

  void close_recording() {
    if (!recording_) return;
    for (const ConsoleLine& line : console_.take()) {
      recording_->add(line);
      if (report_) report_->add(line);
    }
    if (const std::string scenario = live_faults_->scenario(); scenario != scenario_.json)
      recording_->replace_scenario(scenario);
    recording_->close(ending_);
    recording_.reset();  // Its buffers are not needed while the report is written.
    is_recorded_ = true;
  }

  const Scenario& scenario_;
  links::Link& link_;
  const RunOptions& options_;
  Plan plan_;
  ScheduledLinkFaults injector_;
  std::shared_ptr<LiveFaultQueue> live_faults_;
  Console console_;
  alignas(kOwnCacheLines) Scorer scorer_;  // This and the next two are the recorder's.
  std::optional<RecordingWriter> recording_;
  std::optional<Report> report_;
  bool is_recorded_ = false;  // Else the disk is likely to be full.
  std::optional<links::Firmware> firmware_;
  Ending ending_;
};

}  // namespace

Plan plan_for(const Scenario& scenario, const links::Link& link, const RunOptions& options) {
  const std::optional<Scenario> fitted = fitted_to(link.traits(), scenario);
  Plan plan = fitted ? fitted->plan : scenario.plan;
  plan.mode = options.mode;
  plan.target = options.target;
  plan.instructions_per_us = link.traits().instructions_per_us;
  plan.shares_host = link.traits().shares_host;
  plan.arguments = options.arguments;
  plan.baseline = options.baseline;
  if (plan.baseline) plan.baseline->differences = differences_from(*plan.baseline, plan);
  plan.fault_kinds.clear();
  for (const sim::ScheduledFault& fault : scenario.world.faults) {
    const auto found = scenario.link_faults.find(fault.name);
    plan.fault_kinds.push_back(
        kind_of(fault, found != scenario.link_faults.end() ? &found->second : nullptr));
  }
  plan.fault_kinds.resize(plan.faults.size());
  return plan;
}

Summary run(const Scenario& scenario, links::Link& link, const RunOptions& options) {
  const std::optional<Scenario> fitted = fitted_to(link.traits(), scenario);
  require_runnable(fitted ? *fitted : scenario, link, options);
  if (!options.folder || !options.overwrite || !holds_baseline(*options.folder, options.baseline))
    return Run(fitted ? *fitted : scenario, link, options).carry_out();

  require_no_run_under_way(*options.folder);
  RunOptions apart = options;
  *apart.folder /= kCandidateFolder;
  Summary summary = Run(fitted ? *fitted : scenario, link, apart).carry_out();
  if (summary.verdict == Verdict::kPass) accept_candidate(*options.folder);
  return summary;
}

}  // namespace hil
