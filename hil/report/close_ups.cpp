#include "hil/report/close_ups.hpp"

#include <algorithm>

#include <nlohmann/json.hpp>

namespace hil {

CloseUps::CloseUps(std::size_t columns, std::size_t reach) : columns_(columns), reach_(reach) {
  latest_.times_s.resize(2 * reach + 1);
  latest_.bits.resize(latest_.times_s.size());
  latest_.values.resize(latest_.times_s.size() * columns);
}

void CloseUps::add(const PlotRow& row, double time_s) {
  const std::size_t place = latest_.rows++ % latest_.times_s.size();
  std::ranges::copy(row.values, &latest_.values[place * columns_]);
  latest_.times_s[place] = time_s;
  latest_.bits[place] = {row.faults, row.flags};
  if (latest_.rows < next_due_) return;
  next_due_ = UINT64_MAX;
  for (auto& [key, moment] : moments_) {
    const std::uint64_t due = moment.row + reach_ + 1;
    if (due == latest_.rows) moment.around = latest_;
    if (due > latest_.rows) next_due_ = std::min(next_due_, due);
  }
}

void CloseUps::mark(Key key, std::size_t most) {
  if (moments_.size() >= most && !moments_.contains(key)) return;
  moments_[key].row = latest_.rows - 1;
  next_due_ = std::min(next_due_, latest_.rows + reach_);
}

Json CloseUps::json_of(const Moment& moment) const {
  const Ring& ring = moment.row + reach_ < latest_.rows ? moment.around : latest_;
  const std::size_t length = ring.times_s.size();
  Envelope envelope(columns_, length + 1, 1, Envelope::WhenFull::kWidenBuckets);
  for (std::uint64_t row = ring.rows - std::min(ring.rows, length); row < ring.rows; ++row) {
    const std::size_t place = row % length;
    const auto values = std::span(ring.values).subspan(place * columns_, columns_);
    envelope.add({{values.begin(), values.end()}, ring.bits[place][0], ring.bits[place][1]},
                 ring.times_s[place]);
  }
  return envelope.to_json();
}

Json CloseUps::to_json(std::span<const Key> keys, std::size_t most) const {
  Json list = Json::array();
  std::vector<std::uint64_t> shown;
  for (const Key key : keys) {
    const auto found = moments_.find(key);
    if (found == moments_.end() || shown.size() == most) continue;
    const std::uint64_t row = found->second.row;
    const auto is_near = [&](std::uint64_t other) {
      return std::max(row, other) - std::min(row, other) <= reach_ / 2;
    };
    if (std::ranges::any_of(shown, is_near)) continue;
    shown.push_back(row);
    list.push_back(json_of(found->second));
  }
  return list;
}

}  // namespace hil
