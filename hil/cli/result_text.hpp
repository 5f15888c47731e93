#pragma once

#include "hil/scoring/summary.hpp"

namespace hil::cli {

/// A run's result for a person: the main scores, each check, and last the verdict.
std::string result_text(const Summary& summary, std::string_view folder, bool has_colour);

}  // namespace hil::cli
