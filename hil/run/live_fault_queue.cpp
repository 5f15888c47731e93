#include "hil/run/live_fault_queue.hpp"

#include <boost/algorithm/string/erase.hpp>
#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "hil/error.hpp"
#include "hil/run/reaction.hpp"
#include "hil/scenario/document.hpp"
#include "hil/scenario/faults.hpp"
#include "hil/text/files.hpp"
#include "plant_sim/faults/armed_fault.hpp"

namespace hil {
namespace {

/// Enough to start and to end every fault between two samples.
constexpr std::size_t kMostOrders = 2 * sim::kMostFaults;

/// The user wrote one fault, and so knows nothing of its place in the list.
std::vector<ReadFault> read_with_new_fault(const Json& document, const PlantSection& plant) try {
  return read_faults(Node(document, "the fault"), plant);
} catch (const InputError& error) {
  const std::string place = fmt::format("faults.{}", document["faults"].size() - 1);
  throw InputError(boost::erase_first_copy(
      boost::erase_first_copy(std::string(error.what()), place + '.'), place + ": "));
}

}  // namespace

struct LiveFaultQueue::Order {
  std::size_t index = 0;  // Of the fault.
  bool ends_fault = false;
  std::unique_ptr<sim::ArmedFault> fault{};
  ScheduledLinkFaults::ArmedForAll link{};
  std::unique_ptr<Reaction> reaction{};
  double start_s = 0;  // The timing thread fills these two in.
  double end_s = 0;
};

FaultKind kind_of(const sim::ScheduledFault& fault, const LinkFault* link) {
  using sim::FaultScope;
  if (std::isinf(fault.start_s)) return {.is_cancelled = true};
  // The firmware still answers while a sensor's bus has failed.
  if (link != nullptr && link->effect.is_of_bus())
    return {.sensor = fault.sensor == sim::kNoSensor ? std::nullopt : std::optional(fault.sensor)};
  return {
      .may_lose_samples = fault.scope == FaultScope::kLink || fault.scope == FaultScope::kTarget,
      .sensor = fault.scope == FaultScope::kSensor ? std::optional(fault.sensor) : std::nullopt,
      .only_delays = link != nullptr && link->effect.arrives_in_turn(),
      .resets_target = link != nullptr && link->resets_target};
}

LiveFaultQueue::LiveFaultQueue(const Scenario& scenario, const ScheduledLinkFaults& injector,
                               std::optional<std::filesystem::path> file)
    : original_(scenario),
      injector_(injector),
      file_(std::move(file)),
      scenario_(scenario.json),
      names_(scenario.plan.faults),
      written_faults_(names_.size()),
      orders_(std::make_unique<Order[]>(kMostOrders)) {
  reactions_.reserve(sim::kMostFaults);
  for (std::size_t i = 0; i < scenario.world.faults.size(); ++i) {
    if (auto reaction = Reaction::of(scenario.world.faults[i], i, scenario.plan))
      reactions_.push_back(std::move(reaction));
  }
}

LiveFaultQueue::~LiveFaultQueue() = default;

std::string LiveFaultQueue::inject(std::string_view fault_json) {
  Lock lock(mutex_);
  Json document = open_document();
  document["faults"].push_back(parse_json(fault_json, "the fault"));
  const std::vector<ReadFault> faults = read_with_new_fault(document, *original_.plant);
  const auto& [schedule, link] = faults.back();
  if (index_of(names_, schedule.name))
    throw InputError(fmt::format(R"(there is a fault "{}" already)", schedule.name));
  if (schedule.end_s <= now_s_) {
    throw InputError(fmt::format(
        "the fault's end_s has passed: the run is at {:g} s. Give a duration_s", now_s_.load()));
  }
  // A replay's samples may come at uneven times.
  const double last_s = static_cast<double>(original_.plan.samples - 1) / original_.plan.rate_hz;
  if (schedule.start_s > last_s && !original_.plan.replay)
    throw InputError(fmt::format("the fault: start_s: the run's last sample is at {:g} s", last_s));

  Order order{names_.size(), false,
              std::make_unique<sim::ArmedFault>(schedule, original_.world, original_.plan.seed)};
  if (link) order.link = injector_.make(*link, schedule.name, order.index);
  Plan plan = original_.plan;
  plan.faults = names_;
  plan.faults.push_back(schedule.name);
  order.reaction = Reaction::of(schedule, order.index, plan);
  injected_[order.index - original_.plan.faults.size()] = {
      schedule.name, kind_of(schedule, link ? &*link : nullptr)};
  document["faults"].back()["name"] = names_.emplace_back(schedule.name);
  *document_ = std::move(document);
  return place(std::move(order), lock);
}

std::string LiveFaultQueue::clear(std::string_view name) {
  Lock lock(mutex_);
  const Json& document = open_document();
  const std::optional<std::size_t> index = index_of(names_, name);
  if (!index)
    throw InputError(
        fmt::format(R"(there is no fault "{}"{})", name, suggestion(name, words_of(names_))));
  write_confirmed_orders();
  const Json& written = document["faults"][*index];
  for (std::size_t i = written_; i < placed_; ++i) {
    if (order_at(i).index == *index && order_at(i).ends_fault)
      return written.dump();  // It is about to end anyway.
  }
  return place({*index, true}, lock);
}

std::string LiveFaultQueue::list() const {
  const Lock lock(mutex_);
  const Json& document = open_document();
  Json faults = Json::array();
  for (const auto& [schedule, link] : read_faults({document, "scenario.json"}, *original_.plant)) {
    const sim::Trigger& trigger = schedule.trigger;
    const bool is_single = trigger.duration_s && !trigger.period_s && !trigger.mean_interval_s &&
                           !trigger.when && schedule.condition.empty() && !schedule.episodes;
    const bool is_over =
        now_s_ >= schedule.end_s || (is_single && now_s_ >= schedule.start_s + *trigger.duration_s);
    Json fault{{"name", schedule.name}, {"state", is_over ? "over" : "on"}};
    if (now_s_ < schedule.start_s || faults.size() >= written_faults_) fault["state"] = "waiting";
    if (std::isinf(schedule.start_s)) fault["state"] = "cancelled";
    for (const auto& [key, value] : document["faults"][faults.size()].items()) fault[key] = value;
    faults.push_back(fault);
  }
  return faults.dump();
}

std::vector<std::string> LiveFaultQueue::names() const {
  const Lock lock(mutex_);
  return names_;
}

std::string LiveFaultQueue::scenario() const {
  const Lock lock(mutex_);
  return scenario_;
}

void LiveFaultQueue::keep_up() {
  const Lock lock(mutex_);
  run_threads_.insert(std::this_thread::get_id());
  write_confirmed_orders();
}

void LiveFaultQueue::close() {
  const Lock lock(mutex_);
  if (is_closed_.exchange(true)) return;
  write_confirmed_orders();
  if (reactions_.empty()) return;
  if (!document_) document_ = std::make_unique<Json>(tree_of(original_));
  if (Node(*document_, "").elements_at("faults").size() != names_.size()) return;
  for (const auto& reaction : reactions_) {
    const std::optional<std::vector<sim::Episode>> episodes = reaction->episodes();
    if (!episodes || reaction->fault() >= written_faults_) continue;
    Json& written = (*document_)["faults"][reaction->fault()]["episodes_s"] = Json::array();
    for (const auto& [start_s, end_s] : *episodes) written.push_back({start_s, end_s});
  }
  write_scenario();
}

LiveFaultQueue::Order& LiveFaultQueue::order_at(std::size_t count) const {
  return orders_[count % kMostOrders];
}

Json& LiveFaultQueue::open_document() const {
  if (is_closed_) throw InputError("the run has ended");
  if (!document_) document_ = std::make_unique<Json>(tree_of(original_));
  if (!original_.plant || Node(*document_, "").elements_at("faults").size() != names_.size())
    throw InputError("this run's scenario was changed by a program, so no file could repeat it");
  return *document_;
}

std::string LiveFaultQueue::place(Order order, Lock& lock) {
  const std::size_t index = order.index;
  const std::size_t count = ++placed_;
  order_at(count - 1) = std::move(order);
  ++waiting_;

  if (!run_threads_.contains(std::this_thread::get_id())) {
    const double patience_s = 2 * original_.timeouts.answer_s + 2 / original_.plan.rate_hz + 1;
    const auto deadline = links::Clock::now() + links::from_seconds(patience_s);
    while (confirmed_ < count) {
      if (is_closed_) throw InputError("the run has ended");
      if (links::Clock::now() > deadline && withdraw(count))
        throw InputError("the run is not moving");
      lock.unlock();
      std::this_thread::sleep_for(std::chrono::microseconds(200));
      lock.lock();
    }
    write_confirmed_orders();
  }
  return (*document_)["faults"][index].dump();
}

/// Only the newest order can be withdrawn, and only until the timing thread has taken it.
bool LiveFaultQueue::withdraw(std::size_t count) {
  std::size_t waiting = waiting_;
  if (count != placed_ || waiting == 0 || !waiting_.compare_exchange_strong(waiting, waiting - 1))
    return false;
  if (!order_at(--placed_).ends_fault) {
    names_.pop_back();
    (*document_)["faults"].erase(names_.size());
  }
  return true;
}

void LiveFaultQueue::carry_out(sim::Simulator& simulator, ScheduledLinkFaults& injector) {
  for (std::size_t left = waiting_.exchange(0); left > 0; --left) {
    Order& order = order_at(taken_++);
    if (order.ends_fault) {
      simulator.end_fault(order.index);
    } else {
      simulator.inject(std::move(order.fault));
      injector.add(order.link);
      if (order.reaction) reactions_.push_back(std::move(order.reaction));
    }
  }
}

void LiveFaultQueue::confirm(const sim::Simulator& simulator) {
  for (std::size_t i = confirmed_; i < taken_; ++i) {
    Order& order = order_at(i);
    order.start_s = simulator.schedule(order.index).start_s;
    order.end_s = simulator.schedule(order.index).end_s;
  }
  adopted_ = simulator.fault_count() - original_.world.faults.size();
  confirmed_ = taken_;
}

void LiveFaultQueue::write_confirmed_orders() {
  const std::size_t confirmed = confirmed_;
  if (written_ == confirmed) return;
  for (; written_ < confirmed; ++written_) {
    const Order& order = order_at(written_);
    Json& fault = (*document_)["faults"][order.index];
    if (order.ends_fault) {
      const bool has_begun = order.end_s > order.start_s;
      fault[has_begun ? "end_s" : "cancelled"] = has_begun ? Json(order.end_s) : Json(true);
      continue;
    }
    ++written_faults_;
    fault["start_s"] = order.start_s;
    if (order.end_s > order.start_s) continue;
    // Its end passed while it waited. A window that lies between two samples has the same effect.
    fault["start_s"] = std::nextafter(order.start_s, HUGE_VAL);
    fault["end_s"] = std::nextafter(fault["start_s"].get<double>(), HUGE_VAL);
  }
  write_scenario();
}

void LiveFaultQueue::write_scenario() {
  Json in_effect = *document_;
  in_effect["faults"].get_ref<Json::array_t&>().resize(written_faults_);
  scenario_ = pretty(in_effect);
  if (file_) write_file_atomically(*file_, scenario_);
}

}  // namespace hil
