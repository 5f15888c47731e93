#pragma once

#include <bitset>

#include "hil/plan/estimate_plan.hpp"

namespace hil::diagnosis {

/// The value of one channel. An orientation is always a quaternion here.
using Value = std::array<double, 4>;

/// A way in which firmware may have meant the numbers that it gave for one channel.
struct Hypothesis {
  /// A plain offset is added to a number, or to the heading of an orientation.
  enum class Offset { kNone, kPlain, kTurnInBody, kTurnInWorld };

  sim::Frames frames;
  std::optional<std::string> unit{};   ///< As a scenario writes it. With none, the declared one.
  std::vector<std::size_t> sources{};  ///< The output that each of the channel's parts really is.
  std::bitset<4> flipped_parts{};

  Offset offset = Offset::kNone;
  Value offset_value{};
  double lag_samples = 0;
  std::optional<double> gain{};  ///< Of a number that is too large or too small by no usual factor.
};

/// Where a hypothesis departs from what the scenario declares.
struct Departures {
  bool world = false;
  bool body = false;
  bool direction = false;  ///< Of the quaternion.
  bool unit = false;
  bool order = false;
  bool sign = false;
  bool more_signs = false;
  bool offset = false;
  bool turn = false;  ///< The offset is about any axis.
  bool lag = false;
  bool scale = false;

  Departures(const Hypothesis& hypothesis, const sim::Channel& channel,
             const Conventions& declared);

  /// Whether it changes the shape of the signal, and does not just shift it.
  bool reshapes() const { return direction || unit || order || sign || scale; }

  /// About one for each cause. The commoner ones cost less, and so win a tie.
  double cost() const;
};

Hypothesis as_declared(const sim::Channel& channel, const EstimatePlan& estimate);

/// By output. One axis cannot be taken back to a latitude, so that is looked at in metres.
std::vector<sim::Scale> declared_units(const EstimatePlan& estimate);

/// Those units, with the hypothesis's own unit, gain and sign for the channel.
std::vector<sim::Scale> units_under(const Hypothesis& hypothesis, const sim::Channel& channel,
                                    std::vector<sim::Scale> units);

/// What the scenario declares, and all the usual mistakes in frames, units, order and sign with
/// their combinations. `channels` are those of all the outputs.
std::vector<Hypothesis> usual_hypotheses(const sim::Channel& channel,
                                         const std::vector<sim::Channel>& channels,
                                         const EstimatePlan& estimate);

}  // namespace hil::diagnosis
