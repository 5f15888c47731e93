#include "hil/scoring/estimate_score.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace hil {
namespace {

bool all_finite(std::span<const double> values) {
  return std::ranges::all_of(values, [](double value) { return std::isfinite(value); });
}

/// A back-to-back test compares the very numbers that were answered, so here a quaternion has four
/// differences. The other's values are first put into `aligned`, in the one's places and form.
std::array<double, 4> differences_of_values(const sim::Channel& channel,
                                            std::span<const double> values,
                                            const sim::Channel& other_channel,
                                            std::span<const double> other_values,
                                            std::span<double> aligned) {
  if (channel.is_quaternion()) {
    const sim::Rotation p = channel.rotation(values);
    const sim::Rotation q = other_channel.rotation(other_values);
    const double sign = std::inner_product(p.begin(), p.end(), q.begin(), 0.0) < 0 ? -1 : 1;
    return {p[0] - sign * q[0], p[1] - sign * q[1], p[2] - sign * q[2], p[3] - sign * q[3]};
  }
  if (channel.kind == sim::Channel::Kind::kOrientation) {
    channel.set_rotation(other_channel.rotation(other_values), aligned);
  } else {
    aligned[channel.parts[0].place] = other_values[other_channel.parts[0].place];
  }
  const auto [x, y, z] = channel.difference(values, aligned);
  return {x, y, z, 0};
}

}  // namespace

EstimateScore::EstimateScore(const EstimatePlan& estimate, std::span<const std::string> truth_names)
    : quantities_(estimate, truth_names),
      rows_(sim::error_rows(quantities_.channels())),
      states_(quantities_.channels().size()),
      energy_(estimate.energy) {
  rows_.resize(rows_.size() - (quantities_.names().size() - estimate.outputs.size()));
  errors_.resize(rows_.size());
  known_.resize(rows_.size());
}

bool EstimateScore::is_valid(const links::Answer& answer) const {
  const sim::Channel* orientation = sim::find_orientation(quantities_.channels());
  return all_finite(answer.outputs) && all_finite(answer.covariance) &&
         (orientation == nullptr || orientation->is_known(answer.outputs));
}

void EstimateScore::add(const Record& record, const links::Answer& answer, bool is_scored) {
  quantities_.update(answer.outputs, record.truth);
  if (energy_) energy_->add(record, answer.outputs);
  invalid_ += !is_valid(answer);
  nees_ = kNotKnown;
  if (!is_scored) return;

  const std::vector<Quantities::Error>& errors = quantities_.errors();
  for (std::size_t i = 0; i < errors.size(); ++i) {
    const sim::Channel& channel = quantities_.channels()[i];
    if (!errors[i].is_known) continue;
    if (channel.kind == sim::Channel::Kind::kOrientation) {
      orientation_.add(sim::rotation_between(channel.rotation(quantities_.estimates()),
                                             channel.rotation(quantities_.truths())),
                       channel.has_heading());
    } else {
      states_[i].add(errors[i].difference[0]);
    }
  }
  position_.add(quantities_);
  velocity_.add(quantities_);
  scored_ += std::ranges::any_of(errors, &Quantities::Error::is_known);

  for (std::size_t i = 0; const auto& [channel, element] : rows_) {
    errors_[i] = errors[channel].difference[element];
    // A value that is rightly said to be exact, such as a known constant, has no place in the NEES.
    const std::size_t variance = links::triangle(i + 1) - 1;
    const bool is_exact =
        variance < answer.covariance.size() && answer.covariance[variance] == 0 &&
        std::abs(errors_[i]) <=
            1e-6 * std::abs(quantities_.truths()[quantities_.channels()[channel].parts[0].place]);
    known_[i++] = errors[channel].is_known && !is_exact;
  }
  consistency_.add(answer, errors_, known_);
  nees_ = consistency_.last_nees();
}

void EstimateScore::report(const std::string& prefix, Metrics& metrics) const {
  position_.report(prefix + "accuracy.", metrics);
  velocity_.report(prefix + "accuracy.", metrics);
  orientation_.report(prefix + "accuracy.orientation.", metrics);
  for (std::size_t i = 0; i < states_.size(); ++i) {
    states_[i].report(prefix + "accuracy." + quantities_.channels()[i].name + '.', metrics);
  }
  consistency_.report(prefix + "consistency.", metrics);
  if (energy_) energy_->report(prefix + "energy.", metrics);
}

DifferenceScore::DifferenceScore(const Quantities& one, const Quantities& other,
                                 std::optional<double> tolerance)
    : tolerance_(tolerance), names_(one.names()), aligned_(names_.size()) {
  const std::vector<sim::Channel>& others = other.channels();
  for (std::size_t i = 0; i < one.channels().size(); ++i) {
    const auto same = std::ranges::find_if(others, [&](const sim::Channel& channel) {
      return channel.name == one.channels()[i].name &&
             (channel.parts.size() > 1) == (one.channels()[i].parts.size() > 1);
    });
    if (same != others.end()) shared_.emplace_back(i, same - others.begin());
  }
}

void DifferenceScore::add(const Quantities& one, const Quantities& other,
                          const links::Sample& sample) {
  is_mismatch_ = false;
  for (const auto& [i, j] : shared_) {
    const sim::Channel& channel = one.channels()[i];
    const std::array<double, 4> differences = differences_of_values(
        channel, one.estimates(), other.channels()[j], other.estimates(), aligned_);
    for (std::size_t k = 0; k < channel.parts.size(); ++k)
      note(std::abs(differences[k]), {sample.index, sample.time_s, channel.parts[k].place});
  }
  mismatches_ += is_mismatch_;
}

void DifferenceScore::note(double difference, const Place& place) {
  if (!largest_ || difference > *largest_) largest_at_ = place;
  largest_ = worst(largest_.value_or(0), difference);
  if (!tolerance_ || difference <= *tolerance_) return;
  if (!first_mismatch_) first_mismatch_ = place;
  is_mismatch_ = true;
}

void DifferenceScore::report(const std::string& prefix, Metrics& metrics) const {
  if (!largest_) return;
  const auto add_place = [&](const std::string& name, const Place& place) {
    metrics.add(prefix + name + ".sample", place.sample);
    metrics.add(prefix + name + ".t", place.time_s);
    metrics.add_text(prefix + name + ".state", names_[place.value]);
  };
  metrics.add(prefix + "max_difference", *largest_);
  add_place("max_difference_at", largest_at_);
  if (tolerance_) metrics.add(prefix + "mismatches", mismatches_);
  if (first_mismatch_) add_place("first_mismatch", *first_mismatch_);
}

}  // namespace hil
