#include <algorithm>
#include <cmath>
#include <thread>

#include "hil/run/pacer.hpp"
#include "hil/run/quiet_phase.hpp"

namespace hil {
namespace {

using links::Clock;

/// Times are in microseconds since the first sample was due.
class RealtimePacer final : public Pacer {
 public:
  RealtimePacer(SampleFeed& feed, links::Link& link, const RealtimeSettings& settings)
      : feed_(feed),
        ring_(feed.ring()),
        link_(link),
        settings_(settings),
        samples_between_answers_(Pacing(feed.scenario().plan).samples_per_answer() - 1),
        patience_us_((settings.timeouts.answer_s + static_cast<double>(samples_between_answers_) /
                                                       feed.scenario().plan.rate_hz) *
                     1e6),
        arrival_(ring_[0].answer) {
    arrival_.covariance.reserve(ring_[0].answer.covariance.capacity());
  }

  bool step() override {
    if (feed_.sent() == 0) return begin();
    Record* record = next();
    if (record == nullptr) return false;
    link_.prepare_to_send(feed_.outgoing());
    if (due_us(*record) >= resumed_us_ && !await(send_time_us(*record))) return false;
    if (feed_.is_reset_due()) restart();
    if (due_us(*record) < resumed_us_) {
      skip(*record);
    } else {
      send(*record);
    }
    return true;
  }

  void finish() override {
    while (retired_ < feed_.sent()) {
      // The last samples may be owed no answer.
      if (feed_.is_interrupted() ||
          (answered_until_ > 0 && feed_.sent() - answered_until_ <= samples_between_answers_ &&
           samples_between_answers_ > 0))
        patience_us_ = std::min(patience_us_, kReorderUs);
      poll(now_us() + kLongestSleepUs);
      // Firmware whose estimates trail the samples never gets to answer the last ones.
      if (!feed_.is_interrupted() &&
          feed_.sent() - answered_until_ > trailing_ + samples_between_answers_)
        require_alive();
    }
    if (answered_until_ == 0 && !feed_.is_interrupted()) fail_as_silent();
  }

 private:
  static constexpr double kLongestSleepUs = 50'000;

  /// How much faster than usual samples go out after a stall. All at once would overrun a board.
  static constexpr double kCatchUp = 4;

  /// How long an answer is awaited once a later one has come.
  static constexpr double kReorderUs = 500'000;

  /// A target counts as dead only after this many unanswered samples in a row, and the timeout.
  static constexpr std::uint64_t kDeadAfter = 10;

  static double due_us(const Record& record) { return record.sample.time_s * 1e6; }
  static double sent_us(const Record& record) { return due_us(record) + record.timing.lateness_us; }

  double since_epoch_us(Clock::time_point time) const {
    return links::to_microseconds(time - epoch_);
  }
  double now_us() const { return since_epoch_us(Clock::now()); }

  /// In a closed loop a sample depends on the last answer, and so is simulated when it is due.
  Record* next() {
    const std::optional<double> time_s = feed_.next_closed_loop_time_s();
    return !time_s || await(*time_s * 1e6) ? feed_.next() : nullptr;
  }

  /// Samples that fall due during a restart are lost, unless it takes less than a deadline.
  void restart() {
    const double began_us = now_us();
    link_.restart(feed_.sent());
    silent_since_us_ = now_us();
    reset_by_ = ring_[feed_.sent()].faults & feed_.injector()->resets();
    if (silent_since_us_ - began_us > settings_.deadline_us) resumed_us_ = silent_since_us_;
  }

  /// Where no handshake has shown the target to be up, the clock waits a while for its first
  /// answer.
  bool begin() {
    constexpr std::chrono::seconds kLongestStart(2);
    ring_.note_timing_core();
    const QuietPhase phase(feed_.scenario().plan.rate_hz, watch_for_interruptions());
    Record* record = next();
    if (record == nullptr) return false;
    link_.prepare_to_send(feed_.outgoing());
    start_clock(phase);
    send(*record);
    if (settings_.is_target_ready) return true;
    if (link_.receive(arrival_, epoch_ + kLongestStart)) accept(0, kNotKnown);
    start_clock(phase);
    return true;
  }

  void start_clock(const QuietPhase& phase) {
    epoch_ = phase.next_from(Clock::now());
    while (Clock::now() < epoch_) continue;  // A sleep would end too late.
    link_.set_epoch(epoch_);
  }

  /// When it is due, or later while the run catches up after a stall.
  double send_time_us(const Record& record) const {
    return std::max(due_us(record), last_sent_us_ + (due_us(record) - last_due_us_) / kCatchUp);
  }

  /// Takes answers until the time comes. False where the run is interrupted first.
  bool await(double time_us) {
    do {
      if (feed_.is_interrupted()) return false;
      // If no answer is awaited, a system call could only make the next sample late.
      if (retired_ == feed_.sent() && time_us - now_us() < kSpinUs) continue;
      poll(time_us - kSpinUs);
      require_alive();
      // A target on this machine may have been woken on this very core, where spinning starves it.
      if (answered_until_ < feed_.sent() && now_us() < time_us) std::this_thread::yield();
    } while (now_us() < time_us);
    return true;
  }

  void send(Record& record) {
    record.sent_at = Clock::now();
    last_sent_us_ = since_epoch_us(record.sent_at);
    last_due_us_ = due_us(record);
    record.timing.lateness_us = last_sent_us_ - last_due_us_;
    if (feed_.sent() == answered_until_ || feed_.will_go_unanswered())
      silent_since_us_ = last_sent_us_;
    feed_.mark_sent();
    link_.send(feed_.outgoing());
    ring_.note_timing_core();
    if (const std::optional<Clock::time_point> left = link_.stamps().sent) {
      record.sent_at = *left;
      record.timing.lateness_us = since_epoch_us(*left) - last_due_us_;
    }
  }

