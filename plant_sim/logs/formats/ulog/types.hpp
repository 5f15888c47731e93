#pragma once

#include <map>

#include "plant_sim/logs/formats/common/packed_layout.hpp"
#include "plant_sim/logs/log.hpp"

namespace hil::sim::formats::ulog {

/// A type with all its nested types laid out flat.
struct FlatType {
  LogTopic topic;  ///< Its columns and fields.
  PackedLayout layout;
  std::size_t size = 0;
  std::size_t unpadded_size = 0;  ///< A logger may leave out the padding at the end.
};

/// The definitions from a log's format messages. One may use another that comes after it.
class Types {
 public:
  /// Such as "sensor:uint64_t timestamp;float[3] xyz;".
  void define(std::string_view definition);

  /// Throws FormatError for a type that is undefined, over a limit, or has no time stamp.
  FlatType flatten(std::string_view name) const;

  std::string_view members_of(std::string_view name) const;

 private:
  std::map<std::string, std::string, std::less<>> members_;
  std::uint64_t bytes_ = 0;
};

}  // namespace hil::sim::formats::ulog
