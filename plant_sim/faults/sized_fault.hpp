#pragma once

#include <tuple>

#include "plant_sim/faults/catalogue.hpp"
#include "plant_sim/integral.hpp"

namespace hil::sim {

/// Replaces each value with change(value, axis, sizes...). Each size is a Varying, or its Integral
/// since the episode began.
template <typename Change, typename... Sizes>
class SizedFault final : public SensorFault {
 public:
  SizedFault(bool always_touches, Change change, const Sizes&... sizes)
      : always_touches_(always_touches), change_(std::move(change)), sizes_(sizes...) {}

  void begin(double time_s) override {
    began_s_ = time_s;
    std::apply([](auto&... sizes) { (restart(sizes), ...); }, sizes_);
  }

  bool apply(Reading& reading) override {
    std::apply([&](auto&... sizes) { (follow(sizes, reading), ...); }, sizes_);
    if (!reading.present) return false;
    bool has_touched = always_touches_;
    for (std::size_t axis = 0; double& value : reading.values) {
      const double changed =
          std::apply([&](const auto&... sizes) { return change_(value, axis, sizes...); }, sizes_);
      has_touched = has_touched || changed != value;
      value = changed;
      ++axis;
    }
    return has_touched;
  }

 private:
  static void restart(Varying& /*size*/) {}
  static void restart(auto& integral) { integral.restart(); }
  static void follow(Varying& size, const Reading& reading) { size.follow(reading.observed); }
  void follow(auto& integral, const Reading& reading) {
    integral.follow(reading.time_s - began_s_, reading.observed);
  }

  bool always_touches_;
  Change change_;
  std::tuple<Sizes...> sizes_;
  double began_s_ = 0;
};

/// Whether a fault has touched each reading that it saw, as one of size zero does so that a search
/// can start there, or only those that it changed.
enum class Touches { kAll, kChanged };

template <typename Change, typename... Sizes>
FaultFactory sized_fault(Touches touches, Change change, Sizes... sizes) {
  return [=](const RandomStream& /*stream*/) {
    return std::make_unique<SizedFault<Change, Sizes...>>(touches == Touches::kAll, change,
                                                          sizes...);
  };
}

/// Adds a size to each axis.
template <typename Size>
FaultFactory offset_fault(Size size) {
  return sized_fault(
      Touches::kAll,
      [](double value, std::size_t axis, const Size& offset) { return value + offset[axis]; },
      size);
}

}  // namespace hil::sim
