#include <algorithm>
#include <map>

#include <fmt/format.h>

#include "plant_sim/logs/formats/common/bytes.hpp"
#include "plant_sim/logs/formats/ros/bag_reader.hpp"
#include "plant_sim/logs/formats/ros/database.hpp"

// The tables are those of rosbag2_storage_sqlite3.
namespace hil::sim::formats::ros {
namespace {

class SqliteReader final : public BagReader {
 public:
  SqliteReader(const std::filesystem::path& file, const Subscriber& subscriber,
               FlawCounter& /*flaws*/)
      : database_(file) {
    if (!database_.has_table("topics") || !database_.has_table("messages"))
      throw FormatError("this SQLite database is not a ROS 2 bag: it lacks its topics or messages");
    subscribe(subscriber);
    if (topics_.empty()) return;

    Rows last = database_.select("SELECT max(rowid) FROM messages");
    if (last.next()) last_row_ = last.integer(0);
    // SQLite then does not load the messages of other topics, which may be images.
    std::string ids;
    for (const auto& [id, topic] : topics_) ids += fmt::format("{}{}", ids.empty() ? "" : ",", id);
    messages_ = database_.select(fmt::format(
        "SELECT rowid, topic_id, timestamp, data FROM messages NOT INDEXED WHERE topic_id IN ({})",
        ids));
  }

  std::optional<BagMessage> next() override {
    if (!messages_ || !messages_->next()) return std::nullopt;
    row_ = messages_->integer(0);
    const auto topic = topics_.find(messages_->integer(1));
    if (topic == topics_.end()) throw FormatError("a message has no topic");
    return BagMessage{topic->second, messages_->integer(2) / 1e9L, messages_->bytes(3)};
  }

  std::string place() const override { return fmt::format("row {}", row_); }

  double share_read() const override {
    if (last_row_ <= 0) return 1;
    return std::clamp(static_cast<double>(row_) / static_cast<double>(last_row_), 0.0, 1.0);
  }

 private:
  using Definitions = std::map<std::string, std::string, std::less<>>;

  /// By type. Bags from before ROS 2 Iron have none.
  Definitions read_definitions() const {
    Definitions definitions;
    if (!database_.has_table("message_definitions")) return definitions;
    Rows rows = database_.select(
        "SELECT topic_type, encoded_message_definition FROM message_definitions "
        "WHERE encoding = 'ros2msg'");
    for (std::uint64_t bytes = 0; rows.next();) {
      enforce(kDefinitionBytes, bytes += rows.bytes(0).size() + rows.bytes(1).size());
      definitions.emplace(rows.bytes(0), rows.bytes(1));
      enforce(kTopicCount, definitions.size());
    }
    return definitions;
  }

  void subscribe(const Subscriber& subscriber) {
    const Definitions definitions = read_definitions();
    Rows rows = database_.select("SELECT id, name, type, serialization_format FROM topics");
    for (std::size_t count = 1; rows.next(); ++count) {
      enforce(kTopicCount, count);
      Connection connection{rows.bytes(1), rows.bytes(2), Encoding::kOther, ""};
      if (rows.bytes(3) == "cdr") connection.encoding = Encoding::kCdr;
      if (const auto found = definitions.find(connection.type); found != definitions.end())
        connection.definition = found->second;
      if (const std::optional<std::size_t> topic = subscriber(connection))
        topics_[rows.integer(0)] = *topic;
    }
  }

  Database database_;
  std::map<std::int64_t, std::size_t> topics_;
  std::optional<Rows> messages_;
  std::int64_t row_ = 0;
  std::int64_t last_row_ = 0;
};

}  // namespace

const Container kSqliteContainer{
    "ROS 2 bag (SQLite)", {"SQLite format 3\0", 16}, read_with<SqliteReader>};

}  // namespace hil::sim::formats::ros
