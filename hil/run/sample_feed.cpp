#include "hil/run/sample_feed.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "adapters/links/debug/debugger.hpp"
#include "hil/run/reaction.hpp"
#include "hil/scenario/firmware_edge.hpp"

namespace hil {

SampleFeed::SampleFeed(const Scenario& scenario, const links::Link& link, RecordRing& ring,
                       Console& console, const std::atomic<bool>* interrupt)
    : scenario_(scenario),
      simulator_(scenario.world, scenario.plan.seed),
      edge_(std::make_unique<FirmwareEdge>(scenario.plan, scenario.plan.estimate)),
      commands_(scenario.commands.empty() ? 0 : scenario.plan.inputs.size()),
      samples_(scenario.plan.samples),
      link_(link),
      debugger_(link.traits().debugger),
      ring_(ring),
      console_(console),
      interrupt_(interrupt),
      depends_on_answers_(scenario.plan.is_closed_loop) {
  simulator_.set_commands(commands_);
  for (std::size_t i = 0; i < ring.capacity() && !simulator_.stamp_offsets_s().empty(); ++i)
    ring[i].sample.stamp_offsets_s.resize(simulator_.stamp_offsets_s().size());
}

SampleFeed::~SampleFeed() = default;

void SampleFeed::take_faults(ScheduledLinkFaults& injector, LiveFaultQueue& live_faults) {
  injector_ = &injector;
  live_faults_ = &live_faults;
}

Record* SampleFeed::next() {
  if (sent_ == samples_ || is_interrupted() || !ring_.claim(sent_)) return nullptr;
  Record& record = ring_[sent_];
  links::Sample& sample = record.sample;
  if (!commands_.empty() && !link_.commands().empty()) apply_control(link_.commands());
  const sim::SampleFacts facts = simulate(record);
  sample.index = sent_;
  sample.stamp_error_s = facts.stamp_error_s;
  std::ranges::copy(simulator_.stamp_offsets_s(), sample.stamp_offsets_s.begin());
  sample.time_s = facts.time_s;
  sample.present = facts.present;
  outgoing_ = &edge_->to_target(sample, link_);
  record.faults =
      facts.faults | (injector_ != nullptr ? injector_->prepare(sent_, facts.active) : 0);
  record.active = facts.active;
  if (is_reset_due()) last_reset_ = sent_;
  record.answered = false;
  record.timing = {};
  record.stalls = {};
  return &record;
}

sim::SampleFacts SampleFeed::simulate(Record& record) {
  const auto step = [&] {
    return simulator_.step(record.truth, record.sample.inputs, record.sample.readings);
  };
  if (live_faults_ == nullptr) return step();
  live_faults_->before_sample(simulator_, *injector_);
  for (const auto& reaction : live_faults_->reactions()) {
    reaction->before_sample(ring_, sent_, last_reset_, simulator_);
    depends_on_answers_ = true;
  }
  const sim::SampleFacts facts = step();
  for (const auto& reaction : live_faults_->reactions()) reaction->after_sample(facts);
  live_faults_->after_sample(simulator_, facts.time_s);
  return facts;
}

void SampleFeed::to_bench(links::Answer& answer) {
  const std::size_t outputs = scenario_.plan.estimate.outputs.size();
  if (answer.outputs.size() != outputs || answer.covariance.size() > links::triangle(outputs))
    throw links::LinkError(
        fmt::format("the link gave an answer that does not fit the run's {} outputs", outputs));
  edge_->to_bench(answer);
  if (!debugger_) return;
  debugger_->note_progress();
  if (!answer.step_us && !debugger_->driver()) answer.step_us = debugger_->step_us();
}

void SampleFeed::apply_control(const links::Answer& answer) {
  apply_control(answer.outputs);
}

void SampleFeed::apply_control(std::span<const double> outputs) {
  for (const auto& [input, weights, lowest, highest] : scenario_.commands) {
    double command = 0;
    for (std::size_t i = 0; i < weights.size(); ++i) {
      if (weights[i] != 0) command += weights[i] * outputs[i];
    }
    if (std::isfinite(command)) commands_[input] = std::clamp(command, lowest, highest);
  }
}

std::optional<double> SampleFeed::next_closed_loop_time_s() const {
  const bool has_reactions = live_faults_ != nullptr && !live_faults_->reactions().empty();
  if ((commands_.empty() && !has_reactions) || sent_ == 0 || sent_ == samples_) return std::nullopt;
  return static_cast<double>(sent_) / scenario_.plan.rate_hz;
}

void SampleFeed::mark_sent() {
  console_.set_time(ring_[sent_++].sample.time_s);
}

}  // namespace hil
