#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

// What bounds the time and memory that a damaged or hostile log can cost. Real logs stay far below
// each. docs/replay.md lists the main ones.
namespace hil::sim::formats {

struct Limit {
  std::uint64_t most;
  std::string_view complaint;
};

inline constexpr Limit kRecordBytes{256 << 20, "a record is over 256 MiB"};
inline constexpr Limit kUnpackedBytes{256 << 20, "compressed data unpacks to over 256 MiB"};
inline constexpr Limit kDefinitionBytes{16 << 20, "the definitions of types are over 16 MiB"};
inline constexpr Limit kTopicCount{2048, "there are over 2048 topics"};
inline constexpr Limit kColumnCount{200'000, "there are over 200000 columns"};
inline constexpr Limit kMemberCount{4096, "a type has over 4096 members"};
inline constexpr Limit kNestingDepth{16, "a type contains itself, or is nested over 16 deep"};
inline constexpr Limit kNameBytes{256, "a name is over 256 bytes long"};

/// An array with more elements than this gives no columns: it is an image or a packet.
inline constexpr std::size_t kLongestArrayOfColumns = 256;

}  // namespace hil::sim::formats
