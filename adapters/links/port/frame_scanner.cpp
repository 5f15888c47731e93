#include "adapters/links/port/frame_scanner.hpp"

#include <utility>

namespace hil::links {

FrameScanner::FrameScanner(Matcher match, StraySink on_stray)
    : match_(std::move(match)), on_stray_(std::move(on_stray)) {
  buffer_.reserve(1 << 17);  // Twice the longest read.
}

void FrameScanner::add(Bytes bytes, bool is_final) {
  if (std::exchange(is_final_, is_final)) previous_.reset();
  buffer_.erase(buffer_.begin(), buffer_.begin() + static_cast<std::ptrdiff_t>(start_));
  start_ = 0;
  buffer_.insert(buffer_.end(), bytes.begin(), bytes.end());
}

Bytes FrameScanner::next() {
  while (is_waiting()) {
    const Match match = match_at(start_);
    if (match.kind == Match::Kind::kPartial && !is_final_) break;
    if (match.kind == Match::Kind::kWhole && match.size > 0) {
      previous_.reset();
      return Bytes(buffer_).subspan(std::exchange(start_, start_ + match.size), match.size);
    }
    corrupt_frames_ += match.kind == Match::Kind::kCorrupt;
    skip_byte();
  }
  return {};
}

void FrameScanner::skip_false_start() {
  for (std::size_t place = start_ + 1; place < buffer_.size(); ++place) {
    if (match_at(place).kind != Match::Kind::kWhole) continue;
    while (start_ < place) skip_byte();
    return;
  }
}

Match FrameScanner::match_at(std::size_t place) const {
  return match_(
      {Bytes(buffer_).subspan(place), is_final_, place == start_ ? previous_ : buffer_[place - 1]});
}

void FrameScanner::skip_byte() {
  previous_ = buffer_[start_++];
  on_stray_(*previous_);
}

}  // namespace hil::links
