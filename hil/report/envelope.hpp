#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "hil/json/json.hpp"

namespace hil {

/// What the plots show of one sample.
struct PlotRow {
  std::vector<float> values;  ///< NaN where a column has none.
  std::uint64_t faults = 0;   ///< Bit i: fault i was on.
  std::uint64_t flags = 0;    ///< Bit i: lane i of the timeline is marked.
};

/// Any number of rows in constant memory: of each bucket of rows it keeps the least and the largest
/// value in each column, with their times. So a spike of one sample still shows, where it was.
class Envelope {
 public:
  enum class WhenFull { kWidenBuckets, kForgetOlderHalf };

  Envelope(std::size_t columns, std::size_t most_buckets, std::uint64_t rows_per_bucket,
           WhenFull when_full);

  void add(const PlotRow& row, double time_s);
  void add(const PlotRow& row) { add(row, static_cast<double>(rows_)); }

  /// Each column is base64 of little-endian floats, or null if it is empty: one for each bucket of
  /// a single row, and else its least and its largest. Each bit is a text of 0 and 1, or null.
  ///
  /// "spans" has each bucket's first and last time as doubles. "places" has a list for each column
  /// of wide buckets, which says where in its span each value lies, from 0 to 65535.
  Json to_json() const;

 private:
  struct Bucket {
    std::vector<float> least;
    std::vector<float> largest;
    std::vector<float> least_at_s;  // These two count from first_s.
    std::vector<float> largest_at_s;
    double first_s = 0;
    double last_s = 0;
    std::uint64_t faults = 0;
    std::uint64_t flags = 0;

    void include(const PlotRow& row, double time_s);
    void include(const Bucket& later);
  };

  void open_bucket(double time_s);
  void make_room();
  Json column_json(std::size_t column) const;
  Json places_json(std::size_t column) const;
  Json bits_json(std::uint64_t Bucket::*bits) const;

  std::size_t columns_;
  std::size_t most_buckets_;  // Even.
  std::uint64_t rows_per_bucket_;
  WhenFull when_full_;
  std::vector<Bucket> buckets_;
  std::uint64_t first_row_ = 0;
  std::uint64_t rows_ = 0;
  std::uint64_t room_ = 0;  // For rows, in the last bucket.
};

}  // namespace hil
