#include "hil/scoring/signal_table.hpp"

#include <cmath>

#include <fmt/format.h>

#include "hil/error.hpp"
#include "hil/scoring/vector_score.hpp"
#include "hil/text/spelling.hpp"

namespace hil {
namespace {

using Source = Signal::Source;
using Needs = Signal::Needs;

Signal::Value value_if(bool is_there, double value) {
  return is_there ? Signal::Value(value) : std::nullopt;
}

Signal::Value unless_nan(double value) {
  return value_if(!std::isnan(value), value);
}

}  // namespace

SignalTable::SignalTable(const Plan& plan) {
  const Quantities quantities(plan.estimate, plan.truth);
  add_basic_signals(plan);
  basic_count_ = signals_.size();
  add_errors(quantities);
  add_sigmas(quantities, plan.estimate.outputs.size());
  add_status_signals(plan);
  follow_faults(plan.faults);
}

void SignalTable::add(Signal signal) {
  const bool is_new = places_.emplace(signal.name, signals_.size()).second;
  if (is_new || basic_count_ == 0) signals_.push_back(std::move(signal));
}

void SignalTable::add_basic_signals(const Plan& plan) {
  add({"t", Source::kSample, Needs::kNothing,
       [](const Observation& at) { return at.record.sample.time_s; }});
  for (std::size_t i = 0; i < plan.truth.size(); ++i) {
    add({"truth." + plan.truth[i], Source::kSample, Needs::kTruth,
         [i](const Observation& at) { return unless_nan(at.record.truth[i]); }});
  }
  for (std::size_t sensor = 0, i = 0; sensor < plan.sensors.size(); ++sensor) {
    for (std::size_t axis = 0; axis < plan.sensors[sensor].size; ++axis, ++i) {
      add({fmt::format("sensor.{}.{}", plan.sensors[sensor].name, axis), Source::kSample,
           Needs::kReading, [=](const Observation& at) {
             return value_if(at.record.sample.has(sensor), at.record.sample.readings[i]);
           }});
    }
  }
  for (std::size_t i = 0; i < plan.estimate.outputs.size(); ++i) {
    add({"estimate." + plan.estimate.outputs[i], Source::kAnswer, Needs::kNothing,
         [i](const Observation& at) { return at.record.answer.outputs[i]; }});
  }
  for (std::size_t i = 0; i < plan.inputs.size(); ++i) {
    add({"input." + plan.inputs[i], Source::kSample, Needs::kNothing,
         [i](const Observation& at) { return at.record.sample.inputs[i]; }});
  }
  for (std::size_t other = 0; other < plan.compare.size(); ++other) {
    const EstimatePlan& estimate = plan.compare[other];
    for (std::size_t i = 0; i < estimate.outputs.size(); ++i) {
      add({fmt::format("compare.{}.{}", estimate.name, estimate.outputs[i]), Source::kCompared,
           Needs::kNothing,
           [=](const Observation& at) { return at.record.compared[other].outputs[i]; }});
    }
  }
}

void SignalTable::add_errors(const Quantities& quantities) {
  std::optional<std::size_t> orientation;
  for (std::size_t i = 0; i < quantities.channels().size(); ++i) {
    const sim::Channel& channel = quantities.channels()[i];
    if (!quantities.has_truth(channel)) continue;
    if (channel.kind == sim::Channel::Kind::kOrientation) orientation = i;
    for (std::size_t part = 0; !channel.is_quaternion() && part < channel.parts.size(); ++part) {
      add_error(quantities.names()[channel.parts[part].place], [i, part](const Observation& at) {
        const Quantities::Error& error = at.quantities.errors()[i];
        return value_if(error.is_known, error.difference[part]);
      });
    }
  }
  if (orientation) add_orientation_errors(quantities.channels()[*orientation], *orientation);
  add_vector_errors(quantities, "position", sim::kPositionNames);
  add_vector_errors(quantities, "velocity", sim::kVelocityNames);
}

void SignalTable::add_error(std::string name, Read read) {
  add({"error." + std::move(name), Source::kAnswer, Needs::kTruth, std::move(read)});
}

void SignalTable::add_orientation_errors(const sim::Channel& orientation, std::size_t channel) {
  const auto add_angle = [&](const char* name, double (*angle_of)(const sim::Rotation&)) {
    add_error(name, [=](const Observation& at) {
      return value_if(
          at.quantities.errors()[channel].is_known,
          angle_of(sim::rotation_between(orientation.rotation(at.quantities.estimates()),
                                         orientation.rotation(at.quantities.truths()))));
    });
  };
  if (orientation.has_heading()) {
    add_angle("orientation", sim::total_angle);
    // q and −q are the same rotation, so they must give the same sign.
    add_angle("heading",
              [](const sim::Rotation& q) { return (q[0] < 0 ? -1 : 1) * sim::heading_angle(q); });
  }
  add_angle("inclination", sim::inclination_angle);
}

void SignalTable::add_vector_errors(const Quantities& quantities, const std::string& name,
                                    const sim::VectorNames& axes) {
  const VectorError error(quantities, axes);
  if (!error.has_horizontal()) return;
  const auto length = [error](bool has_vertical) {
    return [error, has_vertical](const Observation& at) -> Signal::Value {
      const auto level = error.horizontal(at.quantities);
      const Signal::Value up = has_vertical ? error.vertical(at.quantities) : 0.0;
      if (!level || !up) return std::nullopt;
      const auto [east, north] = *level;
      return std::sqrt(east * east + north * north + *up * *up);
    };
  };
  if (find(fmt::format("error.{}", axes[2])) != nullptr) add_error(name, length(true));
  if (axes == sim::kPositionNames) add_error("horizontal", length(false));
}

void SignalTable::add_sigmas(const Quantities& quantities, std::size_t outputs) {
  std::map<std::string_view, std::size_t> rows;
  std::vector<std::size_t> rotation;  // About east, north and up.
  for (std::size_t row = 0; const auto& [index, element] : sim::error_rows(quantities.channels())) {
    const sim::Channel& channel = quantities.channels()[index];
    if (channel.is_quaternion()) {
      rotation.push_back(row);
    } else if (const std::size_t place = channel.parts[element].place; place < outputs) {
      rows[quantities.names()[place]] = row;
      add_sigma(quantities.names()[place], {row});
    }
    ++row;
  }
  if (!rotation.empty()) {
    add_sigma("orientation", rotation);
    add_sigma("heading", {rotation[2]});
    add_sigma("inclination", {rotation[0], rotation[1]});
  }
  const auto add_length = [&](const char* name, std::span<const std::string_view> axes) {
    std::vector<std::size_t> parts;
    for (const std::string_view axis : axes) {
      if (!rows.contains(axis)) return;
      parts.push_back(rows[axis]);
    }
    add_sigma(name, parts);
  };
  add_length("position", sim::kPositionNames);
  add_length("horizontal", std::span(sim::kPositionNames).first(2));
  add_length("velocity", sim::kVelocityNames);
}

// σ = √(Σ Pᵢᵢ) over the rows, which is the RMS length that the filter expects of that error.
void SignalTable::add_sigma(const std::string& name, std::vector<std::size_t> rows) {
  add({"sigma." + name, Source::kAnswer, Needs::kCovariance,
       [rows = std::move(rows)](const Observation& at) -> Signal::Value {
         const std::vector<double>& covariance = at.record.answer.covariance;
         double variance = 0;
         for (const std::size_t row : rows) {
           if (links::triangle(row + 1) > covariance.size()) return std::nullopt;
           variance += covariance[links::triangle(row + 1) - 1];
         }
         return std::sqrt(variance);
       }});
}

void SignalTable::add_status_signals(const Plan& plan) {
  for (std::size_t i = 0; i < plan.sensors.size(); ++i) {
    add({"health." + plan.sensors[i].name, Source::kAnswer, Needs::kNothing,
         [i](const Observation& at) {
           const std::optional<std::uint32_t>& health = at.record.answer.health;
           return value_if(health.has_value(), (health.value_or(0) >> i) & 1U);
         }});
  }
  add({"answered", Source::kSample, Needs::kNothing,
       [](const Observation& at) { return at.record.answered ? 1 : 0; }, true});
  add({"age_s", Source::kSample, Needs::kNothing,
       [](const Observation& at) { return unless_nan(at.record.sample.time_s - at.answered_s); },
       true});
  add({"step_us", Source::kAnswer, Needs::kNothing,
       [](const Observation& at) { return at.record.answer.step_us; }, true});
  add({"nees", Source::kAnswer, Needs::kCovarianceAndTruth,
       [](const Observation& at) { return unless_nan(at.nees); }});
  add({"nis", Source::kAnswer, Needs::kReading, [](const Observation& at) {
         return value_if(at.record.answer.nis_degrees != 0, at.record.answer.nis);
       }});
}

void SignalTable::follow_faults(std::span<const std::string> names) {
  for (; faults_ < names.size(); ++faults_) {
    add({std::string(kFaultSignals) + names[faults_], Source::kSample, Needs::kNothing,
         [bit = faults_](const Observation& at) {
           return static_cast<double>((at.record.active >> bit) & 1U);
         }});
  }
}

const Signal* SignalTable::find(std::string_view name) const {
  const auto found = places_.find(name);
  return found == places_.end() ? nullptr : &signals_[found->second];
}

const Signal& SignalTable::at(std::string_view name) const {
  if (const Signal* signal = find(name)) return *signal;
  Words names;
  for (const Signal& signal : signals_) names.push_back(signal.name);
  throw InputError(fmt::format(R"(this run has no signal "{:.200}". The nearest is "{}")", name,
                               nearest(name.substr(0, 200), names)));
}

}  // namespace hil
