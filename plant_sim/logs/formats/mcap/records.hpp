#pragma once

#include <map>
#include <string>

#include "plant_sim/logs/formats/common/bytes.hpp"
#include "plant_sim/logs/mcap_opcodes.hpp"

// The records that readers use, from the MCAP specification, version 0. Each parser gives views
// into the body, and throws FormatError where that is too short.
namespace hil::sim::formats::mcap {

using hil::mcap::kMagic;
using hil::mcap::kRecordPrefix;
using hil::mcap::Op;

struct Record {
  Op op;
  std::string_view body;  ///< That of an attachment is not read.
};

struct Schema {
  std::uint16_t id;
  std::string_view name;
  std::string_view encoding;
  std::string_view data;

  static Schema parse(ByteReader body) {
    return {body.take<std::uint16_t>(), body.take_sized(), body.take_sized(), body.take_sized()};
  }
};

struct Channel {
  std::uint16_t id;
  std::uint16_t schema_id;  ///< Zero for none.
  std::string_view topic;
  std::string_view message_encoding;

  static Channel parse(ByteReader body) {
    return {body.take<std::uint16_t>(), body.take<std::uint16_t>(), body.take_sized(),
            body.take_sized()};
  }
};

struct Message {
  std::uint16_t channel_id;
  std::uint32_t sequence;
  std::uint64_t log_time_ns;
  std::uint64_t publish_time_ns;
  std::string_view data;

  static Message parse(ByteReader body) {
    return {body.take<std::uint16_t>(), body.take<std::uint32_t>(), body.take<std::uint64_t>(),
            body.take<std::uint64_t>(), body.rest()};
  }
};

/// The start of the record.
struct Statistics {
  std::uint64_t message_count;
  std::uint16_t schema_count;
  std::uint32_t channel_count;

  static Statistics parse(ByteReader body) {
    return {body.take<std::uint64_t>(), body.take<std::uint16_t>(), body.take<std::uint32_t>()};
  }
};

struct Metadata {
  std::string_view name;
  std::map<std::string, std::string> values;

  static Metadata parse(ByteReader body) {
    Metadata metadata{body.take_sized(), {}};
    for (ByteReader pairs(body.take_sized()); !pairs.is_at_end();) {
      const std::string key(pairs.take_sized());
      metadata.values[key] = pairs.take_sized();
    }
    return metadata;
  }
};

}  // namespace hil::sim::formats::mcap
