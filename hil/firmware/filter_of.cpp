#include <fmt/format.h>

#include "estimator/codegen/extended_filter.hpp"
#include "estimator/filters/estimator.hpp"
#include "estimator/nonlinear/parameters.hpp"
#include "hil/error.hpp"
#include "hil/firmware/filter_code.hpp"
#include "hil/firmware/sources.hpp"

namespace hil {
namespace {

/// The parameters that the bench would send to a reference target.
class SentModel {
 public:
  explicit SentModel(const Parameters& parameters) : parameters_(parameters) {}

  /// Empty where there is none.
  Eigen::MatrixXd operator[](std::string_view name) const {
    const auto found = std::ranges::find(parameters_, name, &links::Parameter::name);
    if (found == parameters_.end() || found->required) return {};
    return Eigen::Map<const Eigen::MatrixXd>(found->values.data(),
                                             static_cast<Eigen::Index>(found->columns),
                                             static_cast<Eigen::Index>(found->rows))
        .transpose();
  }

  Eigen::VectorXd vector(std::string_view name) const { return (*this)[name].reshaped(); }
  double number(std::string_view name) const { return (*this)[name].sum(); }

  bool has(std::string_view name) const {
    return std::ranges::any_of(parameters_,
                               [&](const auto& one) { return one.name == name && !one.required; });
  }

 private:
  const Parameters& parameters_;
};

/// The first sample at whose time stamp a reference target turns to this pulse's gain.
double first_sample_of(Eigen::Index pulse, double pulse_s, double rate_hz) {
  const auto has_begun = [&](double sample) {
    const double time_s = filters::seconds_from_us(std::llround(sample / rate_hz * 1e6));
    return time_s >= static_cast<double>(pulse) * pulse_s &&
           time_s / pulse_s >= static_cast<double>(pulse);
  };
  double sample = std::max(std::floor(static_cast<double>(pulse) * pulse_s * rate_hz) - 1, 0.0);
  while (!has_begun(sample)) ++sample;
  return sample;
}

codegen::GainObserver gain_observer_of(const SentModel& model, double rate_hz) {
  codegen::GainObserver design{model["A"],         model["B"], model["C"],
                               model.vector("x0"), {},         model["P"]};
  const Eigen::MatrixXd rows = model["gains"];
  for (Eigen::Index pulse = 0; pulse < rows.rows(); ++pulse) {
    const double first = first_sample_of(pulse, model.number("pulse_s"), rate_hz);
    if (first > std::numeric_limits<std::uint32_t>::max())
      throw codegen::Refusal("the gain schedule is over 2^32 samples long");
    if (!design.gains.empty() && design.gains.back().from_sample == first) design.gains.pop_back();
    design.gains.push_back(
        {static_cast<std::uint32_t>(first),
         rows.row(pulse).reshaped(design.C.rows(), design.A.rows()).transpose()});
  }
  return design;
}

/// With no design.
codegen::Filter names_of(const Plan& plan) {
  codegen::Filter filter{plan.name, plan.rate_hz, {}, plan.inputs, plan.estimate.outputs, {}};
  for (const auto& [name, size] : plan.sensors)
    filter.sensors.push_back({name, static_cast<Eigen::Index>(size)});
  return filter;
}

}  // namespace

codegen::Filter filter_of(const Scenario& scenario) {
  const Plan& plan = scenario.plan;
  const SentModel model(scenario.parameters);
  codegen::Filter filter = names_of(plan);
  if (model.has("patience")) {
    throw codegen::Refusal(
        "no code is generated for isolation. Without \"isolate\", the code is that of the one "
        "filter which the fusion equals");
  }
  if (model.has("F")) {
    filter.design =
        codegen::GeneralObserver{model["F"], model["K"], model["K_next"],    model["B"],
                                 model["M"], model["N"], model.vector("z0"), model.vector("y0")};
  } else if (model.has("gains")) {
    filter.design = gain_observer_of(model, plan.rate_hz);
  } else if (model.has("P0") && !model.has("equations")) {
    filter.design = codegen::RiccatiFilter{
        model["A"], model["B"],           model["Q"],         model["C"],
        model["R"], model["P0"],          model.vector("x0"), model.vector("gates"),
        model["L"], model.number("gamma")};
  } else {
    throw codegen::Refusal(fmt::format(
        R"(code is generated for linear estimators, and "{}" is none)", plan.estimate.type));
  }
  return filter;
}

codegen::Code filter_code(const Scenario& scenario, const codegen::Options& options) {
  const std::string& type = scenario.plan.estimate.type;
  if (type == nonlinear::kUnscented) {
    throw codegen::Refusal(
        R"(no code is generated for "unscented_kalman". Use "extended_kalman", which takes the )"
        "same equations, or the library's UnscentedKalmanFilter in C++");
  }
  if (type != nonlinear::kExtended) return generate(filter_of(scenario), options);
  const SentModel sent(scenario.parameters);
  const nonlinear::FilterModel model =
      nonlinear::filter_model_of([&](std::string_view name) { return sent[name]; });
  if (std::ssize(scenario.plan.estimate.outputs) != model.x0.size())
    throw codegen::Refusal(
        R"(generated code does not answer with "innovations". Leave that key out)");
  return generate_extended(names_of(scenario.plan), model, options);
}

}  // namespace hil
