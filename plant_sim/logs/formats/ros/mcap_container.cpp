#include <map>

#include "plant_sim/logs/formats/mcap/record_reader.hpp"
#include "plant_sim/logs/formats/ros/bag_reader.hpp"

namespace hil::sim::formats::ros {
namespace {

/// A summary need not repeat the schemas and channels. Its statistics show whether it does.
bool has_full_summary(const std::filesystem::path& file) try {
  mcap::RecordReader records(file);
  if (!records.skip_to_summary()) return false;
  std::optional<mcap::Statistics> statistics;
  std::map<mcap::Op, std::size_t> counts;
  while (const std::optional<mcap::Record> record = records.next()) {
    ++counts[record->op];
    if (record->op == mcap::Op::kStatistics)
      statistics = mcap::Statistics::parse(ByteReader(record->body));
  }
  return statistics && statistics->schema_count == counts[mcap::Op::kSchema] &&
         statistics->channel_count == counts[mcap::Op::kChannel] && statistics->channel_count > 0;
} catch (const FormatError&) {
  return false;  // The data may be whole all the same.
}

class McapReader final : public BagReader {
 public:
  McapReader(const std::filesystem::path& file, Subscriber subscriber, FlawCounter& flaws)
      : file_(file), records_(file), subscriber_(std::move(subscriber)), flaws_(flaws) {}

  std::optional<BagMessage> next() override {
    while (const std::optional<mcap::Record> record = records_.next()) {
      // A loss of power can leave zeros at the end of a file.
      if (record->op == mcap::Op::kInvalid) return end_early();
      const ByteReader body(record->body);
      if (record->op == mcap::Op::kSchema) add_schema(mcap::Schema::parse(body));
      if (record->op == mcap::Op::kChannel) add_channel(mcap::Channel::parse(body));
      if (record->op != mcap::Op::kMessage) continue;

      const auto message = mcap::Message::parse(body);
      const auto topic = topics_.find(message.channel_id);
      if (topic == topics_.end()) throw FormatError("a message has no channel");
      if (topic->second)
        return BagMessage{*topic->second, message.log_time_ns / 1e9L, message.data};
    }
    return records_.is_cut() ? end_early() : std::nullopt;
  }

  void list_connections() override {
    if (has_full_summary(file_)) records_.skip_to_summary();
    next();
  }

  std::string place() const override { return at_byte(records_.position()); }
  double share_read() const override { return records_.share_read(); }

 private:
  struct Type {
    std::string name;
    std::string definition;
  };

  std::optional<BagMessage> end_early() {
    // The footer is written last. Where it is there, all before it was whole.
    if (records_.has_footer()) throw FormatError("the size or the kind of a record is damaged");
    flaws_.count(kCutEnd, place());
    return std::nullopt;
  }

  // A writer may repeat a schema or a channel in each chunk.
  void add_schema(const mcap::Schema& schema) {
    if (types_.contains(schema.id)) return;
    const bool is_usable = schema.encoding == "ros1msg" || schema.encoding == "ros2msg";
    const std::string_view definition = is_usable ? schema.data : "";
    enforce(kDefinitionBytes, definition_bytes_ += schema.name.size() + definition.size());
    types_[schema.id] = {std::string(schema.name), std::string(definition)};
  }

  void add_channel(const mcap::Channel& channel) {
    if (topics_.contains(channel.id)) return;
    Encoding encoding = Encoding::kOther;
    if (channel.message_encoding == "ros1") encoding = Encoding::kRos1;
    if (channel.message_encoding == "cdr") encoding = Encoding::kCdr;
    const Type& type = types_[channel.schema_id];
    topics_[channel.id] = subscriber_({channel.topic, type.name, encoding, type.definition});
  }

  std::filesystem::path file_;
  mcap::RecordReader records_;
  Subscriber subscriber_;
  FlawCounter& flaws_;
  std::map<std::uint16_t, Type> types_;
  std::map<std::uint16_t, std::optional<std::size_t>> topics_;
  std::uint64_t definition_bytes_ = 0;
};

}  // namespace

const Container kMcapContainer{"ROS bag (MCAP)", mcap::kMagic, read_with<McapReader>};

}  // namespace hil::sim::formats::ros
