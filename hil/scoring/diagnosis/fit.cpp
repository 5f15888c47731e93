#include "hil/scoring/diagnosis/fit.hpp"

#include <algorithm>
#include <cmath>

namespace hil::diagnosis {
namespace {

using Offset = Hypothesis::Offset;

/// An explanation may leave this share of the RMS error, which is a ninth of the mean square.
constexpr double kMostLeft = 1.0 / 3;

/// All hypotheses are tried on a few points, and the best few on more.
constexpr std::size_t kScreeningPoints = 40;
constexpr std::size_t kFinalists = 24;

Points thinned(const Points& points, std::size_t count) {
  if (points.size() <= count) return points;
  Points few;
  for (std::size_t i = 0; i < count; ++i) few.push_back(points[i * points.size() / count]);
  return few;
}

double rms_between(const Trace& trace, std::span<const Value> estimates,
                   std::span<const Value> truths) {
  double sum = 0;
  std::size_t count = 0;
  for (std::size_t i = 0; i < truths.size(); ++i) {
    if (std::isnan(truths[i][0])) continue;
    sum += std::pow(trace.distance(estimates[i], truths[i]), 2);
    ++count;
  }
  return 2 * count > truths.size() && !std::isnan(sum) ? std::sqrt(sum / static_cast<double>(count))
                                                       : HUGE_VAL;
}

std::vector<Value> without_offset(const Trace& trace, std::vector<Value> estimates,
                                  const Hypothesis& hypothesis) {
  if (hypothesis.offset == Offset::kNone) return estimates;
  for (Value& estimate : estimates)
    estimate = trace.without(estimate, hypothesis.offset_value, hypothesis.offset);
  return estimates;
}

/// Finds the hypothesis's offset, if it has one, at the given lag.
Fit fit_at(const Trace& trace, const Points& points, const std::vector<Value>& estimates,
           Hypothesis hypothesis, double lag_samples) {
  hypothesis.lag_samples = lag_samples;
  const std::vector<Value> truths = trace.truths(points, lag_samples);
  if (hypothesis.offset != Offset::kNone) {
    std::vector<Value> offsets(truths.size());
    for (std::size_t i = 0; i < truths.size(); ++i)
      offsets[i] = trace.offset_between(estimates[i], truths[i], hypothesis.offset);
    hypothesis.offset_value = trace.mean(offsets);
  }
  const double error = rms_between(trace, without_offset(trace, estimates, hypothesis), truths);
  return {std::move(hypothesis), error};
}

/// Tries every `stride`-th lag of the ladder.
Fit fit_with_lag(const Trace& trace, const Points& points, const std::vector<Value>& estimates,
                 const Hypothesis& hypothesis, std::size_t stride) {
  Fit best{hypothesis, HUGE_VAL};
  for (std::size_t i = 1; i < trace.lags().size(); i += stride) {
    Fit fit = fit_at(trace, points, estimates, hypothesis, static_cast<double>(trace.lags()[i]));
    // A periodic signal fits as well a whole period later, so a longer lag must do better.
    if (fit.error < 0.9 * best.error) best = std::move(fit);
  }
  return best;
}

/// The gain is the least-squares slope of the estimate on the truth.
Fit fit_with_gain(const Trace& trace, Hypothesis hypothesis) {
  const std::vector<Value> estimates = trace.estimates(trace.scored, hypothesis);
  const std::vector<Value> truths = trace.truths(trace.scored, 0);
  double products = 0;
  double squares = 0;
  for (std::size_t i = 0; i < truths.size(); ++i) {
    products += estimates[i][0] * truths[i][0];
    squares += truths[i][0] * truths[i][0];
  }
  if (!(products > 0)) return {hypothesis, HUGE_VAL};
  Hypothesis shifted = hypothesis;
  shifted.offset = Offset::kPlain;
  hypothesis.gain = products / squares;
  // Where the truth hardly varies, a gain cannot be told from an offset, which is likelier.
  const double error = rms_error(trace, trace.scored, hypothesis);
  const bool is_clear = 2 * error < fit_at(trace, trace.scored, estimates, shifted, 0).error;
  return {hypothesis, is_clear ? error : HUGE_VAL};
}

/// Closes in on the best lag between the rungs of the ladder.
Fit refined(const Trace& trace, const std::vector<Value>& estimates, Fit fit) {
  for (double step = fit.hypothesis.lag_samples / 2; step > fit.hypothesis.lag_samples / 500;
       step /= 2) {
    for (const double lag :
         {fit.hypothesis.lag_samples - step, fit.hypothesis.lag_samples + step}) {
      if (lag > static_cast<double>(trace.lags().back())) continue;
      if (Fit other = fit_at(trace, trace.lagged, estimates, fit.hypothesis, lag);
          other.error < fit.error)
        fit = std::move(other);
    }
  }
  return fit;
}

class Search {
 public:
  Search(const Trace& trace, const EstimatePlan& estimate, double error, double good_enough)
      : trace_(trace),
        declared_(estimate.conventions),
        as_declared_(as_declared(trace.channel(), estimate)),
        error_(error),
        floor_(std::clamp(good_enough, 1e-6 * error, kMostLeft * error)) {
    const std::vector<Value> truths = trace.truths(trace.scored, 0);
    variation_ = rms_between(trace, std::vector(truths.size(), trace.mean(truths)), truths);
    size_ = trace.is_orientation() ? HUGE_VAL
                                   : rms_between(trace, std::vector<Value>(truths.size()), truths);
  }

