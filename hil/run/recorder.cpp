#include "hil/run/recorder.hpp"

#include <condition_variable>

#include "adapters/links/in_process_link.hpp"
#include "hil/run/scheduling.hpp"

namespace hil {
namespace {

constexpr std::chrono::microseconds kShortestNap(100);
constexpr std::chrono::microseconds kLongestNap(20'000);

/// The recorder handles this many records in less than a usual deadline.
constexpr std::uint64_t kUsualBatch = 128;

}  // namespace

Recorder::Recorder(RecordRing& ring, const std::vector<links::RunConfig>& compared,
                   Console& console, Scorer& scorer, RecordingWriter* recording,
                   std::function<void(const Record&)> on_record, RecorderExtras extras)
    : ring_(ring),
      console_(console),
      scorer_(scorer),
      recording_(recording),
      on_record_(std::move(on_record)),
      extras_(std::move(extras)) {
  for (const links::RunConfig& config : compared) {
    compared_.emplace_back(links::make_native_link())->start(config, {}, {});
  }
  if (extras_.is_inline) {
    ring_.when_full([this] { drain(); });
    return;
  }
  thread_ = std::jthread([this](const std::stop_token& stop) { serve(stop); });
}

// Each wake may hold up the timing thread or a target, so it sleeps until a batch is ready.
void Recorder::serve(const std::stop_token& stop) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any alarm;
  CoreAvoider avoider;
  for (auto nap = kShortestNap; !stop.stop_requested();) {
    avoider.avoid(ring_.timing_core());
    const std::optional<std::uint64_t> handled = drain();
    if (!handled) return;
    nap = std::clamp(*handled < kUsualBatch ? nap * 5 / 4 : nap / 2, kShortestNap, kLongestNap);
    alarm.wait_for(lock, stop, nap, [] { return false; });
  }
}

void Recorder::catch_up() {
  drain();
}

void Recorder::finish() {
  thread_ = {};
  drain();
  if (failure_) std::rethrow_exception(failure_);
}

std::optional<std::uint64_t> Recorder::drain() {
  constexpr std::uint64_t kBatch = 256;
  const std::scoped_lock lock(draining_);
  if (failure_) return std::nullopt;
  const std::uint64_t first = handled_;
  try {
    do {
      const std::uint64_t published = ring_.published();
      const std::uint64_t end = std::min(published, handled_ + kBatch);
      if (extras_.before_batch) extras_.before_batch();
      for (; handled_ < end; ++handled_) {
        if (!extras_.is_inline) ring_.fetch_ahead(handled_, published);
        handle(ring_[handled_]);
      }
      ring_.release(handled_);
      write_console_and_flush();
    } while (handled_ < ring_.published());
  } catch (...) {
    failure_ = std::current_exception();
    ring_.close();
    return std::nullopt;
  }
  return handled_ - first;
}

void Recorder::handle(Record& record) {
  for (std::size_t i = 0; i < compared_.size(); ++i) {
    links::Link& link = *compared_[i];
    link.exchange(extras_.to_compared ? extras_.to_compared(i, record.sample, link) : record.sample,
                  record.compared[i]);
  }
  if (extras_.watch != nullptr) record.stalls = extras_.watch->stalls_of(record);
  if (recording_ != nullptr) recording_->add(record);
  scorer_.add(record);
  if (extras_.report != nullptr) extras_.report->add(record, scorer_);
  if (on_record_) on_record_(record);
}

void Recorder::write_console_and_flush() {
  const std::vector<ConsoleLine> lines = console_.take();
  if (recording_ == nullptr) return;
  for (const ConsoleLine& line : lines) {
    recording_->add(line);
    if (extras_.report != nullptr) extras_.report->add(line);
  }
  if (const auto now = links::Clock::now(); now >= next_flush_) {
    recording_->flush();
    next_flush_ = now + std::chrono::milliseconds(400);
  }
}

}  // namespace hil
