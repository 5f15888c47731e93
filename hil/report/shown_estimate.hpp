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

  /// The sizes of errors that have several axes, as the metrics take them. Only `error` is set.
  const std::vector<Item>& sizes() const { return sizes_; }

 private:
  void add_vector_sizes(const std::string& name, std::span<const std::string_view, 3> names);
  void add_orientation_sizes(const Quantities& quantities);

  std::vector<sim::ErrorRow> rows_;
  std::vector<Item> items_;
  std::vector<Item> sizes_;
  std::vector<std::vector<std::size_t>>
      axes_of_sizes_;                       // For the first of them, which are lengths.
  std::optional<std::size_t> orientation_;  // The channel of the rest.
};

}  // namespace hil