  std::optional<Fit> among(const std::vector<Hypothesis>& hypotheses, const Trial& trial) const {
    std::vector<Fit> fits = screen(hypotheses);
    rank(fits);
    fits.resize(std::min(fits.size(), kFinalists));
    for (Fit& fit : fits) fit = fitted_in_full(fit.hypothesis);
    rank(fits);
    const auto found = std::ranges::find_if(fits, [&](const Fit& fit) {
      return explains(fit) && !trial.does_harm(fit.hypothesis, trace_.channel());
    });
    return found == fits.end() ? std::nullopt : std::optional(*found);
  }

 private:
  Departures departures(const Hypothesis& hypothesis) const {
    return {hypothesis, trace_.channel(), declared_};
  }

  void rank(std::vector<Fit>& fits) const {
    std::ranges::stable_sort(fits, {}, [&](const Fit& fit) {
      const double tie_breaker = 1e-3 * std::min(fit.error / floor_, 1.0);
      return std::log2(std::max(fit.error, floor_)) + departures(fit.hypothesis).cost() +
             tie_breaker;
    });
  }

  std::vector<Fit> screen(const std::vector<Hypothesis>& hypotheses) const {
    const Points points = thinned(trace_.lagged, kScreeningPoints);
    const bool is_number =
        !trace_.is_orientation() && trace_.channel().kind != sim::Channel::Kind::kAngle;
    std::vector<Fit> fits;
    for (Hypothesis hypothesis : hypotheses) {
      const std::vector<Value> estimates = trace_.estimates(points, hypothesis);
      const Departures base = departures(hypothesis);
      if (is_number && !base.unit && !base.order && !base.world && !base.body)
        fits.push_back(fit_with_gain(trace_, hypothesis));
      for (const Offset offset :
           {Offset::kNone, Offset::kPlain, Offset::kTurnInBody, Offset::kTurnInWorld}) {
        // A free turn fits whatever frames and signs would, so it is tried without them.
        const bool is_turn = offset > Offset::kPlain;
        if (is_turn && (!trace_.is_orientation() || base.sign || base.body)) continue;
        hypothesis.offset = offset;
        fits.push_back(fit_at(trace_, points, estimates, hypothesis, 0));
        // A lag with a free turn fits a drift too, and so many causes would hardly be believed.
        if (offset == Offset::kNone || (!is_turn && base.cost() < 1.2))
          fits.push_back(
              fit_with_lag(trace_, points, estimates, hypothesis, base.cost() < 2.2 ? 1 : 3));
      }
    }
    // Between two rungs of the ladder, a lag fits better than it seems to here.
    std::erase_if(fits, [&](const Fit& fit) { return !(fit.error < 2 * kMostLeft * error_); });
    return fits;
  }

