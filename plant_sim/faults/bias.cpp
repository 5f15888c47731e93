#include "plant_sim/faults/catalogue.hpp"

namespace hil::sim {
namespace {

class Bias final : public SensorFault {
 public:
  explicit Bias(std::vector<double> value) : value_(std::move(value)) {}

  bool apply(Reading& reading) override {
    if (!reading.present) return false;
    for (std::size_t i = 0; i < value_.size(); ++i) reading.values[i] += value_[i];
    return true;
  }

 private:
  std::vector<double> value_;
};

}  // namespace

FaultFactory read_bias(const FaultSettings& settings) {
  return [value = settings.per_axis("value")](const RandomStream& /*stream*/) {
    return std::make_unique<Bias>(value);
  };
}

}  // namespace hil::sim
