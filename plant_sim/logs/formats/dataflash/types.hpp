#pragma once

#include "plant_sim/logs/formats/common/packed_layout.hpp"
#include "plant_sim/logs/formats/dataflash/units.hpp"

namespace hil::sim::formats::dataflash {

struct Type {
  LogTopic topic;  ///< With the name of its first instance.
  PackedLayout layout;
  std::size_t size = 0;  ///< Without the header.
  std::optional<std::size_t> instance_offset;

  unsigned instance_in(std::string_view body) const {
    return instance_offset ? static_cast<std::uint8_t>(body.at(*instance_offset)) : 0;
  }
};

/// Nothing for a type that has no time. Throws FormatError where the format makes no sense.
std::optional<Type> lay_out(std::size_t id, const Format& format, const Units& units);

/// Turns the cells of a line of text back into the message's body. False where they do not fit.
bool pack_text(const Format& format, std::string_view cells, std::string& body);

}  // namespace hil::sim::formats::dataflash
