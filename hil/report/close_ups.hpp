#pragma once

#include <map>

#include "hil/report/envelope.hpp"

namespace hil {

/// Every row around a few moments of a run, in constant memory. Which of them matter is known only
/// at the end, so each is kept under a key, and a later moment with that key takes its place.
class CloseUps {
 public:
  using Key = std::size_t;

  /// Each has `reach` rows on either side of its moment.
  CloseUps(std::size_t columns, std::size_t reach);

  void add(const PlotRow& row, double time_s);

  /// The last row is the moment. A new key is ignored once there are `most` moments.
  void mark(Key key, std::size_t most = 64);

  /// A list of envelopes with a bucket for each row, for the first `most` moments that lie apart.
  Json to_json(std::span<const Key> keys, std::size_t most) const;

 private:
  /// Row n is in the place n modulo the length.
  struct Ring {
    std::vector<float> values;
    std::vector<double> times_s;
    std::vector<std::array<std::uint64_t, 2>> bits;
    std::uint64_t rows = 0;
  };

  struct Moment {
    std::uint64_t row = 0;
    Ring around{};  // Copied once the rows after it have come.
  };

  Json json_of(const Moment& moment) const;

  std::size_t columns_;
  std::size_t reach_;
  Ring latest_;
  std::map<Key, Moment> moments_;
  std::uint64_t next_due_ = UINT64_MAX;  // No moment is complete before this many rows.
};

}  // namespace hil
