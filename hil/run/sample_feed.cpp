#include "hil/run/sample_feed.hpp"

namespace hil {

SampleFeed::SampleFeed(const Scenario& scenario, const links::Link& link, RecordRing& ring,
                       Console& console, const std::atomic<bool>* interrupt)
    : simulator_(scenario.world, scenario.plan.seed),
      samples_(scenario.plan.samples),
      link_(link),
      ring_(ring),
      console_(console),
      interrupt_(interrupt) {}

Record* SampleFeed::next() {
  if (sent_ == samples_ || is_interrupted() || !ring_.claim(sent_)) return nullptr;
  Record& record = ring_[sent_];
  links::Sample& sample = record.sample;
  const sim::SampleFacts facts = simulator_.step(record.truth, sample.inputs, sample.readings);
  sample.index = sent_;
  sample.time_s = facts.time_s;
  sample.present = facts.present;
  link_.round(sample);
  record.faults = facts.faults;
  record.answered = false;
  record.timing = {};
  return &record;
}

void SampleFeed::mark_sent() {
  console_.set_time(ring_[sent_++].sample.time_s);
}

}  // namespace hil
