#include "hil/run/record_ring.hpp"

#include <sched.h>

#include <algorithm>
#include <bit>
#include <thread>

#include "estimator/filters/processor.hpp"

namespace hil {
namespace {

std::size_t bytes_of(const Record& record) {
  std::size_t values =
      record.truth.size() + record.sample.readings.size() + record.sample.inputs.size();
  const auto count = [&](const links::Answer& answer) {
    values += answer.outputs.size() + answer.covariance.capacity();
  };
  count(record.answer);
  std::ranges::for_each(record.compared, count);
  return sizeof record + values * sizeof(double);
}

}  // namespace

RecordRing::RecordRing(const Plan& plan, bool room_for_covariance, double patience_s,
                       double slack) {
  constexpr std::size_t kMostBytes = 32 << 20;
  const double in_flight = plan.mode == Mode::kRealtime ? 2 * patience_s * plan.rate_hz : 0;
  const double wanted = std::min({in_flight + slack, 2 * static_cast<double>(plan.samples), 1e9});
  const std::size_t affordable = kMostBytes / bytes_of(blank_record(plan, room_for_covariance));
  slots_.resize(std::max<std::size_t>(
      std::min(std::bit_ceil(static_cast<std::size_t>(wanted)), std::bit_floor(affordable)), 4));
  for (Record& slot : slots_) slot = blank_record(plan, room_for_covariance);
}

void RecordRing::fetch_ahead(std::uint64_t index, std::uint64_t end) const {
  // First the record, and later what it points to.
  if (index + 8 >= end) return;
  const auto* further = reinterpret_cast<const char*>(&slots_[(index + 8) & (slots_.size() - 1)]);
  for (std::size_t offset = 0; offset < sizeof(Record); offset += kCacheLine)
    filters::processor::prefetch_for_writing(further + offset);
  const Record& nearer = slots_[(index + 4) & (slots_.size() - 1)];
  for (const std::vector<double>* values : {&nearer.truth, &nearer.sample.readings,
                                            &nearer.answer.outputs, &nearer.answer.covariance}) {
    if (values->empty()) continue;
    filters::processor::prefetch_for_writing(&values->front());
    filters::processor::prefetch_for_writing(&values->back());
  }
}

void RecordRing::note_timing_core() {
  if (const int core = ::sched_getcpu(); core != timing_core_) timing_core_ = core;
}

bool RecordRing::claim(std::uint64_t index) {
  while (!is_closed_ && index - released_.load(std::memory_order_acquire) >= slots_.size()) {
    if (drain_) {
      drain_();
    } else {
      std::this_thread::sleep_for(std::chrono::microseconds(100));
    }
  }
  if (!drain_) fetch_ahead(index, released_.load(std::memory_order_acquire) + slots_.size());
  return !is_closed_;
}

}  // namespace hil
