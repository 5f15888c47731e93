#pragma once

#include <atomic>
#include <mutex>
#include <thread>

#include "adapters/links/debug/core.hpp"
#include "adapters/links/emulator/profiler.hpp"
#include "adapters/links/link.hpp"

namespace hil::links {

namespace debug {
struct Alarm;
class DebugInfo;
}  // namespace debug

/// Watches one target for crashes through a GDB server, over any number of runs.
///
/// A protocol may drive the target through it. Otherwise a thread of its own serves the
/// breakpoints.
class Debugger {
 public:
  using Address = debug::Address;

  /// What becomes of the target after a breakpoint.
  enum class Next {
    kResume,    ///< It has been moved elsewhere.
    kStepOver,  ///< It goes on from there.
    kClear,     ///< The same, and the breakpoint is needed no more.
    kHold,
  };
  using Handler = std::function<Next(debug::Core&)>;

  struct Emulation {
    Address reset_register = 0;  ///< Firmware writes to it to reset the chip.
    double instructions_per_us = 0;
  };

  struct Driver {
    std::map<Address, Handler> handlers;
    double period_s = 0;
  };

  struct RunSettings {
    std::uint64_t seed = 1;
    Timeouts timeouts{};
    std::optional<Address> step_function{};
    bool is_real_time = false;
  };

  explicit Debugger(std::unique_ptr<debug::Image> image, std::optional<Emulation> emulation = {});
  Debugger(const Debugger&) = delete;
  Debugger& operator=(const Debugger&) = delete;
  ~Debugger();

  const debug::Image& image() const { return *image_; }
  const debug::DebugInfo& info();
  /// Null unless the target is emulated. It holds the counts of the newest run.
  Profiler* profiler() { return profiler_.get(); }

  // For the run.

  void begin_run(const RunSettings& settings);
  const RunSettings& settings() const { return settings_; }

  /// The firmware has shown that it works. What looked like the start of a crash was then none.
  void note_progress() { progress_.fetch_add(1, std::memory_order_relaxed); }

  bool has_shown_life() const { return progress_ > 0; }

  /// Of the newest step, from its count of instructions.
  std::optional<double> step_us() const;

  /// Those after the firmware's first sign of life, other than the bench's own.
  std::uint64_t resets() const { return resets_; }
  /// Whether a crash is certain while the link still works: after a reset, or a call of abort().
  bool has_crashed() const { return has_crashed_; }
  std::optional<Crash> first_crash();
  /// The first failed assertion whose handler may have returned. Ask once the run has stopped.
  const std::optional<Crash>& first_complaint() const { return first_complaint_; }

  struct Finding {
    std::optional<Crash> crash{};
    std::string remark{};  ///< A sentence on where the firmware is, or on what to do.
  };

  /// Halts the target after its link has failed. Only one that has fallen silent can have hung.
  Finding examine(bool is_silent);

  // For the route.

  /// Leaves the target halted. Throws LinkError.
  debug::Core& attach(std::unique_ptr<Transport> to_server);
  std::uint64_t attachments() const { return attachments_; }
  bool is_attached() const { return core_.has_value(); }
  /// Takes the target back from its thread, and halts it.
  debug::Core& halt();
  /// Sets the breakpoints. With no driver, the target then runs.
  void launch(bool is_at_reset);
  /// Leaves a board running, with no breakpoints.
  void detach();

  // For a protocol that drives the target. It must do so before the route is opened.

  void set_driver(std::optional<Driver> driver) { driver_ = std::move(driver); }
  const std::optional<Driver>& driver() const { return driver_; }
  debug::Core& core() { return *core_; }
  /// Gives whether a handler holds the target. Otherwise it runs on.
  bool run_until(Clock::time_point deadline);
  /// False where a reset was asked for, and did not happen.
  bool has_booted() const { return emulation_ || !awaits_boot_; }

 private:
  struct Suspect {
    Crash crash;
    std::uint64_t progress;
  };

  void watch(Address address, Handler handler);
  void watch_for_crashes();
  void watch_for_the_agent();
  bool serve(const debug::Stop& stop);
  Next on_boot();
  void on_reset_request();
  Crash unexplained_reset();
  void on_alarm(const debug::Alarm& alarm);
  void confirm(const Crash& crash);
  void note_fault();
  void suspect(Crash crash);
  std::optional<Crash> recent_suspect() const;
  Finding examine_halted(bool is_silent);
  /// Lets the halted core run for a while, and halts it again.
  bool comes_to(Address address);
  Finding find_stall();
  void stop_watching();

  std::unique_ptr<debug::Image> image_;
  std::unique_ptr<debug::DebugInfo> info_;
  std::optional<Emulation> emulation_;
  std::unique_ptr<Profiler> profiler_;
  RunSettings settings_;
  std::optional<Driver> driver_;
  std::uint64_t attachments_ = 0;
  std::string missing_memory_;

  // While the watcher runs, these are its own.
  std::optional<debug::Core> core_;
  std::map<Address, Handler> handlers_;
  std::optional<Suspect> suspect_;  // It becomes a crash if silence or a reset follows.
  std::optional<Crash> failed_boot_;
  std::optional<Crash> first_complaint_;
  unsigned boots_ = 0;
  bool awaits_boot_ = false;
  bool is_stuck_ = false;

  std::atomic<std::uint64_t> progress_ = 0;
  std::atomic<std::uint64_t> resets_ = 0;
  std::atomic<bool> has_crashed_ = false;
  std::mutex mutex_;
  std::optional<Crash> first_crash_;  // Under the mutex.
  std::jthread watcher_;
};

}  // namespace hil::links
