#pragma once

#include <atomic>
#include <mutex>
#include <set>
#include <thread>

#include "hil/json/json.hpp"
#include "hil/run/scheduled_link_faults.hpp"

namespace hil {

class Reaction;

/// Takes requests for faults while a run is under way, and keeps a scenario that repeats the run.
///
/// All the checking and allocating is done on the caller's thread. The timing thread only picks up
/// orders that are ready, at the cost of one atomic load for each sample.
class LiveFaultQueue {
 public:
  /// The scenario and the injector must last until close(). `file` is rewritten with each change.
  LiveFaultQueue(const Scenario& scenario, const ScheduledLinkFaults& injector,
                 std::optional<std::filesystem::path> file);
  ~LiveFaultQueue();

  // For any thread. A request that is refused throws InputError, and changes nothing.

  /// These two act from the next sample on. They wait for it, and give the fault as the scenario
  /// then has it. On one of the run's own threads they return at once, without the time.
  std::string inject(std::string_view fault_json);
  /// A fault that has not begun is cancelled.
  std::string clear(std::string_view name);
  /// A JSON list of all the run's faults, each with its name and its "state": waiting, on, over or
  /// cancelled.
  std::string list() const;
  /// Those of the scenario, and then each that was injected, even if it has not yet taken effect.
  std::vector<std::string> names() const;
  std::string scenario() const;

  /// Those that have taken effect, in order. It takes no lock.
  std::span<const InjectedFault> injected() const { return {injected_.data(), adopted_}; }

  // For the run.
  void before_sample(sim::Simulator& simulator, ScheduledLinkFaults& injector) {
    if (waiting_.load(std::memory_order_relaxed) != 0) carry_out(simulator, injector);
  }
  void after_sample(const sim::Simulator& simulator, double time_s) {
    now_s_.store(time_s, std::memory_order_relaxed);
    if (taken_ != confirmed_.load(std::memory_order_relaxed)) confirm(simulator);
  }
  /// Of the faults that have taken effect, those that wait for signals. For the timing thread.
  const std::vector<std::unique_ptr<Reaction>>& reactions() const { return reactions_; }
  /// Writes the orders that have taken effect into the scenario. It also marks the calling thread
  /// as one that the run waits for, so that a request from it cannot deadlock.
  void keep_up();
  /// On the timing thread. The scenario gains the episodes of the faults that reacted.
  void close();

 private:
  struct Order;
  using Lock = std::unique_lock<std::mutex>;

  Order& order_at(std::size_t count) const;
  Json& open_document() const;
  std::string place(Order order, Lock& lock);
  bool withdraw(std::size_t count);
  void carry_out(sim::Simulator& simulator, ScheduledLinkFaults& injector);
  void confirm(const sim::Simulator& simulator);
  void write_confirmed_orders();
  void write_scenario();

  const Scenario& original_;
  const ScheduledLinkFaults& injector_;
  std::optional<std::filesystem::path> file_;

  mutable std::mutex mutex_;                // Guards these five, and the next two counts.
  mutable std::unique_ptr<Json> document_;  // It also has the faults that await their sample.
  std::string scenario_;
  std::vector<std::string> names_;
  std::set<std::thread::id> run_threads_;
  std::size_t written_faults_;

  // The orders form a ring:  written ≤ confirmed ≤ taken ≤ placed = taken + waiting.
  std::size_t written_ = 0;
  std::size_t placed_ = 0;
  std::size_t taken_ = 0;  // The timing thread's own.
  std::atomic<std::size_t> confirmed_ = 0;
  std::atomic<std::size_t> waiting_ = 0;
  std::unique_ptr<Order[]> orders_;

  std::vector<std::unique_ptr<Reaction>> reactions_;
  std::vector<InjectedFault> injected_{sim::kMostFaults};
  std::atomic<std::size_t> adopted_ = 0;
  std::atomic<bool> is_closed_ = false;
  std::atomic<double> now_s_ = -1;
};

/// `link` is what the fault does to the link or the target, where that is known.
FaultKind kind_of(const sim::ScheduledFault& fault, const LinkFault* link = nullptr);

// Released names.
using FaultDesk = LiveFaultQueue;

}  // namespace hil
