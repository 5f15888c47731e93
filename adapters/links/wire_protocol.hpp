#pragma once

#include <span>

#include "adapters/links/port/framing.hpp"
#include "adapters/links/route.hpp"

namespace hil::links {

/// A frame that a sample causes, as the capacity check counts it.
struct FrameLoad {
  Direction direction = Direction::kToTarget;
  std::size_t bytes = 0;  ///< With its framing.
  double share = 1;       ///< Of the samples that cause it.
  std::size_t line = 0;
  bool is_extended = false;  ///< Of its own CAN identifier.
};

/// All that the bench knows of a protocol. Each is defined in the file of its link.
struct WireProtocol {
  std::string_view name;  ///< As --protocol takes it.

  bool has_handshake = false;  ///< It sends parameters, and restarts the firmware for each run.
  bool carries_covariance = false;
  bool carries_health = true;
  bool carries_step_time = true;
  bool is_printable = false;      ///< It leaves XON and XOFF free for flow control.
  bool may_skip_answers = false;  ///< A sample need not get a reply.

  /// The firmware knows nothing of the bench: it gets no sample twice, and starts in its own time.
  bool is_foreign = false;
  bool sets_the_pace = false;        ///< Of lockstep, through Link::receive_until_ready().
  bool has_hooks = false;            ///< It goes through a debugger, and not over a line.
  bool has_can_identifiers = false;  ///< Its messages are CAN frames, and do not go by ISO-TP.
  std::size_t most_lines = 1;

  std::unique_ptr<Link> (*make_link)(std::vector<Route> routes) = nullptr;
  std::unique_ptr<Framing> (*make_framing)() = nullptr;  ///< Of one that is not foreign.

  /// `answer_share` of the samples get the answer.
  std::vector<FrameLoad> (*frames_of)(const Sample& sample, const Answer& answer,
                                      double answer_share, const RunConfig& config) = nullptr;
};

inline constexpr const char* kCannotReset =
    "over UDP, TCP or CAN, only the binary protocol can reset its target. Give --reset-command or "
    "--debug-server";

const WireProtocol& describe(Protocol protocol);

/// In the order of Protocol.
std::vector<std::string> protocol_names();

/// Throws std::out_of_range for any name but those.
Protocol protocol_named(std::string_view name);

}  // namespace hil::links
