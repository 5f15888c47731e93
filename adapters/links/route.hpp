#pragma once

#include "adapters/links/link.hpp"
#include "adapters/links/transports/transport.hpp"

namespace hil::links {

/// How to reach a target, and what its address tells of it.
struct Route {
  TransportOpener open;
  Traits traits{};
  Footprint image{};

  /// On an emulated board, what a tick of the firmware's clock stands for.
  std::optional<double> instructions_per_tick{};

  /// A sample is not sent again any sooner.
  double least_resend_s = 0;

  std::string name{};  ///< Where a target has several routes.

  /// Resets the target for a fault, before the route is opened again. Often that alone does it.
  std::function<void()> reset{};

  /// Opens it, and waits for the other end to connect. Throws LinkError.
  std::unique_ptr<Transport> connect(const Timeouts& timeouts) const;
};

/// Throws NoAnswer where the other end does not connect in time.
void require_peer(Transport& transport, const Timeouts& timeouts);

}  // namespace hil::links

HIL_RELEASED_MEMBERS(hil::links::Route, &S::open, &S::traits, &S::image, &S::instructions_per_tick,
                     &S::least_resend_s, &S::name);
