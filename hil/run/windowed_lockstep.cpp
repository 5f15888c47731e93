#include "hil/run/windowed_lockstep.hpp"

#include <utility>

#include "adapters/links/resend_timer.hpp"
#include "adapters/links/wire_protocol.hpp"
#include "hil/run/answer_rhythm.hpp"

namespace hil {
namespace {

/// In an open loop the waits only keep the target's buffer from filling: each answer goes to the
/// sample that it names, so the result does not depend on them. In a closed loop an answer must be
/// in before the next sample is simulated, so there the bench waits wherever one may come.
class WindowedLockstep final : public Pacer {
 public:
  WindowedLockstep(SampleFeed& feed, links::Link& link)
      : feed_(feed),
        ring_(feed.ring()),
        link_(link),
        protocol_(describe(link.traits().protocol)),
        pacing_(feed.scenario().plan),
        timeouts_(feed.scenario().timeouts),
        rhythm_(pacing_.samples_per_answer(), ring_.capacity() / 4),
        arrival_(blank_record(feed.scenario().plan, true).answer),
        retired_(ring_.published()) {}

  bool step() override {
    Record* record = feed_.next();
    if (record == nullptr) return false;
    if (feed_.is_reset_due()) {
      collect_last_answers();
      link_.restart(record->sample.index);
      is_starting_ = true;
    }
    send(*record);
    if (protocol_.sets_the_pace) {
      follow_pace_of_link();
    } else if (link_.expectation() == links::Expectation::kOwed) {
      await_owed_answer();
    } else {
      keep_pace();
    }
    await_room();
    return true;
  }

  void finish() override {
    collect_last_answers();
    if (rhythm_.heard() > 0 || feed_.is_interrupted()) return;
    fail_as_silent_after(protocol_.sets_the_pace ? static_cast<double>(feed_.sent()) * period_s()
                                                 : timeout_s());
  }

  /// Sends samples at their own rate for a second. Gives whether one of these was answered.
  bool probe() {
    const std::uint64_t first = feed_.sent();
    const double longest_s = std::min(1.0, timeouts_.answer_s);
    try {
      for (double waited_s = 0; waited_s < longest_s && rhythm_.heard() == 0;
           waited_s += period_s()) {
        Record* record = feed_.next();
        if (record == nullptr) break;
        send(*record);
        await_answer(std::min(period_s(), longest_s));
      }
    } catch (const links::LinkError&) {
      return false;  // The silence that came first is the better explanation.
    }
    return rhythm_.heard() > first;
  }

 private:
  using Chance = AnswerRhythm::Chance;

  double period_s() const { return 1 / pacing_.rate_hz; }
  double timeout_s() const { return is_starting_ ? timeouts_.connect_s : timeouts_.answer_s; }
  double long_wait_s() const { return std::min(1.0, timeout_s() / 3); }

  /// A few round trips, but so short that the waits of one answer period fit in the timeout.
  double short_wait_s() const {
    return std::min(
        links::to_seconds(timer_.wait(links::from_seconds(timeout_s()))),
        timeout_s() / 4 /
            static_cast<double>(feed_.depends_on_answers() ? pacing_.samples_per_answer() : 1));
  }

  void send(Record& record) {
    if (feed_.will_go_unanswered()) {
      is_answer_dropped_ = true;
      silence_s_ = 0;
    }
    record.sent_at = links::Clock::now();
    feed_.mark_sent();
    link_.send(feed_.outgoing());
    retire(feed_.sent() - std::min<std::uint64_t>(feed_.sent(), ring_.capacity() / 2));
  }

  /// Whether the result depends on when an answer comes, and not only on what it says.
  bool is_arrival_significant() const {
    return feed_.depends_on_answers() || link_.expectation() == links::Expectation::kMaybe;
  }

  /// How long to wait for an answer before the next sample goes out all the same.
  double patience_s() const {
    if (link_.expectation() == links::Expectation::kNone)
      return has_missed_answer_ ? period_s() : 0;
    const Chance chance = rhythm_.chance(feed_.sent());
    // Silent firmware gets its samples at their own rate, which it is meant to keep up with.
    if (chance == Chance::kOverdue) return std::min(period_s(), long_wait_s());
    if (chance == Chance::kNone) return 0;
    if (!is_arrival_significant())
      return chance == Chance::kSurely || rhythm_.doubts_lag() ? short_wait_s() : 0;
    const bool is_certain = (chance == Chance::kSurely && !is_answer_dropped_) || feed_.sent() == 1;
    return is_certain ? long_wait_s() : short_wait_s();
  }

  void keep_pace() {
    // An answer may leave the bench still too far ahead, and then the next one is awaited too.
    for (double wait_s = patience_s(); wait_s > 0 && await_answer(wait_s);) wait_s = patience_s();
  }

  void await_owed_answer() {
    const bool was_behind = has_missed_answer_;
    const double wait_s = is_answer_dropped_ ? short_wait_s() : long_wait_s();
    has_repeated_ = false;
    has_missed_answer_ = !await_answer(was_behind ? std::min(period_s(), wait_s) : wait_s) &&
                         !is_answer_dropped_ && !has_repeated_;
    // In a closed loop, an answer to an older sample must not stand for this one's.
    while (feed_.depends_on_answers() && !has_missed_answer_ && rhythm_.heard() < feed_.sent() &&
           await_answer(short_wait_s())) {
    }
    if (!was_behind || has_missed_answer_) return;
    // Firmware that was slow to start still has older samples to answer.
    constexpr double kQuietS = 0.05;
    for (std::uint64_t i = 0; i < feed_.sent(); ++i) {
      const auto index =
          link_.receive(arrival_, links::Clock::now() + links::from_seconds(kQuietS));
      if (!index) break;
      accept(*index);
    }
  }

