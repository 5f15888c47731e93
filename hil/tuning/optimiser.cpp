#include "hil/tuning/optimiser.hpp"

#include <nlopt.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <optional>
#include <utility>

#include <boost/random/sobol.hpp>

namespace hil::tuning {
namespace {

/// One local search of NLopt's, turned inside out so that several can go side by side. NLopt wants
/// to call the cost function itself, so each question repeats the search on the costs so far.
class Descent {
 public:
  Descent(nlopt_algorithm algorithm, Point start, double step)
      : algorithm_(algorithm), start_(std::move(start)), step_(step) {}

  /// Nothing once it has converged.
  std::optional<Point> next_point() {
    constexpr int kMostPointsForEachAxis = 40;
    const std::unique_ptr<nlopt_opt_s, decltype(&nlopt_destroy)> method(
        nlopt_create(algorithm_, static_cast<unsigned>(start_.size())), nlopt_destroy);
    Replay replay{method.get(), costs_};
    nlopt_set_lower_bounds1(method.get(), 0);
    nlopt_set_upper_bounds1(method.get(), 1);
    nlopt_set_initial_step1(method.get(), step_);
    nlopt_set_xtol_abs1(method.get(), step_ / 20);
    nlopt_set_maxeval(method.get(), kMostPointsForEachAxis * static_cast<int>(start_.size()));
    nlopt_set_min_objective(method.get(), Replay::cost_at, &replay);
    Point point = start_;
    double cost = 0;
    nlopt_optimize(method.get(), point.data(), &cost);
    return replay.wanted;
  }

  void take_cost(double cost) { costs_.push_back(cost); }

 private:
  struct Replay {
    nlopt_opt method;
    const std::vector<double>& costs;
    std::size_t given = 0;
    std::optional<Point> wanted{};

    static double cost_at(unsigned size, const double* x, double* /*gradient*/, void* data) {
      Replay& self = *static_cast<Replay*>(data);
      if (self.given < self.costs.size()) return self.costs[self.given++];
      if (!self.wanted) self.wanted.emplace(x, x + size);
      nlopt_force_stop(self.method);
      return 0;
    }
  };

  nlopt_algorithm algorithm_;
  Point start_;
  double step_;
  std::vector<double> costs_;
};

class Minimiser {
 public:
  Minimiser(const CostFunction& cost, const std::function<std::size_t()>& remaining,
            std::size_t size)
      : cost_(cost), remaining_(remaining), size_(size), sobol_(size) {}

  void run(const Point& start) {
    constexpr int kMostIdleRounds = 1000;  // Points may round to values that have been tried.
    attempt({start});
    attempt(spread_points(remaining_() / 5));
    // The first suits a smooth cost, and the second one with edges and plateaus.
    std::array lanes{Lane{NLOPT_LN_BOBYQA}, Lane{NLOPT_LN_SBPLX}};
    for (int idle_rounds = 0; remaining_() > 0 && idle_rounds < kMostIdleRounds;) {
      const std::size_t before = remaining_();
      std::vector<Point> points;
      points.reserve(lanes.size());
      for (Lane& lane : lanes) points.push_back(next_point_of(lane));
      // A model cannot be fitted to an infinite cost.
      for (std::size_t i = 0; const double cost : attempt(points)) {
        if (auto& descent = lanes[i++].descent) descent->take_cost(std::min(cost, greatest_ + 1));
      }
      idle_rounds = remaining_() == before ? idle_rounds + 1 : 0;
    }
  }

 private:
  static constexpr double kWidestStep = 0.2;

  struct Lane {
    nlopt_algorithm algorithm;
    std::optional<Descent> descent{};
    double step = 0;
    double least_at_start = HUGE_VAL;
  };

  /// A descent that has ended starts again with a shorter step. If it gained nothing, it starts
  /// somewhere else.
  Point next_point_of(Lane& lane) {
    if (best_.empty()) return spread_points(1).front();
    while (true) {
      if (auto point = lane.descent ? lane.descent->next_point() : std::nullopt) return *point;
      const bool has_gained = least_ < std::exchange(lane.least_at_start, least_);
      lane.step = has_gained && lane.step > kWidestStep / 8 ? lane.step / 2 : kWidestStep;
      lane.descent.emplace(lane.algorithm, has_gained ? best_ : spread_points(1).front(),
                           lane.step);
    }
  }

  std::vector<double> attempt(const std::vector<Point>& points) {
    std::vector<double> costs = cost_(points);
    for (std::size_t i = 0; i < points.size(); ++i) {
      if (std::isfinite(costs[i])) greatest_ = std::max(greatest_, costs[i]);
      if (costs[i] < least_) std::tie(least_, best_) = std::tie(costs[i], points[i]);
    }
    return costs;
  }

  /// Sobol's points cover the cube evenly, however many are taken.
  std::vector<Point> spread_points(std::size_t count) {
    std::vector<Point> points(count, Point(size_));
    for (Point& point : points) {
      for (double& share : point) share = static_cast<double>(sobol_()) * 0x1p-64;
    }
    return points;
  }

  const CostFunction& cost_;
  const std::function<std::size_t()>& remaining_;
  std::size_t size_;
  boost::random::sobol sobol_;
  Point best_{};
  double least_ = HUGE_VAL;
  double greatest_ = -HUGE_VAL;
};

}  // namespace

void minimise(const CostFunction& cost, const Point& start,
              const std::function<std::size_t()>& remaining) {
  Minimiser(cost, remaining, start.size()).run(start);
}

}  // namespace hil::tuning
