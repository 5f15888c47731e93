#include "hil/run/session.hpp"

#include <nlohmann/json.hpp>

#include "hil/run/active_run.hpp"
#include "hil/scoring/signal_table.hpp"

namespace hil {

struct Session::State {
  State(const Scenario& scenario, links::Link& link, const RunOptions& options)
      : run(scenario, link, options), signals(run.plan()) {}

  State(const State&) = delete;
  State& operator=(const State&) = delete;

  ~State() {
    try {
      if (!summary) run.finish();
    } catch (const std::exception&) {  // Nobody is left to tell that the files were not written.
    }
  }

  /// A replay's next time is not known beforehand, so it is taken to be one period on.
  double next_time_s() const {
    return run.sent() == 0 ? 0 : newest.sample.time_s + 1 / run.plan().rate_hz;
  }

  bool is_next_before(double seconds) const {
    constexpr double kRounding = 1e-4;  // Of a period.
    return next_time_s() < seconds - kRounding / run.plan().rate_hz;
  }

  void step() {
    run.step();
    observe();
  }

  /// Shows the signals the newest sample, and the newest answer if that has changed.
  void observe() {
    RecordRing* ring = run.ring();
    if (ring == nullptr || run.sent() == 0) return;
    const std::uint64_t oldest =
        run.sent() - std::min<std::uint64_t>(run.sent(), ring->capacity() - 1);
    for (std::uint64_t end = run.sent(); end > std::max(oldest, first_unseen); --end) {
      if (!(*ring)[end - 1].answered) continue;
      signals.set_answer((*ring)[end - 1]);
      first_unseen = end - 1;  // A later answer to the same sample may replace this one.
    }
    first_unseen = std::max(first_unseen, ring->published());

    const Record& record = (*ring)[run.sent() - 1];
    newest.sample = record.sample;
    newest.truth = record.truth;
    newest.active = record.active;
    newest.answered = record.answered;
    signals.set_sample(newest);
  }

  /// The compared estimators run on the recorder's thread, behind the samples.
  void observe_compared() {
    RecordRing* ring = run.ring();
    if (ring == nullptr || ring->published() == 0) return;
    run.await_recorder();
    newest.compared = (*ring)[ring->published() - 1].compared;
  }

  ActiveRun run;
  SignalTable signals;
  Record newest;                   // A copy of what the signals need, which outlasts the ring.
  std::uint64_t first_unseen = 0;  // No sample before this one can bring a newer answer.
  std::optional<Summary> summary;
};

Session::Session(const Scenario& scenario, links::Link& link, const RunOptions& options)
    : state_(std::make_unique<State>(scenario, link, options)) {}

Session::Session(Session&& other) noexcept = default;
Session& Session::operator=(Session&& other) noexcept = default;
Session::~Session() = default;

bool Session::advance_to(double seconds) {
  while (is_running() && state_->is_next_before(seconds)) state_->step();
  return !state_->is_next_before(seconds);
}

bool Session::advance_until(const std::function<bool()>& condition, double timeout_s) {
  const double end_s = state_->next_time_s() + timeout_s;
  while (!condition()) {
    if (!is_running() || !state_->is_next_before(end_s)) return false;
    state_->step();
  }
  return true;
}

bool Session::advance_until(const std::function<bool(Session&)>& condition, double timeout_s) {
  return advance_until([&] { return condition(*this); }, timeout_s);
}

std::string Session::inject(std::string_view fault) {
  LiveFaultQueue& faults = state_->run.faults();
  faults.keep_up();
  return parse_json(faults.inject(fault), "the fault")["name"].get<std::string>();
}

void Session::clear(std::string_view name) {
  state_->run.faults().keep_up();
  state_->run.faults().clear(name);
}

double Session::signal(std::string_view name) const {
  SignalTable& signals = state_->signals;
  if (!signals.has(name)) signals.follow_faults(state_->run.faults().names());
  const SignalTable::Signal& signal = signals.at(name);
  if (signal.source == SignalTable::Source::kCompared) state_->observe_compared();
  return signals.value_of(signal).value_or(kNotKnown);
}

std::vector<std::string> Session::signal_names() const {
  state_->signals.follow_faults(state_->run.faults().names());
  std::vector<std::string> names;
  for (const SignalTable::Signal& signal : state_->signals.all()) names.push_back(signal.name);
  return names;
}

bool Session::is_running() const {
  return state_->run.is_running();
}

Summary Session::finish() {
  if (state_->summary) return *state_->summary;
  while (is_running()) state_->run.step();
  state_->observe();
  state_->observe_compared();
  return state_->summary.emplace(state_->run.finish());
}

}  // namespace hil
