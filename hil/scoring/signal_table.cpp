#include "hil/scoring/signal_table.hpp"

#include <cmath>

#include <fmt/format.h>

#include "hil/error.hpp"
#include "hil/text/spelling.hpp"

namespace hil {
namespace {

SignalTable::Value value_if(bool is_there, double value) {
  return is_there ? SignalTable::Value(value) : std::nullopt;
}

/// The energy of an H∞ filter needs every record, and no signal needs the energy.
EstimatePlan without_energy(EstimatePlan estimate) {
  estimate.energy.reset();
  return estimate;
}

}  // namespace

SignalTable::SignalTable(const Plan& plan) : score_(without_energy(plan.estimate), plan.truth) {
  add_basic_signals(plan);
  basic_count_ = signals_.size();
  add_errors();
  add_sigmas(plan.estimate.outputs.size());
  add_status_signals(plan);
  follow_faults(plan.faults);
}

void SignalTable::add(std::string name, Source source, std::function<Value(const Record&)> read) {
  places_.emplace(name, signals_.size());
  signals_.push_back({std::move(name), source, std::move(read)});
}

void SignalTable::add_derived(std::string name, std::function<Value(const Record&)> read) {
  if (!has(name)) add(std::move(name), Source::kAnswer, std::move(read));
}

void SignalTable::add_basic_signals(const Plan& plan) {
  add("t", Source::kSample, [](const Record& record) { return record.sample.time_s; });
  for (std::size_t i = 0; i < plan.truth.size(); ++i) {
    add("truth." + plan.truth[i], Source::kSample, [i](const Record& record) {
      return value_if(!std::isnan(record.truth[i]), record.truth[i]);
    });
  }
  for (std::size_t sensor = 0, i = 0; sensor < plan.sensors.size(); ++sensor) {
    for (std::size_t axis = 0; axis < plan.sensors[sensor].size; ++axis, ++i) {
      add(fmt::format("sensor.{}.{}", plan.sensors[sensor].name, axis), Source::kSample,
          [=](const Record& record) {
            return value_if(record.sample.has(sensor), record.sample.readings[i]);
          });
    }
  }
  for (std::size_t i = 0; i < plan.estimate.outputs.size(); ++i) {
    add("estimate." + plan.estimate.outputs[i], Source::kAnswer,
        [i](const Record& record) { return record.answer.outputs[i]; });
  }
  for (std::size_t i = 0; i < plan.inputs.size(); ++i) {
    add("input." + plan.inputs[i], Source::kSample,
        [i](const Record& record) { return record.sample.inputs[i]; });
  }
  for (std::size_t other = 0; other < plan.compare.size(); ++other) {
    const EstimatePlan& estimate = plan.compare[other];
    for (std::size_t i = 0; i < estimate.outputs.size(); ++i) {
      add(fmt::format("compare.{}.{}", estimate.name, estimate.outputs[i]), Source::kCompared,
          [=](const Record& record) { return record.compared[other].outputs[i]; });
    }
  }
}

void SignalTable::add_errors() {
  const Quantities& quantities = score_.quantities();
  std::optional<std::size_t> orientation;
  for (std::size_t i = 0; i < quantities.channels().size(); ++i) {
    const sim::Channel& channel = quantities.channels()[i];
    if (!quantities.has_truth(channel)) continue;
    if (channel.kind == sim::Channel::Kind::kOrientation) orientation = i;
    for (std::size_t part = 0; !channel.is_quaternion() && part < channel.parts.size(); ++part) {
      add_derived("error." + quantities.names()[channel.parts[part].place],
                  [this, i, part](const Record&) {
                    const Quantities::Error& error = scored_answer().quantities().errors()[i];
                    return value_if(error.is_known, error.difference[part]);
                  });
    }
  }
  if (orientation) add_orientation_errors(*orientation);
  add_vector_errors("position", sim::kPositionNames);
  add_vector_errors("velocity", sim::kVelocityNames);
}

void SignalTable::add_orientation_errors(std::size_t channel) {
  const auto add_angle = [&](const char* name, double (*angle_of)(const sim::Rotation&)) {
    add_derived(name, [this, channel, angle_of](const Record&) {
      const Quantities& quantities = scored_answer().quantities();
      const sim::Channel& orientation = quantities.channels()[channel];
      return value_if(quantities.errors()[channel].is_known,
                      angle_of(sim::rotation_between(orientation.rotation(quantities.estimates()),
                                                     orientation.rotation(quantities.truths()))));
    });
  };
  if (score_.quantities().channels()[channel].has_heading()) {
    add_angle("error.orientation", sim::total_angle);
    // q and −q are the same rotation, so they must give the same sign.
    add_angle("error.heading",
              [](const sim::Rotation& q) { return (q[0] < 0 ? -1 : 1) * sim::heading_angle(q); });
  }
  add_angle("error.inclination", sim::inclination_angle);
}

void SignalTable::add_vector_errors(const std::string& name, const sim::VectorNames& axes) {
  const VectorError error(score_.quantities(), axes);
  if (!error.has_horizontal()) return;
  const auto length = [this, error](bool has_vertical) {
    return [this, error, has_vertical](const Record&) -> Value {
      const Quantities& quantities = scored_answer().quantities();
      const auto level = error.horizontal(quantities);
      const Value up = has_vertical ? error.vertical(quantities) : 0.0;
      if (!level || !up) return std::nullopt;
      return std::hypot(std::hypot(level->front(), level->back()), *up);
    };
  };
  if (has(fmt::format("error.{}", axes[2]))) add_derived("error." + name, length(true));
  if (axes == sim::kPositionNames) add_derived("error.horizontal", length(false));
}

void SignalTable::add_sigmas(std::size_t outputs) {
  const Quantities& quantities = score_.quantities();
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
  add_derived("sigma." + name, [rows = std::move(rows)](const Record& record) -> Value {
    double variance = 0;
    for (const std::size_t row : rows) {
      if (links::triangle(row + 1) > record.answer.covariance.size()) return std::nullopt;
      variance += record.answer.covariance[links::triangle(row + 1) - 1];
    }
    return std::sqrt(variance);
  });
}

void SignalTable::add_status_signals(const Plan& plan) {
  for (std::size_t i = 0; i < plan.sensors.size(); ++i) {
    add_derived("health." + plan.sensors[i].name, [i](const Record& record) {
      return value_if(record.answer.health.has_value(),
                      (record.answer.health.value_or(0) >> i) & 1U);
    });
  }
  add("answered", Source::kSample, [](const Record& record) { return record.answered ? 1 : 0; });
  add("age_s", Source::kSample, [this](const Record& record) {
    return value_if(answered_.answered, record.sample.time_s - answered_.sample.time_s);
  });
  add_derived("step_us", [](const Record& record) { return record.answer.step_us; });
  add_derived("nees", [this](const Record&) {
    const double nees = scored_answer().nees();
    return value_if(!std::isnan(nees), nees);
  });
  add_derived("nis", [](const Record& record) {
    return value_if(record.answer.nis_degrees != 0, record.answer.nis);
  });
}

void SignalTable::follow_faults(std::span<const std::string> names) {
  for (; faults_ < names.size(); ++faults_) {
    add("fault." + names[faults_], Source::kSample, [bit = faults_](const Record& record) {
      return static_cast<double>((record.active >> bit) & 1U);
    });
  }
}

const SignalTable::Signal& SignalTable::at(std::string_view name) const {
  if (const auto found = places_.find(name); found != places_.end()) return signals_[found->second];
  Words names;
  for (const Signal& signal : signals_) names.push_back(signal.name);
  throw InputError(fmt::format(R"(this run has no signal "{:.200}". The nearest is "{}")", name,
                               nearest(name.substr(0, 200), names)));
}

void SignalTable::set_answer(const Record& record) {
  answered_.answered = true;
  answered_.sample.time_s = record.sample.time_s;
  answered_.truth = record.truth;
  answered_.answer = record.answer;
  is_answer_scored_ = false;
}

const EstimateScore& SignalTable::scored_answer() {
  if (!std::exchange(is_answer_scored_, true)) score_.add(answered_, answered_.answer, true);
  return score_;
}

SignalTable::Value SignalTable::value_of(const Signal& signal) const {
  if (signal.source == Source::kAnswer)
    return answered_.answered ? signal.read(answered_) : std::nullopt;
  if (sample_ == nullptr || (signal.source == Source::kCompared && sample_->compared.empty()))
    return std::nullopt;
  return signal.read(*sample_);
}

}  // namespace hil
