#include "plant_sim/logs/formats/ros/bag_source.hpp"

#include <algorithm>
#include <deque>
#include <set>

#include <fmt/format.h>

#include "plant_sim/logs/formats/common/catalogue.hpp"
#include "plant_sim/logs/formats/common/decompressor.hpp"
#include "plant_sim/logs/formats/common/text.hpp"
#include "plant_sim/logs/formats/ros/named_parts.hpp"

namespace hil::sim::formats::ros {
namespace {

/// rosbag2 can compress each message by itself. No message in CDR starts like that.
std::string_view unpacked(std::string_view data, const Bag& bag, Decompressor& decompressor) {
  const bool is_packed = bag.files.container != &kRos1Container && data.starts_with(kZstdMagic);
  return is_packed ? decompressor.unpack_zstd_frame(data) : data;
}

class Source final : public MessageSource {
 public:
  Source(std::shared_ptr<const Bag> bag, std::set<std::size_t> selected, FlawCounter& flaws)
      : bag_(std::move(bag)),
        selected_(std::move(selected)),
        flaws_(flaws),
        pass_(
            bag_->files, [this](const Connection& connection) { return subscribe(connection); },
            flaws) {}

  std::optional<std::size_t> next() override {
    is_at_part_ = !parts_.empty();
    if (is_at_part_) {
      std::tie(message_.topic, row_) = std::move(parts_.front());
      parts_.pop_front();
      return message_.topic;
    }
    const std::optional<BagMessage> message = pass_.next();
    if (!message) return std::nullopt;
    message_ = *message;
    split(*bag_->by_index[message_.topic]);
    return message_.topic;
  }

  std::optional<long double> decode(std::span<const std::size_t> columns,
                                    std::span<double> values) override {
    if (!decode_row()) return std::nullopt;
    std::ranges::transform(columns, values.begin(), [&](std::size_t i) { return row_[i]; });
    const std::optional<long double> stamp_s = type().stamp_in(row_);
    if (stamp_s == 0 && type().has_header()) return time_for_zero_stamp();
    return stamp_s.value_or(message_.receipt_s);
  }

  std::string place() const override { return pass_.place(); }
  double share_read() const override { return pass_.share_read(); }

 private:
  using Stamps = std::map<std::size_t, long double>;

  std::optional<std::size_t> subscribe(const Connection& connection) const {
    const auto topic = bag_->topics.find(key_of(connection));
    if (topic == bag_->topics.end()) return std::nullopt;
    const bool is_wanted =
        selected_.contains(topic->second.index) || has_selected_parts(topic->second);
    return is_wanted ? std::optional(topic->second.index) : std::nullopt;
  }

  bool has_selected_parts(const BagTopic& topic) const {
    return std::ranges::any_of(
        topic.parts, [&](const auto& part) { return selected_.contains(part.second.index); });
  }

  void split(const BagTopic& topic) try {
    if (!has_selected_parts(topic)) return;
    for (NamedPart& part :
         parts_of(unpacked(message_.data, *bag_, decompressor_), topic.part_type, topic.encoding)) {
      if (const auto known = topic.parts.find(part.name); known != topic.parts.end())
        parts_.emplace_back(known->second.index, std::move(part.row));
    }
  } catch (const FormatError& error) {
    count_flaw(fmt::format("whose parts cannot be decoded: {}", error.what()), 1);
  }

  const MessageType& type() const { return bag_->by_index[message_.topic]->type.value(); }

  bool decode_row() try {
    if (!is_at_part_) type().decode(unpacked(message_.data, *bag_, decompressor_), row_);
    return true;
  } catch (const FormatError& error) {
    count_flaw(fmt::format("that cannot be decoded: {}", error.what()), 1);
    return false;
  }

  // Zero is what a publisher sends when it does not set the stamp. The time of receipt can stand in
  // only where it never does, as that may be by another clock. But a simulation does start at zero.
  std::optional<long double> time_for_zero_stamp() {
    constexpr long double kSoonAfterZero = 10;  // In seconds.
    if (!first_stamps_) first_stamps_ = find_first_stamps();
    const auto first = first_stamps_->find(message_.topic);
    if (first == first_stamps_->end()) {
      count_flaw("with a stamp of zero, which was given its time of receipt", 0);
      return message_.receipt_s;
    }
    if (first->second < kSoonAfterZero) return 0;
    count_flaw("with a stamp of zero among others that have a time", 1);
    return std::nullopt;
  }

