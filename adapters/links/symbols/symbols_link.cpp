#include <deque>

#include <fmt/format.h>

#include "adapters/links/address.hpp"
#include "adapters/links/debug/debugger.hpp"
#include "adapters/links/line_splitter.hpp"
#include "adapters/links/printable.hpp"
#include "adapters/links/symbols/hook_server.hpp"
#include "adapters/links/wire_protocol.hpp"

namespace hil::links {
namespace symbols {
namespace {

using Next = Debugger::Next;

/// How often the firmware asks for a sample, in emulated time.
class TaskPeriod {
 public:
  void add(std::optional<double> time_s) {
    if (time_s && last_s_) {
      sum_s_ += *time_s - *last_s_;
      ++count_;
    }
    last_s_ = time_s;
  }

  void interrupt() { last_s_.reset(); }
  std::optional<double> mean_s() const {
    return count_ == 0 ? std::nullopt : std::optional(sum_s_ / count_);
  }

 private:
  std::optional<double> last_s_;
  double sum_s_ = 0;
  double count_ = 0;
};

/// Between two samples the target is held at the call that asks for the next one.
class SymbolsLink final : public Link {
 public:
  explicit SymbolsLink(Route route) : route_(std::move(route)), debugger_(route_.traits.debugger) {
    if (!debugger_)
      throw AddressError(
          "the symbols protocol needs gdb://HOST:PORT?firmware=ELF, or emulator:BOARD?firmware=ELF "
          "with an Arm or RISC-V board");
  }

  ~SymbolsLink() override { stop(); }

  std::optional<Firmware> start(const RunConfig& config, const Timeouts& timeouts,
                                ConsoleSink console) override {
    const auto* hooks = std::any_cast<std::shared_ptr<const Hooks>>(&config.protocol_settings);
    if (hooks == nullptr)
      throw LinkError("the symbols protocol needs a scenario with link.hooks and link.read");
    run_ = std::make_unique<Run>(*hooks, config, timeouts, std::move(console));
    debugger_->set_driver(driver());
    boot();
    return debugger_->image().identity();
  }

  void restart(std::uint64_t /*index*/) override {
    uart_.reset();
    run_->server.note_reset();
    run_->period.interrupt();
    run_->waiting.clear();
    run_->in_progress.reset();
    if (route_.reset) route_.reset();
    boot();
  }

  void round(Sample& sample) const override { run_->server.round(sample); }

  void exchange(const Sample& sample, Answer& answer) override {
    send(sample);
    if (!receive(answer, Clock::now() + from_seconds(run_->timeouts.answer_s)))
      throw SampleUnanswered(explain_silence(run_->timeouts.answer_s));
  }

  void send(const Sample& sample) override {
    constexpr std::size_t kLongestQueue = 256;
    if (run_->waiting.size() < kLongestQueue) run_->waiting.push_back(sample);
    hand_over();
  }

  std::optional<std::uint64_t> receive(Answer& answer, Clock::time_point deadline) override {
    if (!run_->in_progress) {
      std::this_thread::sleep_until(deadline);
      return std::nullopt;
    }
    if (!run_to_sample(deadline)) return std::nullopt;
    const std::optional<std::uint64_t> index = std::exchange(run_->in_progress, std::nullopt);
    answer.outputs.resize(run_->outputs);
    run_->estimate = run_->server.read(debugger_->core(), answer);
    if (!answer.step_us) answer.step_us = debugger_->step_us();
    if (const Profiler* profiler = debugger_->profiler())
      run_->period.add(profiler->sample_time_s());
    hand_over();
    return index;
  }

  LinkCounters stop() override {
    if (run_) {
      if (const auto line = run_->lines.finish()) print(*line);
    }
    uart_.reset();
    debugger_->detach();
    debugger_->set_driver(std::nullopt);
    return {};
  }

  std::string explain_silence(double waited_s) const override {
    return fmt::format("{} has not asked for {} sample within {:g} s.",
                       debugger_->image().identity().name,
                       debugger_->has_shown_life() ? "its next" : "a", waited_s);
  }

  bool set_fault_injector(LinkFaultInjector* injector) override {
    injector_ = injector;
    return true;
  }

  Traits traits() const override { return route_.traits; }
  Footprint footprint() const override { return route_.image; }

  Caveats caveats() const override {
    if (!run_) return {};
    Caveats caveats{run_->hooks->messages.notes, true};
    std::ranges::copy(run_->server.notes(), std::back_inserter(caveats.notes));
    if (debugger_->profiler() == nullptr)
      caveats.notes.emplace_back(
          "The board is halted at each hook, so this tests accuracy and not deadlines.");
    const std::optional<double> period_s = run_->period.mean_s();
    if (!period_s || run_->server.is_paced_by_hook()) return caveats;
    caveats.figures[kTaskPeriod] = *period_s;
    if (std::abs(*period_s / run_->period_s - 1) > 0.02) {
      caveats.notes.push_back(
          fmt::format("The firmware takes a sample every {:.3g} ms of its own time, but the "
                      "scenario's period is {:.3g} ms.",
                      1e3 * *period_s, 1e3 * run_->period_s));
    }
    return caveats;
  }

