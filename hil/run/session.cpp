#include "hil/run/session.hpp"

#include <nlohmann/json.hpp>

#include "hil/run/active_run.hpp"
#include "hil/run/run_signals.hpp"

namespace hil {

struct Session::State {
  State(const Scenario& scenario, links::Link& link, const RunOptions& options)
      : run(scenario, link, options), table(run.plan()), signals(run.plan()) {}

  State(const State&) = delete;
  State& operator=(const State&) = delete;

  ~State() {
    try {
      if (!summary) run.finish();
    } catch (const std::exception&) {  // Nobody is left to tell that the files were not written.
    }
  }

  /// A replay's next time is not known beforehand, so it is taken to be one period on.
  double next_time_s() const { return run.sent() == 0 ? 0 : newest_s + 1 / run.plan().rate_hz; }

  bool is_next_before(double seconds) const {
    constexpr double kRounding = 1e-4;  // Of a period.
    return next_time_s() < seconds - kRounding / run.plan().rate_hz;
  }

  void step() {
    run.feed()->await_answers();
    run.step();
    has_new_order = false;
    observe();
  }

  void observe() {
    SampleFeed* feed = run.feed();
    if (feed == nullptr || run.sent() == 0) return;
    signals.observe(feed->ring(), run.sent(), feed->last_reset());
    newest_s = feed->ring()[run.sent() - 1].sample.time_s;
  }

  void observe_compared() {
    if (run.feed() == nullptr) return;
    run.await_recorder();
    signals.observe_compared(run.feed()->ring());
  }

  const SignalTable& table_with_faults() {
    table.follow_faults(run.faults().names());
    return table;
  }

  std::function<bool()> test_of(std::string_view expression) {
    BoundCondition condition(Condition("the condition", std::string(expression)),
                             table_with_faults());
    const bool has_compared =
        std::ranges::count(condition.signals(), Signal::Source::kCompared, &Signal::source) > 0;
    return [this, has_compared, condition = std::move(condition)]() mutable {
      if (has_compared) observe_compared();
      return condition.holds(signals).value_or(false);
    };
  }

  ActiveRun run;
  SignalTable table;
  RunSignals signals;
  double newest_s = 0;
  bool has_new_order = false;  // A fault starts or ends with the next sample.
  std::optional<Summary> summary;
};

Session::Session(const Scenario& scenario, links::Link& link, const RunOptions& options)
    : state_(std::make_unique<State>(scenario, link, options)) {}

Session::Session(Session&& other) noexcept = default;
Session& Session::operator=(Session&& other) noexcept = default;
Session::~Session() = default;

bool Session::step() {
  if (!is_running()) return false;
  const std::uint64_t before = state_->run.sent();
  state_->step();
  return state_->run.sent() > before;
}

bool Session::advance_to(double seconds) {
  while (is_running() && state_->is_next_before(seconds)) state_->step();
  return !state_->is_next_before(seconds);
}

bool Session::advance_by(double seconds) {
  return advance_to(state_->next_time_s() + seconds);
}

bool Session::advance_until(const std::function<bool()>& condition, double timeout_s) {
  const double end_s = state_->next_time_s() + timeout_s;
  // What held before a fault says nothing of how the target takes it.
  while (state_->has_new_order || !condition()) {
    if (!is_running() || !state_->is_next_before(end_s)) return false;
    state_->step();
  }
  return true;
}

bool Session::advance_until(const std::function<bool(Session&)>& condition, double timeout_s) {
  return advance_until([&] { return condition(*this); }, timeout_s);
}

bool Session::advance_until(std::string_view condition, double timeout_s) {
  return advance_until(state_->test_of(condition), timeout_s);
}

bool Session::advance_while(std::string_view condition, double seconds) {
  const std::function<bool()> holds = state_->test_of(condition);
  for (const double end_s = state_->next_time_s() + seconds; state_->is_next_before(end_s);) {
    if (!step() || !holds()) return false;
  }
  return true;
}

std::string Session::inject(std::string_view fault) {
  LiveFaultQueue& faults = state_->run.faults();
  faults.keep_up();
  const Json written = parse_json(faults.inject(fault), "the fault");
  state_->has_new_order = true;
  return written["name"].get<std::string>();
}

void Session::clear(std::string_view name) {
  state_->run.faults().keep_up();
  state_->run.faults().clear(name);
  state_->has_new_order = true;
}

double Session::signal(std::string_view name) const {
  const Signal* signal = state_->table.find(name);
  if (signal == nullptr) signal = &state_->table_with_faults().at(name);
  if (signal->source == Signal::Source::kCompared) state_->observe_compared();
  return state_->signals.value_of(*signal).value_or(kNotKnown);
}

std::vector<std::string> Session::signal_names() const {
  std::vector<std::string> names;
  for (const Signal& signal : state_->table_with_faults().all()) names.push_back(signal.name);
  return names;
}

bool Session::is_running() const {
  return state_->run.is_running();
}

Summary Session::finish() {
  while (is_running()) state_->run.step();
  return stop();
}

Summary Session::stop() {
  if (state_->summary) return *state_->summary;
  state_->observe();
  state_->observe_compared();
  return state_->summary.emplace(state_->run.finish());
}

}  // namespace hil