  /// For each selected topic that has one, the first stamp that is not zero.
  Stamps find_first_stamps() const {
    std::set<std::size_t> stamped = selected_;
    std::erase_if(stamped, [&](std::size_t topic) {
      const std::optional<MessageType>& candidate = bag_->by_index[topic]->type;
      return !candidate || !candidate->has_header();
    });
    Stamps stamps;
    FlawCounter ignored;
    Source ahead(bag_, stamped, ignored);
    while (stamps.size() < stamped.size() && ahead.next()) {
      const std::size_t topic = ahead.message_.topic;
      if (!stamped.contains(topic) || stamps.contains(topic) || !ahead.decode_row()) continue;
      const long double stamp_s = ahead.type().stamp_in(ahead.row_).value();
      if (stamp_s != 0) stamps[topic] = stamp_s;
    }
    return stamps;
  }

  void count_flaw(std::string_view what, std::uint64_t skipped) {
    flaws_.count(fmt::format("a message of {} {}", printable(type().topic().name), what), place(),
                 skipped);
  }

  std::shared_ptr<const Bag> bag_;
  std::set<std::size_t> selected_;
  FlawCounter& flaws_;
  BagPass pass_;
  BagMessage message_;
  Decompressor decompressor_;
  std::vector<double> row_;
  std::deque<std::pair<std::size_t, std::vector<double>>>
      parts_;  // Those to come, with their topics.
  bool is_at_part_ = false;
  std::optional<Stamps> first_stamps_;
};

}  // namespace

TopicKey key_of(const Connection& connection) {
  return {std::string(connection.topic), short_type_name(connection.type), connection.encoding,
          std::hash<std::string_view>()(connection.definition)};
}

void find_parts(Bag& bag) {
  std::vector<BagTopic*> lists;
  for (auto& [key, topic] : bag.topics) {
    if (topic.type) topic.part_type = type_of_parts(key.type);
    topic.encoding = key.encoding;
    if (!topic.part_type.empty()) lists.push_back(&topic);
  }
  if (lists.empty()) return;
  const auto subscribe = [&](const Connection& connection) -> std::optional<std::size_t> {
    const auto topic = bag.topics.find(key_of(connection));
    if (topic == bag.topics.end() || topic->second.part_type.empty()) return std::nullopt;
    return std::ranges::find(lists, &topic->second) - lists.begin();
  };
  FlawCounter ignored;
  Decompressor decompressor;
  BagPass pass(bag.files, subscribe, ignored);
  // Half of the room for topics is enough for any robot. Damage is reported when a part is read.
  std::size_t room = (kTopicCount.most - bag.topics.size()) / 2;
  const auto add_parts = [&](BagTopic& list, std::string_view data) {
    for (const NamedPart& part :
         parts_of(unpacked(data, bag, decompressor), list.part_type, list.encoding)) {
      if (room == 0 || list.parts.contains(part.name)) continue;
      const std::string name = fmt::format("{}[{}]", list.type.value().topic().name, part.name);
      if (name.size() > kNameBytes.most) continue;
      list.parts[part.name].type.emplace(Connection{name, list.part_type, list.encoding, ""});
      --room;
    }
  };
  at_place_of(pass, [&] {
    while (const std::optional<BagMessage> message = pass.next()) {
      try {
        add_parts(*lists[message->topic], message->data);
      } catch (const FormatError&) {
        continue;
      }
    }
  });
}

std::unique_ptr<MessageSource> read_bag(std::shared_ptr<const Bag> bag,
                                        std::span<const LogSelection> selections,
                                        FlawCounter& flaws) {
  std::set<std::size_t> selected;
  for (const LogSelection& selection : selections) selected.insert(selection.topic);
  return std::make_unique<Source>(std::move(bag), std::move(selected), flaws);
}

}  // namespace hil::sim::formats::ros
