#pragma once

#include "hil/record.hpp"
#include "hil/scoring/quantities.hpp"
#include "hil/scoring/series_score.hpp"

namespace hil {

/// Outputs whose names start so, and go on with one of reading_names(), belong to that reading.
inline constexpr std::string_view kPredicted = "predicted_";
inline constexpr std::string_view kInnovation = "innovation_";

/// SENSOR, or SENSOR_AXIS for each of several axes.
std::vector<std::string> reading_names(const std::string& sensor, std::size_t axes);

/// What the outputs that have no truth tell of a model: its innovations, and where its states end.
class ModelFitScores {
 public:
  ModelFitScores(const Plan& plan, const Quantities& quantities);

  /// For a record in the scored time that has an estimate.
  void add(const Record& record);
  void report(Metrics& metrics) const;

 private:
  struct Innovation {
    std::string name;
    std::size_t reading;
    std::size_t output;
    SeriesScore score{};
  };

  struct State {
    std::string name;
    std::size_t output;
    std::size_t variance;  // Its place in the covariance.
    std::optional<double> value{};
    std::optional<double> last_variance{};
  };

  std::vector<Innovation> innovations_;
  std::vector<State> states_;
};

}  // namespace hil
