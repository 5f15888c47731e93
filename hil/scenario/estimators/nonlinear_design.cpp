#include "hil/scenario/estimators/nonlinear_design.hpp"

#include <fmt/format.h>

#include "estimator/design/decompositions.hpp"
#include "estimator/design/kalman.hpp"
#include "estimator/design/products.hpp"
#include "estimator/models/evaluator.hpp"
#include "estimator/nonlinear/numeric_model.hpp"
#include "hil/scenario/matrices.hpp"

namespace hil {
namespace {

/// ∂f/∂x at x0, with the inputs and the time at 0.
Eigen::MatrixXd jacobian_at_start(const nonlinear::FilterModel& filter) {
  const Eigen::Index n = filter.x0.size();
  const std::vector<double> u(filter.equations().inputs.size());
  Eigen::MatrixXd columns(n, n + 1);
  models::Evaluator(filter.model, models::Evaluator::Part::kJacobian, filter.period_s)(
      0, filter.x0.data(), u.data(), columns.data());
  return columns.leftCols(n);
}

design::Problem linearise_at_start(const nonlinear::FilterModel& filter,
                                   nonlinear::NumericModel<double>& model, int substeps) {
  const Eigen::Index n = filter.x0.size();
  const auto transition = model.transition(filter.x0, substeps);
  design::Problem problem{design::Time::kDiscrete,
                          transition.F,
                          design::symmetric_part(transition.Q(filter.noise_is_white)),
                          Eigen::MatrixXd(0, n),
                          {},
                          design::identity(n)};
  for (std::size_t i = 0; i < filter.sensors.size(); ++i) {
    nonlinear::NumericModel<double>::Rows H;
    model.reads(i, filter.x0, H);
    const Eigen::Index rows = problem.C.rows() + H.rows();
    problem.C.conservativeResize(rows, n);
    problem.C.bottomRows(H.rows()) = H;
    problem.R.conservativeResizeLike(Eigen::MatrixXd::Zero(rows, rows));
    problem.R.bottomRightCorner(H.rows(), H.rows()) = filter.sensors[i].R;
  }
  return problem;
}

void describe_steady_state(const design::Problem& problem, DesignSheet& sheet) {
  const auto steady = steady_kalman(problem);
  if (!steady) {
    sheet.add("steady_state", "There is none at x0, though there may be once the state moves: " +
                                  steady.failure().message);
    return;
  }
  sheet.add("covariance", steady->P, "in the steady state, before the update");
  sheet.add("gain", steady->K, "of the update, in the steady state; states × readings");
  const Eigen::MatrixXd updated =
      steady->P - design::product(design::product(steady->K, problem.C), steady->P);
  sheet.add("error_variance", row_by_row(updated.diagonal()),
            "of each output, under the noise that it assumes");
}

}  // namespace

void require_runnable(const nonlinear::FilterModel& filter, const Node& node) {
  try {
    const nonlinear::NumericModel<double> model(filter);
  } catch (const models::Refusal&) {
    node.fail("with its Jacobians, a step of this model would take over 150,000 operations");
  }
  if (!filter.equations().is_continuous) return;
  const double fastest = design::eigenvalues(jacobian_at_start(filter)).cwiseAbs().maxCoeff();
  const double needed = std::ceil(fastest * filter.period_s / nonlinear::kStablePhase);
  if (needed > nonlinear::kMostSubsteps) {
    node.fail(fmt::format(
        "the model is too stiff for this filter: at x0 it has a mode of {:.3g} rad/s, which would "
        "take over 1,000 substeps in each period. Give the filter equations without that mode",
        fastest));
  }
  if (filter.substeps > 0 && needed > filter.substeps) {
    node.fail_at("substeps", fmt::format("a mode of {:.3g} rad/s at x0 needs at least {}, or the "
                                         "integration is unstable",
                                         fastest, needed));
  }
}

Designer nonlinear_designer(const nonlinear::FilterModel& filter) {
  return [filter] {
    nonlinear::NumericModel<double> model(filter);
    int substeps = 0;
    const bool can_predict = model.find_substeps(filter.x0, [&](int tried) {
      substeps = tried;
      return model.transition(filter.x0, substeps).x.allFinite();
    });
    DesignSheet sheet;
    sheet.add("note",
              "The gain changes with the estimate. These figures hold at the estimator's x0, which "
              "is zero by default, with the inputs at 0 "
              "and a reading from every sensor in every sample.");
    if (!can_predict) {
      sheet.add("prediction", "There is none from x0, as the model is too fast or not finite.");
      return sheet;
    }
    const design::Problem problem = linearise_at_start(filter, model, substeps);
    if (filter.equations().is_continuous) {
      sheet.add("jacobian", jacobian_at_start(filter), "of the derivatives, by the states");
      sheet.add("substeps", static_cast<double>(substeps), "Runge-Kutta steps in a period");
    }
    sheet.add("discrete.A", problem.A, "the transition matrix of a period");
    sheet.add("discrete.Q", problem.Q, "the covariance that a period adds");
    sheet.add("discrete.C", problem.C, "the Jacobian of the readings");
    describe_steady_state(problem, sheet);
    return sheet;
  };
}

}  // namespace hil
