#pragma once

#include "adapters/links/port/frame_scanner.hpp"

// A u-blox driver takes no fix until its receiver has acknowledged the configuration.
namespace hil::links::custom {

/// Any UBX frame.
Match match_ubx(const Candidate& candidate);

/// To a whole frame: ACK-ACK for any of the class CFG, and a version for a poll of MON-VER. The
/// stand-in changes nothing for them. It is empty for any other frame.
std::vector<std::uint8_t> reply_to_ubx(Bytes frame);

}  // namespace hil::links::custom