  Fit fitted_in_full(const Hypothesis& hypothesis) const {
    if (hypothesis.lag_samples == 0)
      return fit_at(trace_, trace_.scored, trace_.estimates(trace_.scored, hypothesis), hypothesis,
                    0);
    const std::vector<Value> estimates = trace_.estimates(trace_.lagged, hypothesis);
    return refined(trace_, estimates,
                   fit_with_lag(trace_, trace_.lagged, estimates, hypothesis, 1));
  }

  /// The part of the error that is left when it is averaged over each eighth of the run. Noise
  /// has little of that, and an estimate that drifts has much.
  double slow_error(const Hypothesis& hypothesis) const {
    constexpr std::size_t kBlocks = 8;
    const Points& points = hypothesis.lag_samples > 0 ? trace_.lagged : trace_.scored;
    const std::vector<Value> estimates =
        without_offset(trace_, trace_.estimates(points, hypothesis), hypothesis);
    const std::vector<Value> truths = trace_.truths(points, hypothesis.lag_samples);
    std::array<std::array<double, 3>, kBlocks> means{};
    const double weight = static_cast<double>(kBlocks) / static_cast<double>(points.size());
    for (std::size_t i = 0; i < points.size(); ++i) {
      if (std::isnan(truths[i][0])) continue;
      for (std::size_t axis = 0; const double error : trace_.difference(estimates[i], truths[i]))
        means[i * kBlocks / points.size()][axis++] += weight * error;
    }
    double sum = 0;
    for (const auto& [x, y, z] : means) sum += x * x + y * y + z * z;
    return std::sqrt(sum / kBlocks);
  }

  /// At a steady speed, any lag fits with an offset that makes up for it.
  bool cancel_each_other(Hypothesis lag_and_offset) const {
    lag_and_offset.offset = Offset::kNone;
    return rms_error(trace_, trace_.lagged, lag_and_offset) > error_ / kMostLeft;
  }

  /// A small factor shrinks any wild estimate, and an offset fits any that drifts for a while. So
  /// the corrected estimate must also follow the truth's own movement, or stay steadily on it.
  bool explains(const Fit& fit) const {
    const Departures causes = departures(fit.hypothesis);
    // The run's error may come from a few answers that these points do not have.
    const double error_of_points =
        rms_error(trace_, causes.lag ? trace_.lagged : trace_.scored, as_declared_);
    if (causes.cost() == 0 || !(fit.error < kMostLeft * std::min(error_, error_of_points)))
      return false;
    if (causes.offset && causes.lag && !causes.reshapes() && cancel_each_other(fit.hypothesis))
      return false;
    const bool is_shifted = causes.offset || causes.world || causes.body;
    const bool follows = fit.error < variation_ * (causes.offset ? kMostLeft / 2 : kMostLeft);
    // An orientation that drifts still follows all of the truth's turns.
    const bool is_told_by_movement =
        (causes.reshapes() || !is_shifted) && !(causes.offset && trace_.is_orientation());
    if (is_told_by_movement && follows) return true;
    if (causes.reshapes() && causes.offset && !trace_.is_orientation()) return false;

    const double level = causes.reshapes() ? std::min(error_, size_) : error_;
    const bool is_only_of_frames = !causes.offset && !causes.lag && !causes.reshapes();
    return fit.error < kMostLeft * level &&
           slow_error(fit.hypothesis) < level / (is_only_of_frames ? 8 : 20);
  }

  const Trace& trace_;
  const Conventions& declared_;
  Hypothesis as_declared_;
  double error_;
  double floor_;
  double variation_;  // The RMS of the truth about its mean, and about zero.
  double size_;
};

}  // namespace

double rms_error(const Trace& trace, const Points& points, const Hypothesis& hypothesis) {
  return rms_between(trace, without_offset(trace, trace.estimates(points, hypothesis), hypothesis),
                     trace.truths(points, hypothesis.lag_samples));
}

std::optional<Fit> simplest_explanation(const Trace& trace,
                                        const std::vector<Hypothesis>& hypotheses,
                                        const Trial& trial, const EstimatePlan& estimate,
                                        double error, double good_enough) {
  return Search(trace, estimate, error, good_enough).among(hypotheses, trial);
}

}  // namespace hil::diagnosis
