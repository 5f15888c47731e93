#include "hil/scenario/firmware_edge.hpp"

#include <cmath>

#include "estimator/nonlinear/types.hpp"
#include "hil/conventions/coordinates.hpp"

namespace hil {
namespace {

/// A geodetic sensor has degrees, degrees and metres, and then a plain velocity.
void append_scales(const sim::Channel& channel, const sim::Scale& unit,
                   std::vector<sim::Scale>& scales) {
  if (unit.is_geodetic && channel.dimension == sim::Dimension::kLength) {
    for (const std::string_view name : kGeodeticNames)
      scales.push_back(find_coordinate(name)->scale());
  } else {
    scales.insert(scales.end(), channel.parts.size(), unit.is_geodetic ? sim::Scale() : unit);
  }
}

}  // namespace

FirmwareEdge::FirmwareEdge(const RecordLayout& layout, const EstimatePlan& estimate) {
  const Conventions& conventions = estimate.conventions;
  const std::vector<sim::Channel> readings = layout.reading_channels();
  const bool is_linear = estimate.type != kExternal && !nonlinear::is_nonlinear(estimate.type);
  std::vector<sim::Scale> scales;
  for (const sim::Channel& channel : readings) {
    append_scales(channel, conventions.unit_of(channel.name), scales);
    if (channel.kind == sim::Channel::Kind::kAngle && is_linear)
      unwrappers_.push_back({channel.parts.front().place});
  }
  readings_ = {readings, estimate.frames_of_sensors(), scales, conventions.origin};
  inputs_ = {sim::channels_of(layout.inputs), {}, conventions.units_of(layout.inputs)};
  outputs_ = {sim::channels_of_outputs(estimate.outputs, layout.truth, estimate.channels),
              conventions.frames, conventions.units_of(estimate.outputs), conventions.origin};
  sent_.readings.resize(layout.readings());
  sent_.inputs.resize(layout.inputs.size());
  sent_.stamp_offsets_s.reserve(layout.sensors.size());
}

void FirmwareEdge::convert(links::Sample& sample) const {
  readings_.from_bench(sample.readings);
  inputs_.from_bench(sample.inputs);
}

const links::Sample& FirmwareEdge::to_target(links::Sample& sample, const links::Link& link) {
  convert(sample);
  link.round(sample);
  if (readings_.changes_nothing() && inputs_.changes_nothing() && unwrappers_.empty())
    return sample;

  sent_ = sample;
  readings_.to_bench(sample.readings);
  inputs_.to_bench(sample.inputs);
  unwrap(link);
  return sent_;
}

const links::Sample& FirmwareEdge::to_compared(const links::Sample& sample,
                                               const links::Link& link) {
  if (unwrappers_.empty()) return sample;
  sent_ = sample;
  unwrap(link);
  return sent_;
}

void FirmwareEdge::to_bench(links::Answer& answer) {
  outputs_.to_bench(answer.outputs);
  outputs_.covariance_to_bench(answer.covariance);
}

void FirmwareEdge::unwrap(const links::Link& link) {
  if (unwrappers_.empty()) return;
  for (auto& [place, last] : unwrappers_) {
    double& reading = sent_.readings[place];
    if (std::isfinite(reading)) reading = last += sim::wrapped(reading - last);
  }
  link.round(sent_);
}

}  // namespace hil
