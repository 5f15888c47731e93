#pragma once

#include "plant_sim/logs/formats/common/meanings.hpp"
#include "plant_sim/logs/formats/common/numbers.hpp"

// A log of frames with checksums, whose messages the protocol defines and not the file.
namespace hil::sim::formats::telemetry {

struct Member {
  NumberType type;
  std::string_view names;  ///< Of one or more in a row, with spaces between them. "_" is skipped.
  std::string_view unit{};
  double scale = 1;
};

struct MessageDefinition {
  std::uint32_t id;
  std::string_view name;
  std::vector<Member> members;  ///< The first is its time, in "ms" or "us".
  std::string_view fix_flag{};  ///< A column that is under 2 with no fix.
};

struct Frame {
  std::size_t size = 0;  ///< Over the bytes that were given, if the frame is cut off.
  std::uint32_t id = 0;
  unsigned sender = 0;
  std::string_view payload{};
};

struct FramedProtocol {
  std::string_view format;
  std::size_t longest_frame;

  /// The frame that the bytes start with, if they do and its checksum is not wrong.
  std::optional<Frame> (*frame_at)(std::string_view bytes);

  std::vector<MessageDefinition> messages;
  std::span<const Meaning> meanings;
  bool drops_trailing_zeros = false;
  double time_wraps_at_s = 0;
};

/// Null unless the head has two whole frames in a row. The protocol must outlive the log.
std::unique_ptr<Log> open_framed_log(const std::filesystem::path& file, std::string_view head,
                                     const FramedProtocol& protocol);

}  // namespace hil::sim::formats::telemetry
