#include "hil/scenario/imperfections.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "hil/scenario/conventions.hpp"
#include "hil/scenario/equations.hpp"
#include "hil/scenario/formulas.hpp"
#include "hil/scenario/matrices.hpp"
#include "plant_sim/channels/quantity.hpp"

namespace hil {
namespace {

using sim::Dimension;
using sim::Figure;
using sim::SensorModel;
using Dimensions = std::vector<std::optional<Dimension>>;

std::string example_of(Figure figure, std::optional<Dimension> dimension) {
  if (figure == Figure::kRatio) return "0.5 %";
  const std::string_view unit = dimension ? sim::unit_of(*dimension) : "deg/s";
  return fmt::format("0.01 {}{}", unit,
                     figure == Figure::kLevel ? "" : (figure == Figure::kDensity ? "/√Hz" : "/√s"));
}

double read_figure(const Node& node, Figure figure, std::optional<Dimension> dimension) {
  if (!node.is_text()) return node.number();
  if (const auto value = sim::parse_quantity(node.text(), figure, dimension)) return *value;
  node.fail(fmt::format(R"("{}" has no unit that suits this key of this sensor, as "{}" has)",
                        node.text(), example_of(figure, dimension)));
}

class ImperfectionReader {
 public:
  ImperfectionReader(const Node& node, const PlantSection& plant, SensorSection& sensor)
      : node_(node), plant_(plant), sensor_(sensor), model_(sensor.model) {
    model_.angles = read_angle_axes(node, model_.size);
    for (const sim::Channel& channel : channels_of(sensor))
      dimensions_.insert(dimensions_.end(), channel.parts.size(), channel.dimension);
  }

  void read() {
    read_timing();
    read_response();
    read_noise();
    read_bias();
    read_magnitudes("resolution", Figure::kLevel, &SensorModel::resolution);
    if (const auto range = node_.find("range")) read_ends(*range);
    if (const auto accuracy = node_.find("accuracy")) read_accuracy(*accuracy);
    if (model_.plant_gives_stated) model_.stated.resize(3);
    model_.size += model_.stated.size();
  }

 private:
  using List = std::vector<double> SensorModel::*;

  /// Each is a number, a figure with its unit, or an expression.
  sim::Varying read_values(const Node& node, Figure figure, const Dimensions& dimensions) const {
    if (!has_text(node)) return read_per_axis(node, dimensions.size());
    const std::vector<Node> nodes =
        node.is_list() ? node.elements() : std::vector(dimensions.size(), node);
    if (nodes.size() != dimensions.size()) {
      node.fail(fmt::format("must be one value or a list of {}, but is a list of {}",
                            dimensions.size(), nodes.size()));
    }
    std::vector<models::Expression> expressions;
    for (const Node& one : nodes) {
      const bool is_figure = !one.is_text() || sim::is_quantity(one.text());
      const std::optional<Dimension> dimension = dimensions[expressions.size()];
      expressions.push_back({one.place(), is_figure
                                              ? fmt::to_string(read_figure(one, figure, dimension))
                                              : one.text()});
    }
    return plant_.formulas->varying(expressions);
  }

  sim::Varying read_sizes(const Node& node, Figure figure, const Dimensions& dimensions) const {
    const sim::Varying sizes = read_values(node, figure, dimensions);
    if (std::ranges::min(sizes.values()) < 0) node.fail("must not be negative");
    return sizes.mapped([](double size) { return std::max(size, 0.0); });
  }

  void set(List list, const sim::Varying& values) {
    model_.*list = values.values();
    if (!values.is_constant()) model_.followers.push_back({list, values});
  }

  void read_magnitudes(std::string_view key, Figure figure, List list) {
    if (const auto node = node_.find(key)) set(list, read_sizes(*node, figure, dimensions_));
  }

  void read_spread(std::string_view key, Figure figure, List list) {
    const std::size_t followers = model_.followers.size();
    read_magnitudes(key, figure, list);
    if (model_.followers.size() != followers)
      node_.fail_at(key, "it is drawn once for each run, so it cannot follow the plant");
  }

