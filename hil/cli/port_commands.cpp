#include <fmt/format.h>

#include "adapters/links/printable.hpp"
#include "adapters/links/transports/ports.hpp"
#include "adapters/links/wire_protocol.hpp"
#include "hil/cli/commands.hpp"
#include "hil/error.hpp"
#include "hil/probe/probe.hpp"
#include "hil/probe/silent_port.hpp"
#include "hil/target.hpp"

namespace hil::cli {
namespace {

void print_finding(std::string_view label, const std::string& finding) {
  fmt::print("{:<14} {}\n", label, links::printable(finding));
  std::fflush(stdout);
}

void print_firmware(const links::Firmware& firmware) {
  print_finding(
      "firmware",
      fmt::format("{} {}", firmware.name.empty() ? "(no name)" : firmware.name, firmware.build));
}

void print_latency(std::string_view target, double round_trip_us) {
  if (const auto advice = explain_slow_port(target, round_trip_us))
    print_finding("latency", *advice);
}

void print_pace(const Pace& pace, std::string_view target) {
  if (pace.firmware) print_firmware(*pace.firmware);
  print_finding("round trip", fmt::format("{:.1f} µs at the median, and {:.1f} µs at most",
                                          pace.round_trip_us, pace.slowest_round_trip_us));
  print_latency(target, pace.round_trip_us);
  print_finding("highest rate", pace.highest_rate_hz > 0
                                    ? fmt::format("{:.0f} Hz", std::floor(pace.highest_rate_hz))
                                    : "none: samples are lost at every rate");
}

void print_listening(const Listening& heard) {
  if (heard.firmware) print_firmware(*heard.firmware);
  for (const std::string& line : heard.console) print_finding("console", line);
  print_finding("estimates", fmt::format("{:.3g} Hz, from {:.2f} s after the first sample",
                                         heard.rate_hz, heard.first_after_s));
  print_finding("round trip", heard.caveats.lacks_round_trips
                                  ? "not known, as the estimates do not name their samples"
                                  : fmt::format("{:.1f} µs at the median", heard.round_trip_us));
  for (const std::string& note : heard.caveats.notes) print_finding("protocol", note);
}

void print_greeting(const Greeting& greeting, std::string_view target,
                    const links::Refused& refusal) {
  print_firmware(greeting.firmware);
  print_finding("round trip",
                fmt::format("{:.1f} µs at the median, for a greeting", greeting.round_trip_us));
  print_latency(target, greeting.round_trip_us);
  print_finding("highest rate", fmt::format("{:.0f} Hz for greetings, one after another",
                                            1e6 / greeting.round_trip_us));
  fmt::print("\nGive --scenario to measure with samples. {}.\n", links::printable(refusal.what()));
}

}  // namespace

ExitStatus ports_command(const PortsArguments& /*arguments*/) {
  const std::vector<links::PortFacts> ports = links::list_ports();
  if (ports.empty())
    fmt::print(
        "There is no serial port. Check that the board is plugged in with a cable that carries "
        "data.\n");
  for (const auto& [path, stable_path, description, usb_id, obstacle] : ports) {
    fmt::print("{:<15} {:<9}  {}\n", path, usb_id, links::printable(description));
    for (const std::string& more : {stable_path, obstacle}) {
      if (!more.empty()) fmt::print("    {}\n", links::printable(more));
    }
  }
  return ExitStatus::kPass;
}

ExitStatus probe_command(const ProbeArguments& arguments) {
  const auto protocol = links::protocol_named(arguments.protocol);
  if (protocol == links::Protocol::kCustom && !arguments.scenario)
    throw InputError("--protocol custom needs the --scenario that describes the messages");
  if (protocol == links::Protocol::kSymbols && !arguments.scenario)
    throw InputError("--protocol symbols needs the --scenario that has the hooks");
  Scenario scenario = arguments.scenario                      ? load_scenario(*arguments.scenario)
                      : protocol == links::Protocol::kMavlink ? resting_scenario()
                                                              : probing_scenario();
  if (arguments.timeout_s) scenario.timeouts.connect_s = *arguments.timeout_s;
  if (describe(protocol).is_foreign) {
    print_listening(listen_to(scenario, *link_for(scenario, arguments.targets, protocol)));
    return ExitStatus::kPass;
  }
  const std::string& target = arguments.targets.front();
  Traffic traffic;
  const std::unique_ptr<links::Link> link =
      arguments.targets.size() == 1 && target.starts_with("serial:")
          ? make_link(tapped(route_for(scenario, target, protocol), traffic))
          : link_for(scenario, arguments.targets, protocol);
  try {
    print_pace(measure_pace(scenario, *link), target);
  } catch (const links::Refused& refusal) {
    if (arguments.scenario) throw;
    print_greeting(greet(route_for(scenario, target, protocol), scenario.timeouts), target,
                   refusal);
  } catch (const links::NoAnswer& silence) {
    throw links::LinkError(explain_silent_port(target, protocol, traffic).value_or(silence.what()));
  } catch (const links::SampleUnanswered& silence) {
    if (protocol == links::Protocol::kBinary) throw;  // It has answered the greeting.
    throw links::LinkError(explain_silent_port(target, protocol, traffic).value_or(silence.what()));
  }
  return ExitStatus::kPass;
}

}  // namespace hil::cli
