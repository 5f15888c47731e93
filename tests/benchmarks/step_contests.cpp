#ifdef HIL_HAS_OPENCV
#include <opencv2/video/tracking.hpp>
#endif

#include "adapters/links/address.hpp"
#include "hil/run/run.hpp"
#include "tests/benchmarks/contest.hpp"
#include "tests/benchmarks/generated_filter.h"
#include "tests/benchmarks/sent_model.hpp"
#include "tests/benchmarks/textbook_nonlinear.hpp"

namespace hil::bench {
namespace {

Scenario model_named(const std::string& name) {
  return load_scenario(test::in_source("tests/benchmarks/models/" + name + ".json"));
}

template <typename Values>
void require_near(const Values& estimate, const std::vector<double>& exact, double share = 1e-3) {
  const Eigen::Map<const Eigen::VectorXd> wanted(exact.data(), std::ssize(exact));
  for (Eigen::Index i = 0; i < wanted.size(); ++i) {
    require(std::abs(estimate[static_cast<std::size_t>(i)] - wanted(i)) < share * wanted.norm(),
            "a filter's estimate is not the library's in double");
  }
}

/// Times filters over one scenario's readings.
class StepTimer {
 public:
  StepTimer(const std::string& model, double effort)
      : scenario_(model_named(model)), passes_(std::ceil(10 * effort)) {
    const Scenario in_double =
        parse_scenario(scenario_.json, model, {"estimator.precision=double"});
    run(in_double, *links::make_link("native"), {.on_record = [&](const Record& record) {
          for (const double reading : record.sample.readings)
            readings_.push_back(static_cast<float>(reading));
          exact_ = record.answer.outputs;
        }});
  }

  const Scenario& scenario() const { return scenario_; }

  /// `pass` takes the readings and their count, and gives its last estimate.
  template <typename Pass>
  Measure measure(Pass pass, double tolerance = 1e-3) const {
    return [*this, pass, tolerance]() mutable {
      const std::size_t steps = readings_.size() / 3;
      const double seconds = seconds_for([&] {
        for (int i = 0; i < passes_; ++i)
          require_near(pass(readings_.data(), steps), exact_, tolerance);
      });
      return 1e9 * seconds / passes_ / static_cast<double>(steps);
    };
  }

 private:
  Scenario scenario_;
  double passes_;
  std::vector<float> readings_;
  std::vector<double> exact_;
};

template <typename Vector>
std::vector<float> values_of(const Vector& x) {
  return {x.begin(), x.end()};
}

template <int States>
Measure opencv_on([[maybe_unused]] const StepTimer& timer,
                  [[maybe_unused]] const TextbookKalman<float, States, 3>& model) {
#ifdef HIL_HAS_OPENCV
  constexpr double kTolerance = 0.1;  // In float its covariance drifts from symmetry.
  return timer.measure(
      [model](const float* readings, std::size_t steps) {
        const auto as_mat = [](const auto& matrix) {
          cv::Mat_<float> mat(static_cast<int>(matrix.rows()), static_cast<int>(matrix.cols()));
          for (int i = 0; i < matrix.size(); ++i) mat(i) = matrix(i / mat.cols, i % mat.cols);
          return mat;
        };
        cv::KalmanFilter filter(States, 3);
        filter.transitionMatrix = as_mat(model.A);
        filter.processNoiseCov = as_mat(model.Q);
        filter.measurementMatrix = as_mat(model.C);
        filter.measurementNoiseCov = as_mat(model.R);
        filter.errorCovPre = as_mat(model.P);
        cv::Mat_<float> y(3, 1);
        for (std::size_t k = 0; k < steps; ++k) {
          if (k > 0) filter.predict();
          std::copy_n(readings + 3 * k, 3, y[0]);
          filter.correct(y);
        }
        return std::vector<float>(filter.statePost);
      },
      kTolerance);
#else
  return {};
#endif
}

template <int States>
Contest against_the_textbook(const StepTimer& timer,
                             const float* (*generated)(const float*, unsigned long)) {
  const auto model = textbook_filter_for<float, States, 3>(timer.scenario());
  const auto textbook = [model](const float* readings, std::size_t steps) {
    auto filter = model;
    for (std::size_t k = 0; k < steps; ++k) {
      if (k > 0) filter.predict();
      filter.update(Eigen::Vector3f(readings + 3 * k));
    }
    return values_of(filter.x);
  };
  return {timer.measure(generated), timer.measure(textbook), opencv_on(timer, model)};
}

}  // namespace

Contest step_6x3(double effort) {
  return against_the_textbook<6>({"velocity", effort}, run_velocity);
}

Contest step_15x3(double effort) {
  return against_the_textbook<15>({"inertial", effort}, run_inertial);
}

Contest step_15x3_dense(double effort) {
  return against_the_textbook<15>({"dense", effort}, run_dense);
}

Contest step_extended(double effort) {
  const StepTimer timer("turning", effort);
  const auto textbook = [](const float* readings, std::size_t steps) {
    TextbookTracker filter;
    for (std::size_t k = 0; k < steps; ++k) {
      if (k > 0) filter.predict();
      filter.update(Eigen::Vector3f(readings + 3 * k));
    }
    return values_of(filter.state());
  };
  constexpr double kTolerance = 1e-4;  // The position is far larger than its error.
  return {timer.measure(run_turning, kTolerance), timer.measure(textbook, kTolerance)};
}

Contest step_15x3_m4(double /*effort*/) {
  Scenario scenario = model_named("inertial");
  scenario.plan.samples = 50;
  const auto last_estimate = [scenario](const std::string& target, Summary& summary) {
    std::vector<double> outputs;
    summary = run(scenario, *links::make_link(target),
                  {.on_record = [&](const Record& record) { outputs = record.answer.outputs; }});
    require(summary.verdict == Verdict::kPass, summary.reason);
    return outputs;
  };
  const auto instructions_in = [=](const std::string& image) {
    return [=] {
      Summary summary;
      const std::vector<double> native = last_estimate("native", summary);
      require_near(
          last_estimate("emulator:stm32f4?firmware=" HIL_IMAGE_DIR "/" + image + "-stm32f4.elf",
                        summary),
          native);
      return summary.metrics.at("timing.step_instructions.p50");
    };
  };
  return {instructions_in("generated"), instructions_in("textbook")};
}

}  // namespace hil::bench
