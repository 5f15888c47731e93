#pragma once

#include <map>
#include <string>

#include "hil/text/checksum.hpp"
#include "plant_sim/logs/mcap_opcodes.hpp"

// What the writer and the reader share.
namespace hil::mcap {

using KeyValues = std::map<std::string, std::string>;

using hil::checksum;

}  // namespace hil::mcap
