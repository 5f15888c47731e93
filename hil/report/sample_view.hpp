#pragma once

#include "hil/report/envelope.hpp"
#include "hil/report/shown_estimate.hpp"
#include "hil/scoring/scorer.hpp"

namespace hil {

/// Decides which plots a run has, and turns each record into a row of their columns.
class SampleView {
 public:
  explicit SampleView(const Plan& plan);

  std::size_t columns() const { return row_.values.size(); }

  /// The scorer has just taken the record. The row lasts until the next call.
  const PlotRow& row_of(const Record& record, const Scorer& scorer);

  /// The plots and their series, the lanes of the timeline, and what else the page needs of the
  /// plan.
  Json layout() const;

  /// The series whose peaks may explain a metric.
  std::vector<std::size_t> columns_behind(std::string_view metric) const;

 private:
  struct Series {
    std::string label;
    std::string_view role;  ///< It picks the style.
    std::size_t column;
  };

  struct Panel {
    std::string_view kind;
    std::string subject;
    std::string title;
    std::string unit{};
    std::vector<Series> series{};
  };

  /// A column that shows one number of one of `estimates_`.
  struct Tap {
    std::size_t column;
    std::size_t estimate;
    std::size_t item;
    double ShownEstimate::Item::*number;
    bool is_size = false;
  };

  /// Four columns: a χ² value, its running mean, and its bounds.
  struct ChiSquared {
    std::size_t first_column = 0;
    double mean = 0;
    double count = 0;
  };

  std::size_t add_series(std::string label, std::string_view role);
  void add_taps(std::size_t item, double ShownEstimate::Item::*number);
  void add_estimate_panels(std::size_t item);
  void add_size_panel(std::size_t size);
  void add_reading_panels();
  ChiSquared add_chi_squared_panel(const std::string& subject, std::string title);
  void add_latency_panel();
  void add_requirement_panels();

  void put(std::size_t column, double value) { row_.values[column] = static_cast<float>(value); }
  void put_estimates(const Record& record, const Scorer& scorer);
  void put_chi_squared(ChiSquared& plot, double value, std::size_t degrees);
  void put_latency(const Record& record, Blame blame);

  Plan plan_;
  std::vector<ShownEstimate> estimates_;  // The target's, and then those that it is compared with.
  Quantities unanswered_;                 // Gives the truth of a sample that has no answer.
  std::vector<Panel> panels_;
  std::vector<Tap> taps_;
  std::vector<std::pair<std::size_t, std::size_t>>
      bands_;  // A column, and a row of the covariance.
  std::size_t first_reading_ = 0;
  std::size_t readings_ = 0;
  ChiSquared nees_;
  ChiSquared nis_;
  std::size_t first_latency_ = 0;
  std::size_t first_requirement_ = 0;              // The rest of the columns are theirs.
  std::vector<std::pair<double, double>> bounds_;  // By degrees of freedom, as they are met.
  PlotRow row_;
};

/// From when the sample was due until its answer came. NaN where none came.
double latency_us(const Record& record);

}  // namespace hil
