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
template <typename Number>
std::string base64_of(const std::vector<Number>& numbers) {
  const std::span values(numbers);
  namespace iterators = boost::archive::iterators;
  using Digits = iterators::base64_from_binary<iterators::transform_width<const char*, 6, 8>>;
  const auto* bytes = reinterpret_cast<const char*>(values.data());
  std::string text((4 * values.size_bytes() + 2) / 3, ' ');
  std::copy(Digits(bytes), Digits(bytes + values.size_bytes()), text.begin());
  return text;
}

}  // namespace

// A comparison with NaN is false, so NaN changes nothing.
void Envelope::Bucket::include(const PlotRow& row, double time_s) {
  const auto at_s = static_cast<float>(time_s - first_s);
  const auto keep = [&](float* kept, float* kept_at_s, auto is_past) {
    const float* const values = row.values.data();
#pragma omp simd
    for (std::size_t i = 0; i < least.size(); ++i) {
      const float value = values[i];
      const float before = kept[i];
      const float before_at_s = kept_at_s[i];
      kept[i] = is_past(value, before) ? value : before;
      kept_at_s[i] = is_past(value, before) ? at_s : before_at_s;
    }
  };
  keep(least.data(), least_at_s.data(), std::less());
  keep(largest.data(), largest_at_s.data(), std::greater());
  last_s = time_s;
  faults |= row.faults;
  flags |= row.flags;
}

void Envelope::Bucket::include(const Bucket& later) {
  const auto shift_s = static_cast<float>(later.first_s - first_s);
  for (std::size_t i = 0; i < least.size(); ++i) {
    if (later.least[i] < least[i]) least_at_s[i] = later.least_at_s[i] + shift_s;
    if (later.largest[i] > largest[i]) largest_at_s[i] = later.largest_at_s[i] + shift_s;
    least[i] = std::min(least[i], later.least[i]);
    largest[i] = std::max(largest[i], later.largest[i]);
  }
  last_s = later.last_s;
  faults |= later.faults;
  flags |= later.flags;
}

Envelope::Envelope(std::size_t columns, std::size_t most_buckets, std::uint64_t rows_per_bucket,
                   WhenFull when_full)
    : columns_(columns),
      most_buckets_(most_buckets / 2 * 2),
      rows_per_bucket_(rows_per_bucket),
      when_full_(when_full) {}

void Envelope::add(const PlotRow& row, double time_s) {
  if (room_ == 0) open_bucket(time_s);
  buckets_.back().include(row, time_s);
  --room_;
  ++rows_;
}

void Envelope::open_bucket(double time_s) {
  if (buckets_.size() == most_buckets_) make_room();
  buckets_.push_back({std::vector(columns_, HUGE_VALF), std::vector(columns_, -HUGE_VALF),
                      std::vector<float>(columns_), std::vector<float>(columns_), time_s});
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
    buckets_[2 * i].include(buckets_[2 * i + 1]);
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

Json Envelope::places_json(std::size_t column) const {
  std::vector<std::uint16_t> places;
  for (const Bucket& bucket : buckets_) {
    for (const float at_s : {bucket.least_at_s[column], bucket.largest_at_s[column]}) {
      const double share = at_s / (bucket.last_s - bucket.first_s);
      places.push_back(
          share > 0 ? static_cast<std::uint16_t>(std::lround(std::min(share, 1.0) * UINT16_MAX))
                    : 0);
    }
  }
  return base64_of(places);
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
  Json places = Json::array();
  for (std::size_t column = 0; column < columns_; ++column) {
    columns.push_back(column_json(column));
    if (rows_per_bucket_ > 1)
      places.push_back(columns.back().is_null() ? Json() : places_json(column));
  }
  std::vector<double> spans;
  for (const Bucket& bucket : buckets_) spans.insert(spans.end(), {bucket.first_s, bucket.last_s});
  return {{"first_row", first_row_},
          {"rows", rows_},
          {"rows_per_bucket", rows_per_bucket_},
          {"buckets", buckets_.size()},
          {"columns", std::move(columns)},
          {"spans", base64_of(spans)},
          {"places", std::move(places)},
          {"faults", bits_json(&Bucket::faults)},
          {"flags", bits_json(&Bucket::flags)}};
}

}  // namespace hil
