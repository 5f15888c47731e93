#pragma once

#include <optional>
#include <span>
#include <string>

#include "plant_sim/channels/frames.hpp"
#include "plant_sim/channels/rotation.hpp"

// What an IMU's readings tell of their own units and frames. All of it rests on gravity, which
// is most of what an accelerometer reads on average.
namespace hil {

using Triple = std::array<double, 3>;

/// As the log writes it. What is absent is NaN.
struct ImuSample {
  double time_s = 0;
  Triple gyro{};
  Triple accel{};
  Triple mag{};
  sim::Rotation reference{};
};

/// The unit in which these readings have the size of gravity, if one of the usual ones does.
std::optional<std::string> unit_of_gravity(std::span<const ImuSample> samples,
                                           Triple ImuSample::*sensor);

/// Whether, of two triads with no names, the one that was read as the gyroscope measures gravity.
bool are_exchanged(std::span<const ImuSample> samples);

/// Whether both sensors give their converters' counts.
bool is_in_counts(std::span<const ImuSample> samples);

/// The usual unit in which the rates best explain how gravity turns in the body. It is also "deg/s"
/// where they are too large for rad/s. Nothing for a log in which too little turns.
std::optional<std::string> unit_of_rates(std::span<const ImuSample> samples);

/// How many times as fast gravity turns as the rates say, in rad/s or in deg/s, whichever is
/// nearer. Nothing where the log cannot tell.
std::optional<double> ratio_of_turning(std::span<const ImuSample> samples);

/// As near as such a ratio comes for readings that are right.
constexpr bool is_about_one(double ratio) {
  return ratio > 0.5 && ratio < 2;
}

struct FrameFit {
  sim::Frames frames;
  double verticality =
      0;  ///< The mean cosine between the accelerometer and the reference's vertical.
};

/// The body is taken to be upright on average. The world is that in which the reference turns the
/// accelerometer's reading to the vertical, and the magnetometer's to the north.
FrameFit fit_frames(std::span<const ImuSample> samples);

}  // namespace hil
