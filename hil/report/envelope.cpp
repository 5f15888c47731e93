#include "hil/report/envelope.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <nlohmann/json.hpp>

namespace hil {
namespace {

static_assert(std::endian::native == std::endian::little);

/// With no padding, which browsers do without.
std::string base64_of(std::span<const float> values) {
  namespace iterators = boost::archive::iterators;
  using Digits = iterators::base64_from_binary<iterators::transform_width<const char*, 6, 8>>;
  const auto* bytes = reinterpret_cast<const char*>(values.data());
  std::string text((4 * values.size_bytes() + 2) / 3, ' ');
  std::copy(Digits(bytes), Digits(bytes + values.size_bytes()), text.begin());
  return text;
}

}  // namespace

// A comparison with NaN is false, so NaN changes nothing.
void Envelope::Bucket::include(std::span<const float> lows, std::span<const float> highs,
                               std::uint64_t more_faults, std::uint64_t more_flags) {
  float* const low = least.data();
  float* const high = largest.data();
#pragma omp simd
  for (std::size_t i = 0; i < lows.size(); ++i) {
    low[i] = lows[i] < low[i] ? lows[i] : low[i];
    high[i] = highs[i] > high[i] ? highs[i] : high[i];
  }
  faults |= more_faults;
  flags |= more_flags;
}

Envelope::Envelope(std::size_t columns, std::size_t most_buckets, std::uint64_t rows_per_bucket,
                   WhenFull when_full)
    : columns_(columns),
      most_buckets_(most_buckets / 2 * 2),
      rows_per_bucket_(rows_per_bucket),
      when_full_(when_full) {}

void Envelope::add(const PlotRow& row) {
  if (room_ == 0) open_bucket();
  buckets_.back().include(row.values, row.values, row.faults, row.flags);
  --room_;
  ++rows_;
}

void Envelope::open_bucket() {
  if (buckets_.size() == most_buckets_) make_room();
  buckets_.push_back({std::vector(columns_, HUGE_VALF), std::vector(columns_, -HUGE_VALF)});
  room_ = rows_per_bucket_;
}

void Envelope::make_room() {
  const std::size_t half = most_buckets_ / 2;
  if (when_full_ == WhenFull::kForgetOlderHalf) {
    buckets_.erase(buckets_.begin(), buckets_.begin() + static_cast<std::ptrdiff_t>(half));
    first_row_ += half * rows_per_bucket_;
    return;
  }
  for (std::size_t i = 0; i < half; ++i) {
    const Bucket& later = buckets_[2 * i + 1];
    buckets_[2 * i].include(later.least, later.largest, later.faults, later.flags);
    std::swap(buckets_[i], buckets_[2 * i]);
  }
  buckets_.resize(half);
  rows_per_bucket_ *= 2;
}

Json Envelope::column_json(std::size_t column) const {
  std::vector<float> values;
  bool has_any = false;
  for (const Bucket& bucket : buckets_) {
    has_any = has_any || bucket.least[column] <= bucket.largest[column];
    values.push_back(bucket.least[column]);
    if (rows_per_bucket_ > 1) values.push_back(bucket.largest[column]);
  }
  return has_any ? Json(base64_of(values)) : Json();
}

Json Envelope::bits_json(std::uint64_t Bucket::*bits) const {
  std::uint64_t ever = 0;
  for (const Bucket& bucket : buckets_) ever |= bucket.*bits;
  Json all = Json::array();
  for (unsigned bit = 0; std::cmp_less(bit, std::bit_width(ever)); ++bit) {
    std::string marks;
    for (const Bucket& bucket : buckets_) marks += ((bucket.*bits >> bit) & 1U) != 0 ? '1' : '0';
    all.push_back(((ever >> bit) & 1U) != 0 ? Json(marks) : Json());
  }
  return all;
}

Json Envelope::to_json() const {
  Json columns = Json::array();
  for (std::size_t column = 0; column < columns_; ++column) columns.push_back(column_json(column));
  return {{"first_row", first_row_},
          {"rows", rows_},
          {"rows_per_bucket", rows_per_bucket_},
          {"buckets", buckets_.size()},
          {"columns", std::move(columns)},
          {"faults", bits_json(&Bucket::faults)},
          {"flags", bits_json(&Bucket::flags)}};
}

}  // namespace hil
