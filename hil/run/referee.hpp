#pragma once

#include "adapters/links/link.hpp"
#include "hil/run/record_ring.hpp"

namespace hil {

/// Tells two samples apart by their truths. It is for the timing thread, and only while the ring
/// lasts.
links::Referee referee_by_truth(const Plan& plan, RecordRing& ring);

}  // namespace hil
