#pragma once

#include "estimator/filters/configurable/setup.hpp"
#include "estimator/filters/estimator.hpp"

namespace hil::filters {

/// Builds the estimator that the text parameters "estimator" and "precision" name, from the other
/// parameters. It lives in the set-up's memory. Gives null where setup.failure() has a cause.
Estimator* build_estimator(const Layout& layout, Setup& setup);

}  // namespace hil::filters
