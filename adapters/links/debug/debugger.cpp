#include "adapters/links/debug/debugger.hpp"

#include <fmt/format.h>

#include "adapters/links/debug/debug_info.hpp"
#include "adapters/links/debug/exceptions.hpp"
#include "adapters/links/debug/source_lines.hpp"
#include "adapters/links/debug/stall.hpp"

namespace hil::links {

using debug::Core;

namespace {

/// An image may never touch such a section, so this is only for when it has failed.
std::string find_missing_memory(Core& core) {
  for (const debug::Image::Section& section : core.image().sections()) {
    if (section.is_writable && !core.read(section.start, 1))
      return fmt::format(
          "QEMU has no memory at {:#010x}, where the image has {}. Link that into the main RAM",
          section.start, section.name);
  }
  return {};
}

}  // namespace

Debugger::Debugger(std::unique_ptr<debug::Image> image, std::optional<Emulation> emulation)
    : image_(std::move(image)), emulation_(emulation) {
  begin_run({});
}

Debugger::~Debugger() {
  detach();
}

const debug::DebugInfo& Debugger::info() {
  if (!info_) info_ = std::make_unique<debug::DebugInfo>(*image_);
  return *info_;
}

void Debugger::begin_run(const RunSettings& settings) {
  detach();
  settings_ = settings;
  if (emulation_) profiler_ = std::make_unique<Profiler>();
  if (profiler_ && settings.step_function) profiler_->set_step_function(*settings.step_function);
  progress_ = resets_ = boots_ = 0;
  has_crashed_ = false;
  first_crash_ = failed_boot_ = first_complaint_ = std::nullopt;
}

std::optional<double> Debugger::step_us() const {
  const std::uint64_t instructions = profiler_ ? profiler_->instructions_in_step() : 0;
  if (instructions == 0) return std::nullopt;
  return static_cast<double>(instructions) / emulation_->instructions_per_us;
}

std::optional<Crash> Debugger::first_crash() {
  const std::scoped_lock lock(mutex_);
  return first_crash_;
}

Core& Debugger::attach(std::unique_ptr<Transport> to_server) {
  constexpr double kLeastPatienceS = 10;
  detach();
  ++attachments_;
  return core_.emplace(std::move(to_server), *image_,
                       std::max(settings_.timeouts.connect_s, kLeastPatienceS));
}

Core& Debugger::halt() {
  stop_watching();
  core_->halt();
  for (const auto& [address, handler] : std::exchange(handlers_, {}))
    core_->clear_breakpoint(address);
  return *core_;
}

void Debugger::stop_watching() {
  watcher_ = {};
}

void Debugger::detach() {
  stop_watching();
  try {
    if (core_ && !emulation_) halt().resume();
  } catch (const LinkError&) {  // The server has gone, and has taken its breakpoints along.
  }
  core_.reset();
  handlers_.clear();
}

void Debugger::launch(bool is_at_reset) {
  if (emulation_) missing_memory_ = find_missing_memory(*core_);
  suspect_.reset();
  is_stuck_ = false;
  if (driver_) handlers_ = driver_->handlers;
  for (const auto& [address, handler] : handlers_) {
    if (core_->set_breakpoint(address)) continue;
    throw LinkError(
        fmt::format("{} cannot set {} breakpoints. A Cortex-M4 has 6, and each hook takes one",
                    core_->server().name(), handlers_.size()));
  }
  const Address boot = reset_handler(*core_);
  const std::size_t hooks = handlers_.size();
  watch(boot, [this](Core& /*core*/) { return on_boot(); });
  awaits_boot_ = is_at_reset && handlers_.size() > hooks;
  watch_for_crashes();
  if (driver_) return;
  if (profiler_ && !settings_.step_function) watch_for_the_agent();
  core_->resume();
  watcher_ = std::jthread([this](const std::stop_token& stop) {
    try {
      while (!stop.stop_requested()) run_until(Clock::now() + std::chrono::milliseconds(20));
    } catch (const std::exception&) {  // The link will fail too, or else it needs no debugger.
    }
  });
}

void Debugger::watch(Address address, Handler handler) {
  if (!handlers_.contains(address) && core_->set_breakpoint(address))
    handlers_[address] = std::move(handler);
}

void Debugger::watch_for_crashes() {
  const auto on_fault = [this](Core& /*core*/) {
    note_fault();
    return Next::kStepOver;
  };
  // A board has few breakpoints, and most faults end in the first handler.
  const std::vector<Address> handlers = fault_handlers(*core_);
  if (!handlers.empty()) watch(handlers.front(), on_fault);
  for (const debug::Alarm& alarm : debug::known_alarms()) {
    const debug::Image::Symbol* function = image_->find_symbol(alarm.function);
    if (function == nullptr || !function->is_function) continue;
    watch(function->start, [this, &alarm](Core& /*core*/) {
      on_alarm(alarm);
      return Next::kStepOver;
    });
  }
  for (const Address handler : handlers) watch(handler, on_fault);
  if (emulation_) core_->watch_writes(emulation_->reset_register, true);
}

void Debugger::watch_for_the_agent() {
  constexpr Address kStepInFirmware = 3 * debug::kWord;  // offsetof(hil_firmware, step)
  // Its name ends in the agent's sizes.
  const auto function =
      std::ranges::find_if(image_->symbols(), [](const debug::Image::Symbol& symbol) {
        return symbol.is_function && symbol.name.starts_with("hil_agent_init");
      });
  if (function == image_->symbols().end()) return;
  watch(function->start, [this](Core& core) {
    profiler_->set_step_function(core.read_word(core.argument(1) + kStepInFirmware).value_or(0) &
                                 ~1U);
    return Next::kClear;
  });
}

bool Debugger::run_until(Clock::time_point deadline) {
  for (bool has_polled = false; !is_stuck_; has_polled = true) {
    if (!core_->is_running()) core_->resume();
    if (has_polled && Clock::now() >= deadline) return false;
    const std::optional<debug::Stop> stop = core_->await_stop(deadline);
    if (!stop) return false;
    if (serve(*stop)) return true;
  }
  std::this_thread::sleep_until(deadline);
  return false;
}

bool Debugger::serve(const debug::Stop& stop) {
  if (!stop.is_trap) return false;
  if (stop.is_watchpoint && emulation_) {
    on_reset_request();
    return false;
  }
  const Address pc = core_->pc();
  const auto handler = handlers_.find(pc);
  if (handler == handlers_.end()) {
    suspect(crash_here(*core_, debug::kAssertion, "it has run into a breakpoint instruction"));
    is_stuck_ = true;
    return false;
  }
  const Next next = handler->second(*core_);
  if (next == Next::kResume || next == Next::kHold) return next == Next::kHold;
  core_->clear_breakpoint(pc);
  if (next == Next::kClear) {
    handlers_.erase(handler);
  } else {
    core_->step();
    core_->set_breakpoint(pc);
  }
  return false;
}

// The same register may have other uses, so this is only a suspect too.
void Debugger::on_reset_request() {
  if (is_handling_fault(*core_)) {
    note_fault();
  } else {
    Crash crash = crash_here(*core_, debug::kReset, "the firmware reset the chip");
    while (crash.backtrace.size() > 1 &&
           crash.backtrace.front().function.ends_with("NVIC_SystemReset"))
      crash.backtrace.erase(crash.backtrace.begin());
    suspect(std::move(crash));
  }
  core_->watch_writes(emulation_->reset_register, false);
  core_->step();
  core_->watch_writes(emulation_->reset_register, true);
  // QEMU resets in its own time. If that is during the step, the step passes the boot's breakpoint.
  const Address past_boot = core_->pc() - reset_handler(*core_);
  if (past_boot > 0 && past_boot <= debug::kWord) on_boot();
}

Debugger::Next Debugger::on_boot() {
  if (std::exchange(awaits_boot_, false)) return Next::kStepOver;
  std::optional<Crash> cause = recent_suspect();
  suspect_.reset();
  // Opening a serial port resets many boards once.
  if (progress_ == 0 && !cause && ++boots_ == 1) return Next::kStepOver;
  if (!cause) cause = unexplained_reset();
  if (progress_ == 0) {
    if (!failed_boot_) failed_boot_ = cause;
    return Next::kStepOver;
  }
  ++resets_;
  confirm(*cause);
  return Next::kStepOver;
}

Crash Debugger::unexplained_reset() {
  const std::optional<Address> last = profiler_ ? profiler_->last_instruction() : std::nullopt;
  if (last && image_->is_code(*last))
    return {debug::kReset, "the firmware jumped to its start", frames_at(*image_, *last)};
  // On a Cortex-A, memory that is zero is code that does nothing.
  if (last && *last + 1 == core_->pc()) {
    return {debug::kFault,
            "it ran into its start from outside the image, as after a call through a null pointer",
            frames_at(*image_, (core_->integer(core_->link_register()) & ~1U) - 1)};
  }
  return {debug::kReset,
          "the firmware started again, as after a watchdog's reset or a loss of power"};
}

// An interrupt may go on answering while the code that failed stays in its handler for good.
void Debugger::on_alarm(const debug::Alarm& alarm) {
  const Crash crash = crash_from_alarm(*core_, info(), alarm);
  suspect(crash);
  if (!alarm.may_return) confirm(suspect_->crash);
  if (alarm.may_return && !first_complaint_) first_complaint_ = crash;
}

void Debugger::confirm(const Crash& crash) {
  const std::scoped_lock lock(mutex_);
  if (!has_crashed_.exchange(true)) first_crash_ = crash;
}

void Debugger::note_fault() {
  // Only the handler's first instruction has the whole story.
  const bool is_at_entry = handlers_.contains(core_->pc());
  const std::optional<Crash> earlier = recent_suspect();
  if (!is_handling_fault(*core_) || (!is_at_entry && earlier && earlier->kind != debug::kReset))
    return;
  suspect(crash_from_fault(
      *core_, info(), is_at_entry && profiler_ ? profiler_->last_instruction() : std::nullopt));
}

/// A failed assertion often goes on to abort(), to a fault or to a reset, but it stays the cause.
void Debugger::suspect(Crash crash) {
  const std::optional<Crash> earlier = recent_suspect();
  if (!earlier || earlier->kind == debug::kReset ||
      (earlier->kind == debug::kFault && crash.kind != debug::kReset))
    suspect_ = {std::move(crash), progress_};
}

std::optional<Crash> Debugger::recent_suspect() const {
  constexpr std::uint64_t kAnswersOnTheirWay = 1;
  const std::uint64_t slack =
      driver_ || suspect_.value_or(Suspect{}).progress == 0 ? 0 : kAnswersOnTheirWay;
  return suspect_ && progress_ - suspect_->progress <= slack ? std::optional(suspect_->crash)
                                                             : std::nullopt;
}

Debugger::Finding Debugger::examine(bool is_silent) {
  stop_watching();
  if (!core_) return {};
  if (progress_ == 0 && !missing_memory_.empty()) return {{}, missing_memory_};
  try {
    core_->halt();
    return examine_halted(is_silent);
  } catch (const LinkError&) {  // QEMU ends when a Cortex-M locks up.
    const std::optional<Crash> crash = recent_suspect();
    return {crash && crash->kind != debug::kReset ? crash : failed_boot_};
  }
}

Debugger::Finding Debugger::examine_halted(bool is_silent) {
  if (failed_boot_ && progress_ == 0)
    return {failed_boot_, driver_ && failed_boot_->kind == debug::kReset
                              ? debug::advice_to_skip({*failed_boot_}, info())
                              : ""};
  note_fault();
  // Firmware may have recovered from a fault, and then have stopped for another reason.
  if (const std::optional<Crash> crash = recent_suspect();
      crash && crash->kind != debug::kReset &&
      (crash->kind != debug::kFault || is_handling_fault(*core_)))
    return {crash};
  return is_silent && !has_crashed_ ? find_stall() : Finding();
}

bool Debugger::comes_to(Address address) {
  constexpr std::chrono::milliseconds kPatience(500);
  if (handlers_.contains(address) || !core_->set_breakpoint(address)) return false;
  handlers_[address] = [](Core& /*core*/) { return Next::kHold; };
  run_until(Clock::now() + kPatience);
  core_->halt();
  core_->clear_breakpoint(address);
  handlers_.erase(address);
  return core_->pc() == address;
}

Debugger::Finding Debugger::find_stall() {
  constexpr int kStacks = 16;
  debug::StallFinder finder(*core_, info());
  for (int i = 0; i < kStacks; ++i) {
    finder.take_stack();
    if (run_until(Clock::now() + std::chrono::milliseconds(2 + i % 3)))
      return {{}, "The firmware is only slow: raise link.timeout_s and link.connect_timeout_s"};
    core_->halt();
  }
  for (int i = 0; i < kStacks; ++i) {
    const std::optional<Address> way_out = finder.way_out();
    if (!way_out || !comes_to(*way_out)) break;
    finder.take_stack();
  }
  debug::StallFinder::Stall stall = finder.result();
  std::erase_if(stall.callees, [&](const StackFrame& callee) {
    return handlers_.contains(callee.address);  // It has a hook already.
  });
  if (driver_) return {stall.crash, progress_ == 0 ? debug::advice_to_skip(stall, info()) : ""};
  // Sound firmware waits too, when its cable is loose or the bench is on the wrong port.
  if (progress_ > 0 && (emulation_ || !stall.is_idle)) return {stall.crash};
  if (stall.crash.backtrace.empty()) return {};
  return {{},
          fmt::format("The firmware {} in {}", stall.is_idle ? "is idle" : "waits",
                      stall.crash.backtrace.front().in_words())};
}

}  // namespace hil::links
