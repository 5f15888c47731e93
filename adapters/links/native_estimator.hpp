#pragma once

#include "adapters/links/in_process_link.hpp"

namespace hil::filters {
class Trail;
}

namespace hil::links {

/// The estimator of make_native_link(), which leaves this trail. Throws LinkError.
std::unique_ptr<Link> make_native_link_with_trail(filters::Trail& trail);

}  // namespace hil::links
