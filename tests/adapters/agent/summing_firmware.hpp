#pragma once

#include <cstring>
#include <vector>

#include "adapters/agent/hil_agent.h"

namespace hil::test {

/// Firmware as a user would write it on the agent. Its first output is `gain` times the sum of all
/// the readings so far, so a sample that is skipped or stepped twice shows in every later answer.
struct SummingFirmware {
  SummingFirmware() {
    callbacks.name = "summing";
    callbacks.build = "v7";
    callbacks.context = this;
    callbacks.tunables = &tunable;
    callbacks.tunable_count = 1;
    callbacks.clock_hz = 2'000'000;
    callbacks.clock = [](void* self) { return of(self).ticks += 30; };
    callbacks.transmit = [](void* self, const hil_octet* octets, std::size_t count) {
      of(self).transmitted.emplace_back(octets, octets + count);
    };
    callbacks.start = [](void* self, const hil_layout* /*layout*/) {
      of(self).sum = 0;
      return of(self).objection;
    };
    callbacks.step = [](void* self, const hil_sample* sample, hil_answer* answer) {
      of(self).samples.push_back(*sample);
      if (sample->present & 1U) of(self).sum += sample->readings[0];
      answer->outputs[0] = of(self).gain * of(self).sum;
    };
    reset();
  }

  SummingFirmware(const SummingFirmware&) = delete;
  SummingFirmware& operator=(const SummingFirmware&) = delete;

  void reset() { hil_agent_init(&agent, &callbacks); }

  /// Octet by octet, as from a UART. Where an octet has more than 8 bits, the rest are rubbish.
  template <typename Octets>
  void receive(const Octets& octets) {
    for (const auto value : octets) {
      const auto octet = static_cast<hil_octet>(value | 0xAB00U);
      hil_agent_receive(&agent, &octet, 1);
      hil_agent_poll(&agent);
    }
  }

  static SummingFirmware& of(void* context) { return *static_cast<SummingFirmware*>(context); }

  hil_real gain = 1;
  hil_real sum = 0;
  const char* objection = nullptr;
  std::uint32_t ticks = 0xFFFFFFD0;  // It wraps during the first step.
  hil_tunable tunable{"gain", &gain, 1};
  hil_firmware callbacks{};
  hil_agent agent{};
  std::vector<hil_sample> samples;
  std::vector<std::vector<hil_octet>> transmitted;
};

}  // namespace hil::test
