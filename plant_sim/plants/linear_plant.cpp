#include "plant_sim/plants/linear_plant.hpp"

#include <stdexcept>
#include <utility>

#include "estimator/design/covariance_root.hpp"
#include "estimator/design/discretizer.hpp"
#include "plant_sim/gaussian_noise.hpp"
#include "plant_sim/plants/divergence.hpp"
#include "plant_sim/plants/matrix_parameter.hpp"
#include "plant_sim/views.hpp"

namespace hil::sim {
namespace {

class LinearPlant final : public Plant {
 public:
  LinearPlant(const LinearPlantModel& model, std::uint64_t seed)
      : model_(model),
        noise_(model.Q, RandomStream(seed, "plant")),
        x_(model.x0),
        next_x_(model.x0.size()),
        pushed_(Eigen::VectorXd::Zero(model.x0.size())),
        u_(model.B.cols()),
        d_(model.Q.rows()),
        root_(model.Q.rows()) {
    if (model.continuous) resampling_.emplace(*model.continuous);
  }

  void step(PlantSample& sample) override {
    if (std::exchange(has_begun_, true)) advance();
    require_bounded(x_, sample.time_s, [](std::size_t /*i*/) { return ""; });
    for (Eigen::Index i = 0; double& truth : sample.truth) truth = x_(i++);
    for (Eigen::Index i = 0; double& reading : sample.readings)
      reading = row_times(model_.C, i++, x_);
    sample.drive(model_.inputs);
    u_ = as_vector(sample.inputs);
  }

  // The other plant may have been given in sampled form, and this one not, or the reverse.
  bool imitate(const Plant& other) override {
    const auto* like = dynamic_cast<const LinearPlant*>(&other);
    if (like == nullptr || like->x_.size() != x_.size() || like->u_.size() != u_.size() ||
        like->d_.size() != d_.size())
      return false;
    model_.A = like->model_.A;
    model_.B = like->model_.B;
    model_.G = like->model_.G;
    noise_.copy_covariance_from(like->noise_);
    return true;
  }

  bool add_disturbance(std::span<const double> direction, double amount) override {
    pushed_ += amount * as_constant_vector(direction);
    return is_pushed_ = true;
  }

  std::vector<PlantParameter> parameters() const override {
    if (!model_.continuous) {
      return {as_parameter("A", model_.A), as_parameter("B", model_.B), as_parameter("G", model_.G),
              as_parameter("Q", model_.Q)};
    }
    const auto& [A, B, G, Q, Q_is_density, period_s] = *model_.continuous;
    const Eigen::MatrixXd none = Eigen::MatrixXd::Zero(Q.rows(), Q.cols());
    return {as_parameter("A", A), as_parameter("B", B), as_parameter("G", G),
            as_parameter("Q", Q_is_density ? none : Q),
            as_parameter("Q_psd", Q_is_density ? Q : none)};
  }

  bool set_parameters(std::span<const PlantParameter> parameters) override {
    if (resampling_) {
      if (!resample(*resampling_, parameters)) return false;
    } else {
      for (std::size_t i = 0; Eigen::MatrixXd * M : {&model_.A, &model_.B, &model_.G, &model_.Q})
        assign(*M, parameters[i++]);
    }
    noise_.set_root(root_.of(model_.Q));
    return true;
  }

 private:
  /// Room to sample a continuous model again.
  struct Resampling {
    explicit Resampling(const ContinuousLinearModel& nominal)
        : model(nominal),
          held(nominal.A.rows(), nominal.B.cols() + nominal.G.cols()),
          GQ(nominal.G),
          density(nominal.A),
          discretizer(held.rows(), held.cols()) {}

    ContinuousLinearModel model;
    Eigen::MatrixXd held;  // [B G]
    Eigen::MatrixXd GQ;
    Eigen::MatrixXd density;
    design::Discretizer discretizer;
  };

  bool resample(Resampling& room, std::span<const PlantParameter> parameters) {
    auto& [A, B, G, Q, was_density, period_s] = room.model;
    for (std::size_t i = 0; Eigen::MatrixXd * M : {&A, &B, &G}) assign(*M, parameters[i++]);
    assign(Q, parameters[4]);
    // A plant that was made with no noise may be given either kind.
    const bool is_density = was_density || !Q.isZero(0);
    if (is_density && d_.size() != x_.size()) return false;

    room.held.leftCols(B.cols()) = B;
    room.held.rightCols(G.cols()) = G;
    room.GQ.noalias() = G * Q;
    room.density.noalias() = room.GQ * G.transpose();
    const design::DiscreteSystem& sampled =
        room.discretizer.discretize(A, room.held, room.density, period_s);
    model_.A = sampled.A;
    model_.B = sampled.B.leftCols(B.cols());
    if (is_density) {
      model_.G.setIdentity();
      model_.Q = sampled.Q;
    } else {
      model_.G = sampled.B.rightCols(G.cols());
      assign(model_.Q, parameters[3]);
    }
    return true;
  }

  void advance() {
    d_ = noise_.draw();
    double* element = d_.data();
    for (Autoregression& colour : model_.colour) {
      *element = colour.next(*element);
      ++element;
    }
    for (Eigen::Index i = 0; i < x_.size(); ++i)
      next_x_(i) =
          row_times(model_.A, i, x_) + row_times(model_.B, i, u_) + row_times(model_.G, i, d_);
    x_.swap(next_x_);
    if (!std::exchange(is_pushed_, false)) return;
    x_ += pushed_;
    pushed_.setZero();
  }

  LinearPlantModel model_;
  GaussianNoise noise_;
  Eigen::VectorXd x_;
  Eigen::VectorXd next_x_;
  Eigen::VectorXd pushed_;
  Eigen::VectorXd u_;
  Eigen::VectorXd d_;
  design::CovarianceRoot root_;
  std::optional<Resampling> resampling_;
  bool has_begun_ = false;
  bool is_pushed_ = false;
};

}  // namespace

std::unique_ptr<Plant> make_linear_plant(const LinearPlantModel& model, std::uint64_t seed) {
  const Eigen::Index n = model.x0.size();
  const auto fits = [](const Eigen::MatrixXd& M, Eigen::Index rows, Eigen::Index columns) {
    return (M.rows() == rows && M.cols() == columns) || (M.size() == 0 && rows * columns == 0);
  };
  const Eigen::Index noises = model.Q.rows();
  if (!fits(model.A, n, n) || !fits(model.B, n, std::ssize(model.inputs)) ||
      !fits(model.G, n, noises) || !fits(model.Q, noises, noises) ||
      !fits(model.C, model.C.rows(), n) || std::ssize(model.colour) > noises)
    throw std::invalid_argument(
        "the sizes of a linear plant's A, B, G, Q, C, x0, inputs and colour do not fit");
  return std::make_unique<LinearPlant>(model, seed);
}

}  // namespace hil::sim