  void read_timing() {
    const double rate_hz = plant_.rate_hz;
    if (const auto rate = node_.find("rate_hz")) {
      // A replay's rate is measured, so a sensor that is said to share it may seem slightly faster.
      if (rate->number() > rate_hz * 1.01)
        rate->fail(fmt::format("is above the scenario's rate of {:g} Hz", rate_hz));
      // To thin a log's readings to about the rate that they have would drop those that come early.
      if (rate->number() < (sensor_.rate_hz > 0 ? sensor_.rate_hz / 1.05 : rate_hz))
        model_.rate_hz = rate->number();
    }
    sensor_.rate_hz = model_.rate_hz.value_or(sensor_.rate_hz > 0 ? sensor_.rate_hz : rate_hz);
    if (const auto latency = node_.find("latency_s")) {
      constexpr double kMostSamples = 1e5;
      model_.latency_s = latency->within(0, kMostSamples / rate_hz);
    }
    if (const auto error = node_.find("clock_error_s"))
      set(&SensorModel::clock_error_s, read_values(*error, Figure::kLevel, {Dimension::kTime}));
  }

  void read_response() {
    if (const auto scale = node_.find("scale")) {
      const auto is_figure = [](const Node& one) {
        return one.is_text() && sim::is_quantity(one.text());
      };
      if (scale->is_list() ? std::ranges::any_of(scale->elements(), is_figure) : is_figure(*scale))
        scale->fail(R"(it is a factor, such as 1.005. A data sheet's tolerance is "scale_spread")");
      set(&SensorModel::scale, read_values(*scale, Figure::kRatio, dimensions_));
    }
    read_spread("scale_spread", Figure::kRatio, &SensorModel::scale_spread);
    if (const auto cross = node_.find("cross_axis")) read_cross_axis(*cross);
    if (const auto bandwidth = node_.find("bandwidth_hz"))
      model_.bandwidth_hz = bandwidth->number();
  }

  void read_cross_axis(const Node& node) {
    const auto n = static_cast<Eigen::Index>(model_.size);
    if (n == 1) node.fail("this sensor has only one axis");
    if (node.is_list()) {
      model_.cross_axis = row_by_row(read_matrix(node, n, n));
      return;
    }
    Eigen::MatrixXd shares = Eigen::MatrixXd::Constant(n, n, read_figure(node, Figure::kRatio, {}));
    shares.diagonal().setZero();
    model_.cross_axis = row_by_row(shares);
  }

  void read_noise() {
    std::optional<Node> given;
    std::string_view key;
    for (const std::string_view one : {"R", "R_psd", "noise", "noise_density"}) {
      if (!node_.find(one)) continue;
      if (given) node_.fail_at(one, fmt::format("give {} or {}, not both", key, one));
      given = node_.find(key = one);
    }
    const auto size = static_cast<Eigen::Index>(model_.size);
    const bool is_density = key == "R_psd" || key == "noise_density";
    const bool is_squared = key.starts_with('R');
    sensor_.R = Eigen::MatrixXd::Zero(size, size);
    if (given && is_squared && !has_text(*given)) {
      sensor_.R = NoiseKey{*given, is_density}.per_sample(size, sensor_.rate_hz);
    } else if (given) {
      const sim::Varying variances = read_variances(*given, is_squared, is_density);
      sensor_.R.diagonal() = Eigen::VectorXd::Map(variances.values().data(), size);
      if (!variances.is_constant()) return set(&SensorModel::variance, variances);
    }
    model_.R = row_by_row(sensor_.R);
  }

  sim::Varying read_variances(const Node& node, bool is_squared, bool is_density) const {
    for (const Node& one : node.is_list() ? node.elements() : std::vector{node}) {
      if (is_squared && one.is_text() && sim::is_quantity(one.text()))
        one.fail(
            R"(this key is a square. Give a figure with its unit as "noise" or "noise_density")");
    }
    return read_sizes(node, is_density ? Figure::kDensity : Figure::kLevel, dimensions_)
        .mapped([is_squared, factor = is_density ? sensor_.rate_hz : 1](double size) {
          return (is_squared ? size : size * size) * factor;
        });
  }

