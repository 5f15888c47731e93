#include "hil/report/shown_estimate.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/format.h>

namespace hil {
namespace {

using sim::Channel;

double shown_value(const Channel& channel, std::span<const double> row) {
  const double value = row[channel.parts.front().place];
  return channel.kind == Channel::Kind::kAngle ? sim::wrapped(value) : value;
}

}  // namespace

ShownEstimate::ShownEstimate(const Quantities& quantities)
    : rows_(sim::error_rows(quantities.channels())) {
  constexpr std::array kRotationErrors{"Error about the world's x", "Error about the world's y",
                                       "Error of heading"};
  for (const auto& [index, element] : rows_) {
    const Channel& channel = quantities.channels()[index];
    const bool is_angle = channel.kind == Channel::Kind::kOrientation;
    const std::string name(is_angle ? sim::kEulerNames.at(element) : channel.name);
    items_.push_back(
        {.name = name,
         .error_title = channel.is_quaternion() ? kRotationErrors.at(element) : "Error of " + name,
         .has_truth = quantities.has_truth(channel),
         .is_angle = is_angle,
         .unit = std::string(is_angle ? "degrees" : channel.unit())});
  }
  add_vector_sizes("position", sim::kPositionNames);
  add_vector_sizes("velocity", sim::kVelocityNames);
  add_orientation_sizes(quantities);
}

void ShownEstimate::add_vector_sizes(const std::string& name,
                                     std::span<const std::string_view, 3> names) {
  std::vector<std::size_t> axes;
  for (const std::string_view axis : names) {
    const auto item = std::ranges::find(items_, axis, &Item::name);
    if (item == items_.end() || !item->has_truth) return;
    axes.push_back(static_cast<std::size_t>(item - items_.begin()));
    if (axes.size() == 1) continue;
    const bool is_level = axes.size() == 2;
    sizes_.push_back({.name = is_level ? name + ".horizontal" : name,
                      .error_title = is_level ? fmt::format("Error of {} and {} (horizontal)",
                                                            names[0], names[1])
                                              : "Error of " + name,
                      .unit = item->unit});
    axes_of_sizes_.push_back(axes);
  }
}

void ShownEstimate::add_orientation_sizes(const Quantities& quantities) {
  const std::vector<Channel>& channels = quantities.channels();
  const auto found = std::ranges::find(channels, Channel::Kind::kOrientation, &Channel::kind);
  if (found == channels.end() || !quantities.has_truth(*found)) return;
  orientation_ = found - channels.begin();
  sizes_.push_back(
      {.name = "orientation", .error_title = "Error of orientation", .unit = "degrees"});
  sizes_.push_back({.name = "orientation.inclination",
                    .error_title = "Error of inclination",
                    .unit = "degrees"});
}

void ShownEstimate::update(const Quantities& quantities) {
  sim::EulerAngles estimates{};
  sim::EulerAngles truths{};
  std::optional<std::size_t> shown;  // The channel that those two are of.
  for (Item* next = items_.data(); const auto& [index, element] : rows_) {
    const Channel& channel = quantities.channels()[index];
    const double error = quantities.errors()[index].difference[element];
    Item& item = *next++;
    if (!item.is_angle) {
      item.estimate = shown_value(channel, quantities.estimates());
      item.truth = shown_value(channel, quantities.truths());
      item.error = error;
      continue;
    }
    if (std::exchange(shown, index) != index) {
      estimates = sim::euler_angles(channel.rotation(quantities.estimates()));
      truths = sim::euler_angles(channel.rotation(quantities.truths()));
    }
    item.estimate = kDegrees * estimates[element];
    item.truth = kDegrees * truths[element];
    item.error = kDegrees * error;
  }

  Item* size = sizes_.data();
  for (const std::vector<std::size_t>& axes : axes_of_sizes_) {
    double squares = 0;
    for (const std::size_t axis : axes) squares += items_[axis].error * items_[axis].error;
    (size++)->error = std::sqrt(squares);
  }
  if (!orientation_) return;
  const Channel& channel = quantities.channels()[*orientation_];
  size[0].error = kDegrees * quantities.errors()[*orientation_].distance;
  size[1].error = kDegrees * sim::inclination_angle(
                                 sim::rotation_between(channel.rotation(quantities.estimates()),
                                                       channel.rotation(quantities.truths())));
}

}  // namespace hil
