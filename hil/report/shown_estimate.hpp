#pragma once

#include "estimator/filters/constants.hpp"
#include "hil/scoring/quantities.hpp"

namespace hil {

/// An estimate as a person reads it: an orientation is Euler angles in degrees. The items lie
/// as the rows of the covariance do.
class ShownEstimate {
 public:
  struct Item {
    std::string name;
    std::string error_title;
    bool has_truth = false;
    bool is_angle = false;  ///< Of an orientation.
    double estimate = 0;
    double truth = 0;
    double error = 0;
    std::string unit{};  ///< Empty where it is not known.
  };

  static constexpr double kDegrees = filters::kDegreesPerRadian;

  explicit ShownEstimate(const Quantities& quantities);

  void update(const Quantities& quantities);
  const std::vector<Item>& items() const { return items_; }

 private:
  std::vector<sim::ErrorRow> rows_;
  std::vector<Item> items_;
};

}  // namespace hil
