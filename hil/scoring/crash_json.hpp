#pragma once

#include "adapters/links/crash.hpp"
#include "hil/json/node.hpp"

// A crash as the summary and the recording hold it.
namespace hil {

Json json_of(const links::Crash& crash);
links::Crash read_crash(const Node& node);

}  // namespace hil
