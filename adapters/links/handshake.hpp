#pragma once

#include "adapters/links/binary_session.hpp"

namespace hil::links {

struct Agreement {
  Firmware firmware;
  hil_layout layout{};
  std::uint32_t clock_hz = 0;
};

/// Takes a target from HELLO to START. Throws LinkError where it is silent, or refuses.
Agreement shake_hands(BinarySession& session, const Offer& offer, const Timeouts& timeouts);

}  // namespace hil::links
