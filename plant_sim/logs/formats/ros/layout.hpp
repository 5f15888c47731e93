#pragma once

#include "plant_sim/logs/formats/ros/definitions.hpp"

namespace hil::sim::formats::ros {

/// One thing to read from a message.
struct Step {
  enum class Kind {
    kColumn,          ///< A number, which is the next column.
    kSkippedNumbers,  ///< So many numbers, which give no columns.
    kSkippedGroups,   ///< So many times the steps in `group`, which give no columns.
    kSkippedString,
  };

  Kind kind = Kind::kColumn;
  NumberType type = NumberType::kUint8;
  std::optional<std::uint32_t> count{};  ///< Nothing where it comes first in the message.
  std::vector<Step> group{};
};

/// A type with all its nested types laid out flat.
struct Layout {
  LogTopic topic;  ///< Its columns and fields.
  std::vector<Step> steps;
};

/// Throws FormatError for a type that is not defined, not supported or over a limit.
Layout lay_out(std::string_view type, const Definitions& definitions, Encoding encoding);

}  // namespace hil::sim::formats::ros
