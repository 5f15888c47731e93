// Functions of hil::links that the project no longer uses itself.
#include "adapters/links/sabotage/faulty_transport.hpp"
#include "compat/adapters/links/line_load.hpp"
#include "compat/adapters/links/sabotage/sabotaged_transport.hpp"

namespace hil::links {

std::size_t octets_on_line(const Sample& sample, const Offer& offer, Protocol protocol) {
  return describe(protocol)
      .frames_of(sample, {std::vector<double>(offer.outputs.size()), {}, 0, 0, {}, {}, {}}, 1,
                 offer)
      .front()
      .bytes;
}

std::size_t octets_on_line(const Answer& answer, const Offer& offer, Protocol protocol) {
  Sample empty{.readings = {}, .inputs = std::vector<double>(offer.inputs.size())};
  for (const SensorChannel& sensor : offer.sensors)
    empty.readings.resize(empty.readings.size() + sensor.size);
  return describe(protocol).frames_of(empty, answer, 1, offer).back().bytes;
}

std::unique_ptr<Transport> sabotaged(std::unique_ptr<Transport> transport, Protocol protocol,
                                     Saboteur* saboteur) {
  return with_faults(std::move(transport), describe(protocol).make_framing(), saboteur);
}

}  // namespace hil::links