  /// It fell due while the target was being set up again, so it is lost, and not the host's fault.
  void skip(Record& record) {
    last_sent_us_ = last_due_us_ = due_us(record);
    record.timing.lateness_us = 0;
    record.sent_at = {};
    record.faults |= reset_by_;
    feed_.mark_sent();
    retire();
  }

  std::optional<std::uint64_t> receive(Clock::time_point deadline) {
    try {
      return link_.receive(arrival_, deadline);
    } catch (const links::TargetReset&) {
      link_.resume(feed_.sent());
      reset_by_ = 0;
      silent_since_us_ = resumed_us_ = now_us();
      return std::nullopt;
    }
  }

  /// Waits for one answer, until `latest_us` at most. It also wakes at each deadline, as only an
  /// answer that is seen to be missing then can be held against the link or the target.
  void poll(double latest_us) {
    const double began_us = now_us();
    const double wake_us =
        std::max(began_us, std::min({latest_us, next_deadline_us(), began_us + kLongestSleepUs}));
    const auto wake =
        std::chrono::ceil<Clock::duration>(std::chrono::duration<double, std::micro>(wake_us));
    if (const std::optional<std::uint64_t> index = receive(epoch_ + wake)) {
      accept(*index, now_us());
    } else {
      last_empty_poll_us_ = wake_us;
    }
    retire();
  }

  void require_alive() const {
    const double silence_us = last_empty_poll_us_ - silent_since_us_;
    if (feed_.sent() - answered_until_ >= kDeadAfter + samples_between_answers_ &&
        silence_us > patience_us_ && !link_.is_alive())
      fail_as_silent();
  }

  double next_deadline_us() {
    // Just past it, so that rounding cannot put the poll before the deadline.
    const auto deadline_us = [&] {
      return sent_us(ring_[watched_]) + settings_.deadline_us + 0.01;
    };
    for (watched_ = std::max(watched_, retired_); watched_ < feed_.sent(); ++watched_) {
      if (!ring_[watched_].answered && deadline_us() > last_empty_poll_us_) return deadline_us();
    }
    return std::numeric_limits<double>::infinity();
  }

  void accept(std::uint64_t index, double seen_us) {
    if (index >= feed_.sent()) return;
    feed_.to_bench(arrival_);
    if (index >= answered_until_) {
      feed_.apply_control(arrival_);
      if (index > answered_until_ && retired_ >= answered_until_) overtaken_us_ = now_us();
      answered_until_ = index + 1;
      trailing_ = feed_.sent() - answered_until_;
      silent_since_us_ = now_us();
    }
    Record& record = ring_[index];
    if (index < retired_ || record.answered) return;
    std::swap(record.answer, arrival_);
    record.answered = true;
    record.timing.round_trip_us = seen_us - sent_us(record);
    record.timing.unanswered_us = std::max(last_empty_poll_us_ - sent_us(record), 0.0);
    if (const double unseen_us = record.timing.round_trip_us - record.timing.unanswered_us;
        settings_.never_sleeps && unseen_us > kSpinUs)
      record.stalls.stalled_us = unseen_us;
    // The kernel's stamp holds even where the bench was not looking.
    if (const auto arrived = link_.stamps().arrived;
        arrived > record.sent_at && !std::isnan(seen_us)) {
      record.timing.unanswered_us = record.timing.round_trip_us =
          since_epoch_us(*arrived) - sent_us(record);
    }
  }

  /// Publishes, in order, the records that are answered or are no longer awaited.
  void retire() {
    for (; retired_ < feed_.sent(); ++retired_) {
      Record& record = ring_[retired_];
      if (record.answered) continue;
      const double waited_us = last_empty_poll_us_ - sent_us(record);
      const bool is_left_behind =
          retired_ < answered_until_ &&
          std::min(waited_us, last_empty_poll_us_ - overtaken_us_) >= kReorderUs;
      if (!is_left_behind && waited_us < patience_us_ &&
          feed_.sent() - retired_ < ring_.capacity() / 2)
        break;
      record.timing.unanswered_us = std::max(waited_us, 0.0);
    }
    ring_.publish(retired_);
  }

  [[noreturn]] void fail_as_silent() const {
    throw links::SampleUnanswered(link_.explain_silence(settings_.timeouts.answer_s));
  }

  SampleFeed& feed_;
  RecordRing& ring_;
  links::Link& link_;
  RealtimeSettings settings_;
  std::uint64_t samples_between_answers_;
  double patience_us_;
  links::Answer arrival_;
  Clock::time_point epoch_;

  std::uint64_t retired_ = 0;  // Samples before this one belong to the recorder.
  std::uint64_t watched_ = 0;  // Those before this one are answered, or were seen to be overdue.
  std::uint64_t answered_until_ = 0;  // No sample from this one on has been answered.
  std::uint64_t trailing_ = 0;        // How many more had been sent when the newest answer came.
  double last_due_us_ = 0;
  double last_sent_us_ = 0;
  double last_empty_poll_us_ = 0;
  double silent_since_us_ = 0;
  double overtaken_us_ = 0;  // When an answer skipped a sample, with no earlier one still awaited.
  double resumed_us_ = 0;
  std::uint64_t reset_by_ = 0;  // The faults that asked for the last reset.
};

}  // namespace

std::unique_ptr<Pacer> make_realtime_pacer(SampleFeed& feed, links::Link& link,
                                           const RealtimeSettings& settings) {
  return std::make_unique<RealtimePacer>(feed, link, settings);
}

}  // namespace hil
