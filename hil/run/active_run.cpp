#include "hil/run/active_run.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "hil/firmware/generated_build.hpp"
#include "hil/plan/fingerprint.hpp"
#include "hil/run/control_socket.hpp"
#include "hil/run/preflight.hpp"
#include "hil/run/referee.hpp"
#include "hil/run/run_folder.hpp"
#include "hil/run/windowed_lockstep.hpp"
#include "hil/scenario/firmware_edge.hpp"
#include "hil/scenario/protocols/fit.hpp"
#include "plant_sim/error.hpp"

namespace hil {
namespace {

Scenario runnable(const Scenario& written, const links::Link& link, const RunOptions& options) {
  Scenario scenario = fitted_to(link.traits(), written).value_or(written);
  require_runnable(scenario, link, options);
  return scenario;
}

}  // namespace

/// What lies between the plant and the recording while samples are sent.
struct ActiveRun::Pipeline {
  Pipeline(ActiveRun& run, double ring_slack)
      : ring(run.plan_, run.scenario_.covariance, run.scenario_.timeouts.answer_s, ring_slack),
        feed(run.scenario_, run.link_, ring, run.console_, run.options_.interrupt) {}

  RecordRing ring;
  SampleFeed feed;
  std::vector<FirmwareEdge> compared_edges;
  std::optional<StallWatch> watch;
  std::optional<Recorder> recorder;
  std::shared_ptr<void> control_socket;
};

ActiveRun::ActiveRun(const Scenario& scenario, links::Link& link, RunOptions options)
    : scenario_(runnable(scenario, link, options)),
      link_(link),
      options_(std::move(options)),
      plan_(plan_for(scenario_, link, options_)),
      injector_(plan_.seed, plan_.sensors.size(),
                plan_.mode == Mode::kLockstep && !skips_answers(plan_.estimate, link)),
      crash_watch_(scenario_, link, plan_.mode),
      scorer_(plan_) {
  std::optional<std::filesystem::path>& folder = options_.folder;
  if (folder && options_.overwrite && holds_baseline(*folder, options_.baseline)) {
    require_no_run_under_way(*folder);
    baseline_folder_ = std::exchange(folder, *folder / kCandidateFolder);
  }
  live_faults_ = std::make_shared<LiveFaultQueue>(
      scenario_, injector_, folder ? std::optional(*folder / kScenarioFile) : std::nullopt);
  try {
    injector_.arm(link_, scenario_);
    if (folder) prepare_run_folder(*folder, options_.overwrite);
  } catch (...) {
    link_.set_fault_injector(nullptr);
    throw;
  }
  attempt([&] {
    open_recording();
    start_target();
    start_pipeline();
  });
}

ActiveRun::~ActiveRun() {
  link_.set_fault_injector(nullptr);
}

/// The first error is the run's ending. Any that follow from it would only mislead.
template <typename Action>
void ActiveRun::attempt(const Action& action) {
  const auto end = [&](Ending::Kind kind, const std::exception& error) {
    if (ending_.kind != Ending::Kind::kComplete) return;
    ending_.kind = kind;
    ending_.reason = error.what();
  };
  try {
    action();
  } catch (const sim::PlantError& error) {
    end(plan_.is_closed_loop ? Ending::Kind::kLostControl : Ending::Kind::kBadInput, error);
  } catch (const links::LinkError& error) {
    const bool is_first = ending_.kind == Ending::Kind::kComplete;
    end(Ending::Kind::kBroken, error);
    if (is_first) explain_failure(error);
  } catch (const std::exception& error) {
    end(Ending::Kind::kBroken, error);
  }
}

void ActiveRun::explain_failure(const links::LinkError& error) {
  if (dynamic_cast<const links::Refused*>(&error) != nullptr) return;
  crash_watch_.explain_failure(dynamic_cast<const links::SampleUnanswered*>(&error) != nullptr ||
                                   dynamic_cast<const links::NoAnswer*>(&error) != nullptr,
                               ending_);
}

void ActiveRun::open_recording() {
  if (!options_.folder) return;
  write_file_atomically(*options_.folder / kScenarioFile, scenario_.json);
  recording_.emplace(*options_.folder / kRecordingFile, plan_, scenario_.json);
  if (options_.writes_report) report_.emplace(plan_);
}

void ActiveRun::start_target() try {
  firmware_ = link_.start(scenario_.run_config(), scenario_.timeouts, [this](auto line) {
    console_.add(line);
    crash_watch_.note_console_line(line);
  });
  if (firmware_) crash_watch_.note_greeting();
  if (recording_ && firmware_) recording_->add(*firmware_);
} catch (const links::LacksBinary64& error) {
  // The scenario need not have asked for binary64, so the refusal alone would puzzle the user.
  if (!plan_.estimate.conventions.has_latitude()) throw;
  throw links::LinkError(
      fmt::format("{}. Build it with HIL_REAL_BITS=64: {}", error.what(), kWhyBinary64));
}

void ActiveRun::start_pipeline() {
  const bool is_lockstep = plan_.mode == Mode::kLockstep;
  const bool is_inline = options_.uses_one_thread && is_lockstep;
  pipeline_ = std::make_unique<Pipeline>(
      *this, is_inline && !skips_answers(plan_.estimate, link_) ? 64 : 4096);
  auto& [ring, feed, compared_edges, watch, recorder, control_socket] = *pipeline_;
  feed.take_faults(injector_, *live_faults_);
  link_.set_referee(referee_by_truth(plan_, ring));

  const bool never_sleeps =
      !is_lockstep && 1e6 / plan_.rate_hz <= kSpinUs && !link_.traits().is_in_process;
  if (needs_stall_watch())
    watch.emplace(plan_.deadline_us, never_sleeps ? &ring.timing_core() : nullptr);

  std::vector<links::RunConfig> compared;
  for (std::size_t i = 0; i < plan_.compare.size(); ++i) {
    compared.push_back(scenario_.run_config(i));
    compared_edges.emplace_back(plan_, plan_.compare[i]);
  }
  recorder.emplace(
      ring, compared, console_, scorer_, recording_ ? &*recording_ : nullptr, options_.on_record,
      RecorderExtras{
          .before_batch = [this, recorded = plan_]() mutable { record_injected_faults(recorded); },
          .watch = watch ? &*watch : nullptr,
          .report = report_ ? &*report_ : nullptr,
          .is_inline = is_inline,
          .to_compared = [edges = compared_edges.data()](std::size_t i, const auto& sample,
                                                         const auto& link) -> const links::Sample& {
            return edges[i].to_compared(sample, link);
          }});

  if (options_.folder) control_socket = open_control_socket(*options_.folder, live_faults_);
  live_faults_->keep_up();
  if (options_.on_start) options_.on_start(live_faults_);

  // Only now, as the other threads would inherit it.
  scheduling_.emplace(options_.scheduling, ending_.scheduling);
  pacer_ = is_lockstep ? make_lockstep_pacer(feed, link_)
                       : make_realtime_pacer(feed, link_,
                                             {plan_.deadline_us, scenario_.timeouts,
                                              firmware_.has_value(), never_sleeps});
}

/// It takes a thread for each core, so it is left out where nobody will see who was blamed.
bool ActiveRun::needs_stall_watch() const {
  const auto is_of_timing = [](const Check& check) { return check.metric.starts_with("timing."); };
  const bool is_seen = (options_.folder && !options_.uses_one_thread) ||
                       std::ranges::any_of(plan_.requirements, &Requirement::is_of_step_time) ||
                       std::ranges::any_of(plan_.checks, is_of_timing);
  return plan_.mode == Mode::kRealtime || (plan_.shares_host && is_seen);
}

/// On the recorder's thread, with its own copy of the plan.
void ActiveRun::record_injected_faults(Plan& recorded) {
  live_faults_->keep_up();
  for (const InjectedFault& fault :
       live_faults_->injected().subspan(recorded.faults.size() - plan_.faults.size())) {
    recorded.add(fault);
    if (recording_) recording_->add(fault);
  }
  scorer_.follow(recorded);
}

void ActiveRun::step() {
  bool has_more = false;
  attempt([&] { has_more = pacer_->step(); });
  sent_ = pipeline_->feed.sent();
  if (sent_ > 0) crash_watch_.note_sample(pipeline_->ring[sent_ - 1]);
  if (has_more && sent_ < plan_.samples) return;
  if (ending_.kind == Ending::Kind::kComplete) attempt([&] { pacer_->finish(); });
  stop_sending();
}

void ActiveRun::stop_sending() {
  pacer_.reset();
  scheduling_.reset();
  attempt([&] { live_faults_->close(); });
  if (pipeline_) pipeline_->ring.publish(sent_);
}

SampleFeed* ActiveRun::feed() {
  return pipeline_ ? &pipeline_->feed : nullptr;
}

void ActiveRun::await_recorder() {
  if (pipeline_ && pipeline_->recorder) pipeline_->recorder->catch_up();
}

Summary ActiveRun::finish() {
  if (is_running() && sent_ > 0) {
    pipeline_->feed.interrupt();
    attempt([&] { pacer_->finish(); });
  }
  stop_sending();
  if (pipeline_ && pipeline_->recorder) attempt([&] { pipeline_->recorder->finish(); });
  pipeline_.reset();
  if (ending_.kind == Ending::Kind::kComplete && sent_ < plan_.samples) {
    ending_.kind = Ending::Kind::kInterrupted;
    ending_.reason =
        fmt::format("the run was interrupted after {} of {} samples", sent_, plan_.samples);
  }
  ending_.mishaps = link_.stop();
  ending_.footprint = link_.footprint();
  ending_.caveats = link_.caveats();
  if (firmware_) note_stale_code(scenario_, *firmware_, ending_.caveats);
  Plan plan = plan_;
  for (const InjectedFault& fault : live_faults_->injected()) plan.add(fault);
  crash_watch_.finish(plan.faults, ending_);
  attempt([&] { close_recording(); });

  scorer_.follow(plan);
  if (const std::string scenario = live_faults_->scenario(); scenario != scenario_.json)
    note_change_of_scenario(plan, scenario);
  Summary summary = scorer_.summary(std::move(plan), firmware_, ending_);

  if (options_.folder) write_file_atomically(*options_.folder / kSummaryFile, to_json(summary));
  // A recording that could not be closed means a full disk, with no room for a report.
  if (report_ && !recording_)
    write_file_atomically(*options_.folder / kReportFile,
                          report_->page(summary, live_faults_->scenario()));
  if (baseline_folder_ && summary.verdict == Verdict::kPass) accept_candidate(*baseline_folder_);
  return summary;
}

void ActiveRun::close_recording() {
  if (!recording_) return;
  for (const ConsoleLine& line : console_.take()) {
    recording_->add(line);
    if (report_) report_->add(line);
  }
  if (const std::string scenario = live_faults_->scenario(); scenario != scenario_.json)
    recording_->replace_scenario(scenario);
  recording_->close(ending_);
  recording_.reset();
}

}  // namespace hil