  void read_bias() {
    if (const auto bias = node_.find("bias"))
      set(&SensorModel::bias, read_values(*bias, Figure::kLevel, dimensions_));
    read_spread("bias_spread", Figure::kLevel, &SensorModel::bias_spread);
    read_magnitudes("bias_walk", Figure::kWalk, &SensorModel::bias_walk);
    read_magnitudes("bias_instability", Figure::kLevel, &SensorModel::bias_instability);
    read_magnitudes("wander", Figure::kLevel, &SensorModel::wander);
    const std::optional<Node> span = node_.find("wander_s");
    if (!span) return;
    if (model_.wander.empty())
      span->fail(R"(it is the correlation time of "wander", which is absent)");
    if (span->is_list()) model_.wander_times_s = read_per_axis(*span, model_.size);
    model_.wander_s = span->is_list() ? std::ranges::min(model_.wander_times_s) : span->number();
  }

  void read_ends(const Node& range) {
    if (!range.is_text()) {
      std::tie(model_.lowest, model_.highest) = read_range(range);
      return;
    }
    model_.highest = read_figure(range, Figure::kLevel, dimensions_.front());
    model_.lowest = -model_.highest;
    if (!(model_.highest > 0)) range.fail("must be positive");
  }

  /// By default it is honest about the noise and the wander that the scenario states.
  void read_accuracy(const Node& node) {
    if (sensor_.type != "gnss") node.fail("only a sensor of the type gnss states its accuracy");
    if (model_.plant_gives_stated) node.fail(R"(its "columns" give the accuracy already)");
    if (node.json().is_boolean() && !node.boolean()) return;
    if (node.json().is_boolean()) {
      Eigen::ArrayXd variances = sensor_.R.diagonal();
      for (Eigen::Index i = 0; const double wander : model_.wander)
        variances(i++) += wander * wander;
      const Eigen::ArrayXd sigmas = variances.sqrt();
      model_.stated = {sigmas.head(2).maxCoeff(), sigmas(2), sigmas.tail(3).maxCoeff()};
    } else {
      set(&SensorModel::stated,
          read_sizes(node, Figure::kLevel,
                     {Dimension::kLength, Dimension::kLength, Dimension::kSpeed}));
    }
  }

  const Node& node_;
  const PlantSection& plant_;
  SensorSection& sensor_;
  SensorModel& model_;
  Dimensions dimensions_;
};

}  // namespace

Keys imperfection_keys() {
  using namespace shape;
  const Shape values = one_or_list(number() | text());
  const Shape magnitudes = one_or_list(not_negative() | text());
  return {
      {"rate_hz", positive()},
      {"scale", values, "A factor, such as 1.005."},
      {"scale_spread", magnitudes, "Its deviation from part to part."},
      {"cross_axis", varying_shape(), "The share of each axis that the others read, or a matrix."},
      {"bandwidth_hz", positive(), "Where its low-pass filter is 3 dB down."},
      {"R", varying_shape(), "The covariance of the noise in each reading."},
      {"R_psd", varying_shape(), "The spectral density of the noise."},
      {"noise", magnitudes, "The deviation of the noise in each reading."},
      {"noise_density", magnitudes, R"(As a data sheet gives it, such as "0.01 °/s/√Hz".)"},
      {"bias", values},
      {"bias_spread", magnitudes, "The deviation of the bias from part to part."},
      {"bias_walk", magnitudes, "The deviation of the bias's change in one second."},
      {"bias_instability", magnitudes, "The floor of the Allan deviation."},
      {"wander", magnitudes, "The deviation of an error that varies slowly."},
      {"wander_s", one_or_list(positive()), "The correlation time of that error."},
      {"range", text() | numbers(), "±range, or [lowest, highest]."},
      {"resolution", magnitudes},
      {"latency_s", not_negative()},
      {"clock_error_s", number() | text(), "Of its own time stamp, where the protocol has one."},
      {"accuracy", boolean() | magnitudes,
       "What a receiver states: horizontal, vertical and speed."},
      {"angles", list_of(whole()), "The axes that wrap at 2π, from 0."}};
}

void read_imperfections(const Node& node, const PlantSection& plant, SensorSection& sensor) {
  ImperfectionReader(node, plant, sensor).read();
}

}  // namespace hil