  void follow_pace_of_link() {
    while (const std::optional<std::uint64_t> index = link_.receive_until_ready(arrival_))
      accept(*index);
    if (!link_.is_alive()) fail_as_silent();
  }

  void await_room() {
    while (link_.is_backed_up() && silence_s_ < timeout_s() && !feed_.is_interrupted())
      await_answer(0.001);
    if (silence_s_ >= timeout_s()) fail_as_silent();
  }

  void collect_last_answers() {
    while (feed_.sent() > rhythm_.heard() && !feed_.is_interrupted()) {
      const bool is_expected = rhythm_.may_be_owed(feed_.sent()) && !is_answer_dropped_;
      double wait_s = is_expected ? long_wait_s() : short_wait_s();
      const bool is_overdue = is_expected && rhythm_.chance(feed_.sent()) == Chance::kOverdue;
      // A link that sets the pace has already waited for the firmware to start.
      if ((is_starting_ || is_overdue) && !protocol_.sets_the_pace)
        wait_s = timeout_s() - silence_s_;
      if (!await_answer(wait_s)) break;
    }
    silence_s_ = 0;
  }

  /// Gives whether a newer sample than any before was answered.
  bool await_answer(double wait_s) {
    const links::Clock::time_point began = links::Clock::now();
    while (const auto index = link_.receive(arrival_, began + links::from_seconds(wait_s))) {
      if (accept(*index)) return true;
      // The firmware has repeated its last stamp, and may send nothing more for this sample.
      has_repeated_ = true;
      wait_s = std::min(wait_s, short_wait_s());
      if (links::Clock::now() >= began + links::from_seconds(wait_s)) break;
    }
    // The waits are summed, and not read off the clock, so that a host's stall is not a silence.
    silence_s_ += wait_s;
    return false;
  }

  bool accept(std::uint64_t index) {
    Record& record = ring_[index];
    // If answers carry no stamp, several may be matched to one sample. The last one counts, unless
    // an earlier one was invalid.
    const auto is_finite = [](double value) { return std::isfinite(value); };
    if (index < retired_ || index >= feed_.sent()) return false;
    if (record.answered &&
        (!protocol_.is_foreign || !std::ranges::all_of(record.answer.outputs, is_finite)))
      return false;
    feed_.to_bench(arrival_);
    std::swap(record.answer, arrival_);
    record.answered = true;
    const links::Clock::duration round_trip = links::Clock::now() - record.sent_at;
    record.timing.round_trip_us = links::to_microseconds(round_trip);
    // A lag within an answer period cannot be told from the firmware's phase.
    if (const std::uint64_t lag = rhythm_.lag_of(index, feed_.sent());
        lag >= pacing_.samples_per_answer())
      record.timing.unanswered_us = 1e6 * (ring_[index + lag].sample.time_s - record.sample.time_s);
    if (index + 1 >= rhythm_.heard()) feed_.apply_control(record.answer);
    if (index < rhythm_.heard()) return false;

    if (!std::exchange(is_starting_, false)) timer_.measure(round_trip);
    retire(rhythm_.heard());  // The answer before this one may have been overtaken.
    rhythm_.add(index, feed_.sent());
    silence_s_ = 0;
    is_answer_dropped_ = false;
    return true;
  }

  void retire(std::uint64_t count) {
    retired_ = std::max(retired_, count);
    ring_.publish(retired_);
  }

  [[noreturn]] void fail_as_silent() const { fail_as_silent_after(timeout_s()); }

  [[noreturn]] void fail_as_silent_after(double waited_s) const {
    throw links::SampleUnanswered(link_.explain_silence(waited_s));
  }

  SampleFeed& feed_;
  RecordRing& ring_;
  links::Link& link_;
  const links::WireProtocol& protocol_;
  Pacing pacing_;
  links::Timeouts timeouts_;
  AnswerRhythm rhythm_;
  links::ResendTimer timer_;
  links::Answer arrival_;
  std::uint64_t retired_;  // Samples before this one belong to the recorder.
  double silence_s_ = 0;
  bool is_starting_ = true;
  bool has_missed_answer_ = false;  // The last one that the link said was owed.
  bool has_repeated_ = false;       // An answer has come that named no newer sample.
  bool is_answer_dropped_ = false;  // By a fault, since the last answer.
};

}  // namespace

bool skips_answers(const EstimatePlan& estimate, const links::Link& link) {
  return estimate.rate_hz && describe(link.traits().protocol).may_skip_answers;
}

std::unique_ptr<Pacer> make_windowed_pacer(SampleFeed& feed, links::Link& link) {
  return std::make_unique<WindowedLockstep>(feed, link);
}

std::unique_ptr<Pacer> probe_for_undeclared_rate(SampleFeed& feed, links::Link& link) {
  // Such firmware leaves one of its first two samples unanswered. Link faults rule the probe out,
  // as they were armed for a lockstep that repeats its samples.
  if (feed.sent() > 2 || !describe(link.traits().protocol).may_skip_answers ||
      feed.has_link_faults() || feed.scenario().plan.estimate.type != kExternal)
    return nullptr;
  auto pacer = std::make_unique<WindowedLockstep>(feed, link);
  return pacer->probe() ? std::move(pacer) : nullptr;
}

}  // namespace hil
