#include <utility>

#include "plant_sim/faults/catalogue.hpp"

namespace hil::sim {
namespace {

class Dropout final : public SensorFault {
 public:
  bool apply(Reading& reading) override { return std::exchange(reading.present, false); }
};

}  // namespace

FaultFactory read_dropout(const FaultSettings& /*settings*/) {
  return [](const RandomStream& /*stream*/) { return std::make_unique<Dropout>(); };
}

}  // namespace hil::sim
