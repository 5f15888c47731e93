#pragma once

#include "adapters/links/route.hpp"

// Why a serial port gives no answer, or only slow ones.
namespace hil {

/// The first bytes that went each way.
struct Traffic {
  std::vector<std::uint8_t> first_request;
  std::vector<std::uint8_t> received;
};

/// The same route, but it notes its traffic, which must outlive it.
links::Route tapped(links::Route route, Traffic& traffic);

/// The likely cause, after a try that got no answer and saw this traffic. It may open the port
/// again, in other ways. Nothing for a target that is no serial port, or where no cause shows.
std::optional<std::string> explain_silent_port(std::string_view target, links::Protocol protocol,
                                               const Traffic& traffic);

/// What to do where a USB adapter holds each answer back.
std::optional<std::string> explain_slow_port(std::string_view target, double round_trip_us);

}  // namespace hil
