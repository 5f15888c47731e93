#pragma once

#include "adapters/links/emulator/profiler.hpp"

namespace hil {

/// A tracefile, as geninfo(1) describes it.
std::string lcov_text(const links::CodeCoverage& coverage);

}  // namespace hil
