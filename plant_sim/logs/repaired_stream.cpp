#include "plant_sim/logs/repaired_stream.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "plant_sim/logs/text/table.hpp"

namespace hil::sim {
namespace {

constexpr std::size_t kLongestStall = 8192;  // Stamps of whole seconds, at up to 8 kHz.
constexpr std::size_t kMostStepsBack = 64;
constexpr std::size_t kFewStepsBack = 3;
constexpr long double kLongestStep = 3;  // In usual steps. A longer one is a gap.

void count(RepairCount& repair, const std::string& place) {
  if (repair.count++ == 0) repair.first_place = place;
}

bool are_same(std::span<const double> one, std::span<const double> other) {
  return std::ranges::equal(
      one, other, [](double a, double b) { return a == b || (std::isnan(a) && std::isnan(b)); });
}

}  // namespace

RepairedStream::RepairedStream(const Track& track)
    : file_(track.file),
      clock_(track.clock),
      stream_(track.log->read({track.selection})),
      unwrapper_(track.clock.wraps_at) {
  last_read_.written = NAN;
}

const RepairedStream::Entry* RepairedStream::next() {
  const bool has_one_part = clock_.part != Clock::kOnlyPart && clock_.part != Clock::kAllParts;
  while (!(has_one_part && part_ > clock_.part) && pop()) {
    if (current_.starts_part && clock_.part == Clock::kOnlyPart) refuse_restart();
    if (has_one_part && part_ != clock_.part) continue;
    if (entries_++ == 0) first_place_ = current_.place;
    if (current_.has_wrapped) count(repairs_.wraps, current_.place);
    if (current_.repair != nullptr) count(repairs_.*current_.repair, current_.place);
    return &current_;
  }
  if (has_one_part && part_ < clock_.part) {
    throw PlantError(fmt::format(R"({}: "part" is {}, but the log has only {})", file_.string(),
                                 clock_.part, part_));
  }
  return nullptr;
}

void RepairedStream::require_few_repairs() const {
  require_few_skipped_lines(*stream_);
  const auto& [reordered, first_place] = repairs_.reordered;
  const double share = static_cast<double>(reordered) / static_cast<double>(entries_);
  if (reordered <= 1 || share <= clock_.most_reordered) return;
  throw PlantError(fmt::format(
      R"({}: {}: time steps back, as it does in {} of {} entries. If the rows are of several )"
      R"(sensors, pick each one's with "where". Else accept this with "max_reordered": {:g})",
      file_.string(), first_place, reordered, entries_, std::ceil(100 * share) / 100));
}

/// Reads on as far as that entry.
bool RepairedStream::has(std::size_t index) {
  while (ahead_.size() <= index && !is_at_end_) {
    const LogEntry* entry = stream_->next();
    is_at_end_ = entry == nullptr;
    if (is_at_end_) break;
    const long double written = clock_.column ? entry->values[*clock_.column] : entry->time_s;
    if (!std::isfinite(written)) continue;
    if (clock_.holds_readings) {
      if (written == last_read_.written && are_same(entry->values, last_read_.values)) continue;
      last_read_.written = written;
      last_read_.values.assign(entry->values.begin(), entry->values.end());
    }
    const auto [ticks, has_wrapped] = unwrapper_.unwrap(written);
    ahead_.push_back({ticks + shift_,
                      written,
                      stream_->place(),
                      {entry->values.begin(), entry->values.end()},
                      has_wrapped});
  }
  return index < ahead_.size();
}

bool RepairedStream::pop() {
  if (!has(0)) return false;
  if (ahead_.front().starts_part) start_part();
  if (settled_ == 0) settle_front();
  current_ = std::move(ahead_.front());
  ahead_.pop_front();
  --settled_;
  if (last_ticks_) {
    const long double step = current_.ticks - *last_ticks_;
    if (!(step > 0))
      fail(current_, "time does not advance, and its stamps are too large to repair");
    const long double clipped = std::min(step, kLongestStep * usual_step_);
    usual_step_ = usual_step_ > 0 ? usual_step_ + (clipped - usual_step_) / 16 : step;
  }
  last_ticks_ = current_.ticks;
  return true;
}

void RepairedStream::settle_front() {
  settled_ = 1;
  if (!clock_.is_repaired) return;
  mend_spike();
  Stall stall = find_stall(0);
  if (stall.steps_back > 0 && !is_stray(stall)) {
    ahead_[stall.first_step_back].starts_part = true;
    stall = {.size = stall.first_step_back};
  }
  if (stall.size > 1) spread(stall);
  settled_ = stall.size;
}

/// One stamp lies far ahead, and those after it go on from the one before.
void RepairedStream::mend_spike() {
  Entry& spike = ahead_.front();
  if (!last_ticks_ || !has(1) || ahead_[1].ticks >= spike.ticks) return;
  const long double after = ahead_[1].ticks;
  const bool is_far = usual_step_ > 0 && spike.ticks - after > kLongestStep * usual_step_;
  if (after <= *last_ticks_ || !(has(2) ? ahead_[2].ticks < spike.ticks : is_far)) return;
  spike.ticks = (*last_ticks_ + after) / 2;
  spike.repair = &TimeRepairs::reordered;
}

RepairedStream::Stall RepairedStream::find_stall(std::size_t first) {
  Stall stall;
  const long double start = ahead_[first].ticks;
  for (long double latest = start; stall.steps_back <= kMostStepsBack && has(first + stall.size);
       ++stall.size) {
    const long double ticks = ahead_[first + stall.size].ticks;
    if (ticks > latest + clock_.burst_ticks) {
      stall.next_ticks = ticks;
      break;
    }
    latest = std::max(latest, ticks);
    if (ticks < start && stall.steps_back++ == 0) stall.first_step_back = stall.size;
    if (stall.size == kLongestStall) {
      fail(ahead_[first],
           fmt::format(R"(time does not advance in {} entries. Give another "time", or none and )"
                       R"(a "rate_hz")",
                       kLongestStall));
    }
  }
  return stall;
}

/// Whether the steps back are wrong stamps on a clock that runs on, and no clock that was set back.
bool RepairedStream::is_stray(const Stall& stall) const {
  const long double start = ahead_.front().ticks;
  if (!stall.next_ticks) {
    constexpr std::uint64_t kEntriesToTrust = 8;
    return stall.steps_back <= kFewStepsBack && entries_ >= kEntriesToTrust &&
           start - ahead_[stall.first_step_back].ticks <= kLongestStep * usual_step_;
  }
  const long double step = (*stall.next_ticks - start) / static_cast<long double>(stall.size);
  return stall.steps_back <= kFewStepsBack || (usual_step_ > 0 && step > usual_step_ / 2);
}

void RepairedStream::spread(const Stall& stall) {
  const long double written = ahead_.front().ticks;
  const auto size = static_cast<long double>(stall.size);
  long double start = written;
  long double step = stall.next_ticks ? (*stall.next_ticks - start) / size : usual_step_;
  if (usual_step_ > 0 && step > kLongestStep * usual_step_) step = usual_step_;
  // A burst that ends a pause, with no pause after it, was taken during that pause.
  if (last_ticks_ && stall.next_ticks && step < clock_.burst_ticks &&
      start - *last_ticks_ > size * clock_.burst_ticks) {
    step = (*stall.next_ticks - *last_ticks_) / (size + 1);
    ahead_.front().ticks = start = *last_ticks_ + step;
  }
  if (!last_ticks_ && stall.next_ticks) {
    // A log may start late in a tick of a coarse clock, which the next tick's entries show.
    const Stall next = find_stall(stall.size);
    if (next.next_ticks && next.steps_back == 0 && next.size > stall.size + 1) {
      step = std::min(step,
                      (*next.next_ticks - *stall.next_ticks) / static_cast<long double>(next.size));
      ahead_.front().ticks = start = *stall.next_ticks - size * step;
    }
  }
  if (step == 0)
    fail(ahead_[1], R"(time does not advance. Give another "time", or none and a "rate_hz")");
  for (std::size_t i = 1; i < stall.size; ++i) {
    ahead_[i].repair = ahead_[i].ticks < written ? &TimeRepairs::reordered : &TimeRepairs::repeated;
    ahead_[i].ticks = start + static_cast<long double>(i) * step;
  }
}

void RepairedStream::start_part() {
  ++part_;
  place_before_part_ = current_.place;
  written_before_part_ = current_.written;
  if (clock_.part != Clock::kAllParts || usual_step_ == 0) {
    if (clock_.part == Clock::kAllParts)
      fail(ahead_.front(), R"(time does not advance, and the first part is too short to join)");
    last_ticks_.reset();
    return;
  }
  const long double shift = *last_ticks_ + usual_step_ - ahead_.front().ticks;
  shift_ += shift;
  for (Entry& entry : ahead_) entry.ticks += shift;
  ahead_.front().repair = &TimeRepairs::restarts;
}

void RepairedStream::refuse_restart() {
  constexpr std::size_t kMostPartsListed = 5;
  const std::string cause =
      fmt::format("{}: {}: time does not advance: {:.18g} follows {:.18g}, as after a reset",
                  file_.string(), current_.place, current_.written, written_before_part_);
  std::string parts = fmt::format("Part 1 is from {} to {}", first_place_, place_before_part_);
  for (bool has_more = true; has_more;) {
    const std::size_t part = part_;
    if (part > kMostPartsListed) {
      parts += ", and more follow";
      break;
    }
    const std::string first = current_.place;
    while (has_more && part_ == part) has_more = pop();
    parts += fmt::format(", {}part {} from {} to {}", has_more ? "" : "and ", part, first,
                         has_more ? place_before_part_ : current_.place);
  }
  throw ClockRestarts(fmt::format(
      R"({}. {}. Pick one, as with "part": 2, or join them with "part": "all")", cause, parts));
}

void RepairedStream::fail(const Entry& entry, std::string_view cause) const {
  throw PlantError(fmt::format("{}: {}: {}", file_.string(), entry.place, cause));
}

}  // namespace hil::sim
