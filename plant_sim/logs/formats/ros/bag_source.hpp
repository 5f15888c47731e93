#pragma once

#include <tuple>

#include "plant_sim/logs/formats/ros/bag_files.hpp"
#include "plant_sim/logs/formats/ros/message_type.hpp"

namespace hil::sim::formats::ros {

/// Connections with the same key are one topic.
struct TopicKey {
  std::string topic;
  std::string type;
  Encoding encoding;
  std::size_t definition_hash;

  auto tied() const { return std::tie(topic, type, encoding, definition_hash); }
  bool operator<(const TopicKey& other) const { return tied() < other.tied(); }
};

TopicKey key_of(const Connection& connection);

struct BagTopic {
  std::optional<MessageType> type;
  std::string problem;    ///< Why it has no type.
  std::size_t index = 0;  ///< Among the topics of the log.

  /// Where its messages have named parts: their type, and the topic of each by its name.
  std::string_view part_type{};
  Encoding encoding = Encoding::kOther;
  std::map<std::string, BagTopic> parts{};
};

/// What is known of a bag once it has been opened.
struct Bag {
  BagFiles files;
  std::map<TopicKey, BagTopic> topics;
  std::vector<const BagTopic*> by_index;
};

/// Reads the whole bag, if any of its topics has named parts, and adds those.
void find_parts(Bag& bag);

/// Decodes the selected messages and gives each the time of its measurement.
std::unique_ptr<MessageSource> read_bag(std::shared_ptr<const Bag> bag,
                                        std::span<const LogSelection> selections,
                                        FlawCounter& flaws);

}  // namespace hil::sim::formats::ros