 private:
  struct Run {
    Run(std::shared_ptr<const Hooks> bound, const RunConfig& config, const Timeouts& limits,
        ConsoleSink sink)
        : hooks(std::move(bound)),
          server(*hooks, config),
          outputs(config.outputs.size()),
          period_s(1 / config.rate_hz),
          timeouts(limits),
          console(std::move(sink)) {}

    std::shared_ptr<const Hooks> hooks;
    HookServer server;
    std::size_t outputs;
    double period_s;
    Timeouts timeouts;
    ConsoleSink console;
    LineSplitter lines;
    TaskPeriod period;

    const Hook* held_at = nullptr;
    bool is_starting = true;
    std::span<const debug::Range> estimate;
    std::deque<Sample> waiting;
    std::optional<std::uint64_t> in_progress;
  };

  Debugger::Driver driver() {
    Debugger::Driver driver{{}, run_->period_s};
    // Start-up code has set the variables by then, and the firmware has not yet used them.
    if (const std::optional<debug::Address> main = run_->hooks->main;
        main && !run_->hooks->parameters.empty()) {
      driver.handlers[*main] = [this](debug::Core& core) {
        run_->server.write_parameters(core);
        run_->is_starting = true;
        return Next::kStepOver;
      };
    }
    for (const Hook& hook : run_->hooks->hooks)
      driver.handlers[hook.address] = [this, &hook](debug::Core& core) {
        return on_call(hook, core);
      };
    return driver;
  }

  Next on_call(const Hook& hook, debug::Core& core) {
    if (!run_->server.asks_for_sample(hook, core)) {
      run_->server.serve(hook, core);
      return Next::kResume;
    }
    // The firmware may have loaded its defaults since main began.
    if (std::exchange(run_->is_starting, false)) run_->server.write_parameters(core);
    run_->held_at = &hook;
    return Next::kHold;
  }

  void boot() {
    run_->is_starting = true;
    uart_ = route_.open();
    const bool has_asked = run_to_sample(Clock::now() + from_seconds(run_->timeouts.connect_s));
    if (!debugger_->has_booted())
      throw Refused(
          "the debug server did not reset the chip, or a boot loader did not start the image. "
          "Give the server's own command as &reset=COMMAND");
    if (!has_asked) throw NoAnswer(explain_silence(run_->timeouts.connect_s));
    Answer unused;
    unused.outputs.resize(run_->outputs);
    run_->estimate = run_->server.read(debugger_->core(), unused);
  }

  void hand_over() {
    if (run_->in_progress || run_->waiting.empty()) return;
    const Sample& sample = run_->waiting.front();
    const bool has_faults = injector_ != nullptr && injector_->is_armed();
    run_->server.take(sample, has_faults ? injector_->action_for(Direction::kToTarget, sample.index)
                                         : FrameAction());
    run_->server.serve(*run_->held_at, debugger_->core());
    if (Profiler* profiler = debugger_->profiler()) profiler->note_sample(run_->estimate);
    debugger_->core().resume();
    run_->in_progress = sample.index;
    run_->waiting.pop_front();
  }

  /// QEMU would block on a console that nobody reads.
  bool run_to_sample(Clock::time_point deadline) {
    for (;;) {
      const bool is_held =
          debugger_->run_until(std::min(deadline, Clock::now() + std::chrono::milliseconds(50)));
      if (uart_) {
        for (const std::uint8_t byte : uart_->read({})) {
          if (const auto line = run_->lines.add(static_cast<char>(byte))) print(*line);
        }
      }
      if (is_held || Clock::now() >= deadline) return is_held;
    }
  }

  void print(std::string_view line) const {
    if (run_->console) run_->console(printable(line));
  }

  Route route_;
  std::shared_ptr<Debugger> debugger_;
  LinkFaultInjector* injector_ = nullptr;
  std::unique_ptr<Run> run_;
  std::unique_ptr<Transport> uart_;  // Null on a board.
};

}  // namespace
}  // namespace symbols

extern const WireProtocol kSymbolsProtocol{
    .name = "symbols",
    .is_foreign = true,
    .has_hooks = true,
    .make_link = [](std::vector<Route> routes) -> std::unique_ptr<Link> {
      return std::make_unique<symbols::SymbolsLink>(std::move(routes[0]));
    },
    .frames_of = [](const Sample& /*sample*/, const Answer& /*answer*/, double /*share*/,
                    const RunConfig& /*config*/) { return std::vector<FrameLoad>(); }};

}  // namespace hil::links
