#include "hil/run/pacer.hpp"
#include "hil/run/windowed_lockstep.hpp"

namespace hil {
namespace {

/// Lockstep with firmware that is expected to answer every sample.
class StrictLockstep final : public Pacer {
 public:
  StrictLockstep(SampleFeed& feed, links::Link& link)
      : feed_(feed), link_(link), is_in_process_(link.traits().is_in_process) {}

  bool step() override {
    if (at_undeclared_rate_) return at_undeclared_rate_->step();
    Record* record = feed_.next();
    if (record == nullptr) return false;
    feed_.mark_sent();
    if (feed_.is_reset_due()) link_.restart(record->sample.index);

    // Reading the clock costs as much as a small filter's step, so the link's stamps are preferred.
    const bool is_stamped = is_in_process_ && !feed_.has_link_faults();
    if (!is_stamped) record->sent_at = links::Clock::now();
    if (exchange(record->answer)) {
      const auto [sent, arrived] = link_.stamps();
      if (is_stamped && sent) record->sent_at = *sent;
      record->timing.round_trip_us = links::to_microseconds(
          (arrived >= record->sent_at ? *arrived : links::Clock::now()) - record->sent_at);
      feed_.to_bench(record->answer);
      record->answered = true;
      feed_.apply_control(record->answer);
    }
    if (!at_undeclared_rate_) feed_.ring().publish(feed_.sent());
    return true;
  }

  void finish() override {
    if (at_undeclared_rate_) at_undeclared_rate_->finish();
  }

 private:
  /// Gives whether the sample was answered. Silence ends the run, unless it turns out that the
  /// firmware answers at a rate that was not declared. That run fails too, but can then say why.
  bool exchange(links::Answer& answer) try {
    return exchange_in_lockstep(link_, feed_.injector(), feed_.outgoing(), answer);
  } catch (const links::SampleUnanswered&) {
    at_undeclared_rate_ = probe_for_undeclared_rate(feed_, link_);
    if (!at_undeclared_rate_) throw;
    return false;
  }

  SampleFeed& feed_;
  links::Link& link_;
  bool is_in_process_;
  std::unique_ptr<Pacer> at_undeclared_rate_;
};

}  // namespace

std::unique_ptr<Pacer> make_lockstep_pacer(SampleFeed& feed, links::Link& link) {
  if (skips_answers(feed.scenario().plan.estimate, link)) return make_windowed_pacer(feed, link);
  return std::make_unique<StrictLockstep>(feed, link);
}

}  // namespace hil
