#include "hil/scoring/diagnosis/hypothesis.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace hil::diagnosis {
namespace {

using sim::Channel;

std::vector<std::size_t> places_of(const Channel& channel) {
  std::vector<std::size_t> places(channel.parts.size());
  std::ranges::transform(channel.parts, places.begin(), &Channel::Part::place);
  return places;
}

std::vector<sim::Frames> usual_frames(const Channel& channel, const sim::Frames& declared) {
  if (channel.parts.front().axis == Channel::Axis::kNone) return {declared};
  std::vector<sim::Frames> all;
  for (const auto& world : sim::kWorldFrames) {
    for (const auto& body : sim::kBodyFrames) {
      all.push_back({world.frame, body.frame, declared.is_world_to_body});
      if (channel.is_quaternion())
        all.push_back({world.frame, body.frame, !declared.is_world_to_body});
    }
  }
  return all;
}

std::vector<std::optional<std::string>> usual_units(const Channel& channel,
                                                    const sim::Scale& declared) {
  std::vector<std::optional<std::string>> units{std::nullopt};
  if (channel.is_quaternion() || declared.is_geodetic) return units;
  // A name comes before a number of the same size. 57.29578 is for radians where truth is in
  // degrees.
  std::vector<std::string_view> names{"deg", "g", "ft", "km/h", "rpm"};
  if (channel.dimension)
    names.insert(names.end(),
                 {channel.unit(), "deg/s", "mg", "mm", "cm", "km", "knots", "hPa", "gauss"});
  if (channel.kind == Channel::Kind::kOrientation) {
    names.emplace_back("0.01 deg");
  } else {
    names.insert(names.end(),
                 {"1", "0.001", "0.01", "0.1", "1e-06", "10", "100", "1000", "57.29578"});
  }
  std::vector<double> sizes{std::abs(declared.per_si)};
  for (const std::string_view name : names) {
    const std::optional<sim::Scale> scale = sim::parse_scale(name, channel.dimension);
    const auto is_same = [&](double size) { return std::abs(size / scale->per_si - 1) < 1e-6; };
    if (!scale || std::ranges::any_of(sizes, is_same)) continue;
    sizes.push_back(scale->per_si);
    units.emplace_back(name);
  }
  return units;
}

/// The declared order comes first.
std::vector<std::vector<std::size_t>> usual_orders(const Channel& channel,
                                                   const std::vector<Channel>& channels) {
  const std::vector<std::size_t> declared = places_of(channel);
  std::vector<std::vector<std::size_t>> orders{declared};
  if (channel.parts.size() == 1) {
    for (const Channel& other : channels) {
      if (other.parts.size() == 1 && other.name != channel.name) orders.push_back(places_of(other));
    }
  } else if (channel.is_quaternion()) {
    orders.push_back({declared[3], declared[0], declared[1], declared[2]});
    orders.push_back({declared[1], declared[2], declared[3], declared[0]});
  } else {
    std::vector<std::size_t> order = declared;
    for (std::ranges::next_permutation(order); order != declared;
         std::ranges::next_permutation(order))
      orders.push_back(order);
  }
  return orders;
}

/// Each has a bit for each part that is flipped.
std::vector<unsigned> usual_flips(const Channel& channel, bool allows_several) {
  std::vector<unsigned> flips;
  for (unsigned parts = 1; parts < 1U << channel.parts.size(); ++parts) {
    // A quaternion whose w is flipped is the inverse one, as is one whose other parts all are.
    if (channel.is_quaternion() && (parts % 2 == 1 || parts == 0b1110)) continue;
    if (allows_several || std::has_single_bit(parts)) flips.push_back(parts);
  }
  return flips;
}

}  // namespace

Departures::Departures(const Hypothesis& hypothesis, const Channel& channel,
                       const Conventions& declared)
    : world(hypothesis.frames.world != declared.frames.world),
      body(hypothesis.frames.body != declared.frames.body),
      direction(hypothesis.frames.is_world_to_body != declared.frames.is_world_to_body),
      unit(hypothesis.unit.has_value()),
      order(hypothesis.sources != places_of(channel)),
      sign(hypothesis.flipped_parts.any()),
      more_signs(hypothesis.flipped_parts.count() > 1),
      offset(hypothesis.offset != Hypothesis::Offset::kNone),
      turn(offset && hypothesis.offset != Hypothesis::Offset::kPlain),
      lag(hypothesis.lag_samples > 0),
      scale(hypothesis.gain.has_value()) {}

double Departures::cost() const {
  // Firmware answers in the body frame that it is fed, as a rule. So a flipped sign is likelier.
  const double frames = world || body ? 0.9 + 0.05 * world + 0.3 * body : 0;
  return frames + 1.0 * unit + 1.05 * direction + 1.1 * order + 1.15 * sign + 0.5 * more_signs +
         1.2 * offset + 1.25 * scale + 1.3 * lag + 1.0 * turn;
}

Hypothesis as_declared(const Channel& channel, const EstimatePlan& estimate) {
  return {estimate.conventions.frames, std::nullopt, places_of(channel)};
}

std::vector<sim::Scale> declared_units(const EstimatePlan& estimate) {
  std::vector<sim::Scale> units = estimate.conventions.units_of(estimate.outputs);
  for (sim::Scale& unit : units) unit = {unit.is_geodetic ? 1 : unit.per_si};
  return units;
}

std::vector<sim::Scale> units_under(const Hypothesis& hypothesis, const Channel& channel,
                                    std::vector<sim::Scale> units) {
  for (std::size_t part = 0; part < channel.parts.size(); ++part) {
    double& per_si = units[channel.parts[part].place].per_si;
    if (hypothesis.unit)
      per_si = std::copysign(sim::parse_scale(*hypothesis.unit, channel.dimension)->per_si, per_si);
    per_si *= hypothesis.gain.value_or(1) * (hypothesis.flipped_parts[part] ? -1 : 1);
  }
  return units;
}

std::vector<Hypothesis> usual_hypotheses(const Channel& channel,
                                         const std::vector<Channel>& channels,
                                         const EstimatePlan& estimate) {
  const Conventions& declared = estimate.conventions;
  const std::vector<std::vector<std::size_t>> orders = usual_orders(channel, channels);
  const auto units =
      usual_units(channel, declared.unit_of(estimate.outputs[channel.parts.front().place]));
  std::vector<Hypothesis> all;
  for (const sim::Frames& frames : usual_frames(channel, declared.frames)) {
    for (const std::optional<std::string>& unit : units) {
      for (const std::vector<std::size_t>& order : orders) {
        all.push_back({frames, unit, order});
        // With both, some orientation would fit nearly any small motion.
        if (channel.parts.size() > 1 && order != orders.front()) continue;
        const bool is_as_declared =
            !unit && frames.world == declared.frames.world && frames.body == declared.frames.body;
        for (const unsigned parts : usual_flips(channel, is_as_declared))
          all.push_back({frames, unit, order, parts});
      }
    }
  }
  return all;
}

}  // namespace hil::diagnosis
