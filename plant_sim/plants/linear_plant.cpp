#include "plant_sim/plants/linear_plant.hpp"

#include "plant_sim/gaussian_noise.hpp"
#include "plant_sim/plants/divergence.hpp"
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
        d_(model.Q.rows()) {}

  void step(PlantSample& sample) override {
    require_bounded(x_, sample.time_s);
    as_vector(sample.truth) = x_;
    as_vector(sample.readings) = model_.C.lazyProduct(x_);
    for (std::size_t i = 0; i < model_.inputs.size(); ++i) {
      sample.inputs[i] = model_.inputs[i](sample.time_s);
    }

    d_ = noise_.draw();
    double* element = d_.data();
    for (Autoregression& colour : model_.colour) {
      *element = colour.next(*element);
      ++element;
    }
    next_x_ = model_.A.lazyProduct(x_) + model_.B.lazyProduct(as_vector(sample.inputs)) +
              model_.G.lazyProduct(d_);
    x_.swap(next_x_);
  }

 private:
  LinearPlantModel model_;
  GaussianNoise noise_;
  Eigen::VectorXd x_;
  Eigen::VectorXd next_x_;
  Eigen::VectorXd d_;
};

}  // namespace

std::unique_ptr<Plant> make_linear_plant(const LinearPlantModel& model, std::uint64_t seed) {
  return std::make_unique<LinearPlant>(model, seed);
}

}  // namespace hil::sim
