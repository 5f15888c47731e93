#include "plant_sim/logs/formats/ros/bag_source.hpp"

#include <algorithm>
#include <set>

#include <fmt/format.h>

#include "plant_sim/logs/formats/common/decompressor.hpp"
#include "plant_sim/logs/formats/common/text.hpp"

namespace hil::sim::formats::ros {
namespace {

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
    const std::optional<BagMessage> message = pass_.next();
    if (!message) return std::nullopt;
    message_ = *message;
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
    if (topic == bag_->topics.end() || !selected_.contains(topic->second.index))
      return std::nullopt;
    return topic->second.index;
  }

  const MessageType& type() const { return bag_->by_index[message_.topic]->type.value(); }

  bool decode_row() try {
    // rosbag2 can compress each message by itself. No message in CDR starts like that.
    const bool is_packed =
        bag_->files.container != &kRos1Container && message_.data.starts_with(kZstdMagic);
    type().decode(is_packed ? decompressor_.unpack_zstd_frame(message_.data) : message_.data, row_);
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
      if (stamps.contains(ahead.message_.topic) || !ahead.decode_row()) continue;
      const long double stamp_s = ahead.type().stamp_in(ahead.row_).value();
      if (stamp_s != 0) stamps[ahead.message_.topic] = stamp_s;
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
  std::optional<Stamps> first_stamps_;
};

}  // namespace

TopicKey key_of(const Connection& connection) {
  return {std::string(connection.topic), short_type_name(connection.type), connection.encoding,
          std::hash<std::string_view>()(connection.definition)};
}

std::unique_ptr<MessageSource> read_bag(std::shared_ptr<const Bag> bag,
                                        std::span<const LogSelection> selections,
                                        FlawCounter& flaws) {
  std::set<std::size_t> selected;
  for (const LogSelection& selection : selections) selected.insert(selection.topic);
  return std::make_unique<Source>(std::move(bag), std::move(selected), flaws);
}

}  // namespace hil::sim::formats::ros
