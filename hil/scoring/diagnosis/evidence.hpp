#pragma once

#include "hil/plan/parts.hpp"
#include "hil/scoring/diagnosis/position_lags.hpp"

namespace hil::diagnosis {

/// Rows of one width, in one block of memory.
class Rows {
 public:
  explicit Rows(std::size_t width) : width_(width) {}

  std::size_t size() const { return width_ == 0 ? 0 : values_.size() / width_; }
  std::span<const double> operator[](std::size_t row) const {
    return {&values_[row * width_], width_};
  }

  /// A row may come in several parts.
  void append(std::span<const double> part) {
    values_.insert(values_.end(), part.begin(), part.end());
  }

 private:
  std::size_t width_;
  std::vector<double> values_;
};

/// Picks about `wanted` of `count` samples: one from each equal share, at a place within it that
/// varies, so that no periodic signal is always met at the same phase.
class SamplePicker {
 public:
  SamplePicker(double count, std::size_t wanted)
      : share_(std::max(count / static_cast<double>(wanted), 1.0)), most_(2 * wanted) {}

  /// Call it for each sample. A pick that falls on one that is not usable goes to the next that is.
  bool next(bool is_usable);

 private:
  double share_;
  std::size_t most_;
  double seen_ = 0;
  double next_pick_ = 0;
  std::size_t picked_ = 0;
};

/// What a diagnosis needs of a run: a few thousand of its estimates, spread evenly, each with its
/// truth. That takes about 2 MB, however long the run is.
class Evidence {
 public:
  /// Each row of these has the outputs, and then the truth at one or more times.
  struct Tables {
    Rows scored;  ///< With the truth at the estimate's time, and then the last readings.
    Rows lagged;  ///< Fewer scored ones, with the truth at each of lags() before.

    /// Three rows in turn are estimates some 20 ms apart. Each ends in the time, and the angles
    /// that the first gyroscope's readings have added up to.
    Rows turning;
  };

  explicit Evidence(const PlanParts& plan);

  void add(const Record& record, bool has_estimate);

  const Tables& tables() const { return tables_; }

  /// In samples, rising from zero.
  const std::vector<std::size_t>& lags() const { return lags_; }

  const PositionLags& position_lags() const { return position_lags_; }

  /// The name of that gyroscope, if there is one.
  const std::optional<std::string>& gyroscope() const { return gyroscope_; }

 private:
  void add_lagged(const Record& record);
  void follow_gyroscope(const Record& record, bool has_estimate);

  ScoredTime scored_time_;
  std::vector<std::size_t> lags_;
  PositionLags position_lags_;
  Tables tables_;
  SamplePicker scored_picker_;
  SamplePicker lagged_picker_;
  SamplePicker turning_picker_;

  std::vector<double> recent_truths_;  // A ring of rows, by the count of samples.
  std::vector<double> last_readings_;  // Few of the picked samples have a slow sensor's.
  std::uint64_t samples_ = 0;

  std::optional<std::string> gyroscope_;
  std::size_t gyroscope_place_ = 0;
  std::array<double, 4> time_and_angles_{};
  double last_mark_s_ = -1;
  int marks_left_ = 0;  // Of the three rows that are being taken.
};

}  // namespace hil::diagnosis
