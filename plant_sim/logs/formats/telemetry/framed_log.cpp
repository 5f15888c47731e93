#include "plant_sim/logs/formats/telemetry/framed_log.hpp"

#include <map>

#include "plant_sim/logs/formats/common/catalogue.hpp"
#include "plant_sim/logs/formats/common/input_file.hpp"
#include "plant_sim/logs/formats/common/packed_layout.hpp"
#include "plant_sim/logs/formats/common/text.hpp"

namespace hil::sim::formats::telemetry {
namespace {

class FrameReader {
 public:
  FrameReader(const std::filesystem::path& file, const FramedProtocol& protocol, FlawCounter& flaws)
      : file_(file), protocol_(protocol), flaws_(flaws) {}

  /// Its payload lasts until the next call.
  std::optional<Frame> next() {
    for (bool is_lost = false; file_.remaining() > 0; file_.skip(1)) {
      start_ = file_.position();
      const std::string_view bytes = file_.peek(protocol_.longest_frame);
      const std::optional<Frame> frame = protocol_.frame_at(bytes);
      if (frame && frame->size <= bytes.size()) {
        file_.skip(frame->size);
        return frame;
      }
      if (!std::exchange(is_lost, true))
        flaws_.count(frame ? kCutEnd : "bytes that are no valid frame", place());
    }
    return std::nullopt;
  }

  std::string place() const { return at_byte(start_); }
  double share_read() const { return file_.share_read(); }

 private:
  InputFile file_;
  const FramedProtocol& protocol_;
  FlawCounter& flaws_;
  std::uint64_t start_ = 0;
};

struct FramedTopic {
  std::size_t index = 0;
  PackedLayout layout{};
  std::size_t size = 0;
};

/// By the message's id and its sender.
using FramedTopics = std::map<std::pair<std::uint32_t, unsigned>, FramedTopic>;

FramedTopic add_topic(const FramedProtocol& protocol, const MessageDefinition& message,
                      unsigned instance, Catalogue& catalogue) {
  FramedTopic found;
  LogTopic topic{instance_name(message.name, instance), {}, {}, kNedAndFrd};
  for (const Member& member : message.members) {
    for (std::string_view names = member.names; !names.empty();
         found.size += size_of(member.type)) {
      const std::string_view name = take_until(names, ' ');
      if (name == "_") continue;
      topic.columns.push_back({std::string(name), std::string(member.unit)});
      found.layout.columns.push_back({found.size, member.type, member.scale});
    }
  }
  found.layout.time = found.layout.columns.front();
  found.layout.ticks_per_s = message.members.front().unit == "ms" ? 1e3L : 1e6L;
  apply_meanings(protocol.meanings, message.name, topic);
  require_fix(message.fix_flag, 2, topic);
  found.index = catalogue.add(std::move(topic));
  return found;
}

class FramedSource final : public MessageSource {
 public:
  FramedSource(const std::filesystem::path& file, const FramedProtocol& protocol,
               FramedTopics topics, FlawCounter& flaws)
      : protocol_(protocol),
        topics_(std::move(topics)),
        flaws_(flaws),
        reader_(file, protocol, flaws) {}

  // Every message is timed, so that the count of wraps does not depend on what is selected.
  std::optional<std::size_t> next() override {
    while (const std::optional<Frame> frame = reader_.next()) {
      const auto found = topics_.find({frame->id, frame->sender});
      if (found == topics_.end()) continue;
      topic_ = &found->second;
      if (frame->payload.size() < topic_->size && !protocol_.drops_trailing_zeros) {
        flaws_.count("a message that is too short for its type", place());
        continue;
      }
      payload_ = frame->payload;
      payload_.resize(topic_->size);
      const long double time_s = topic_->layout.decode(payload_, {}, {});
      const long double wrap_s = protocol_.time_wraps_at_s;
      time_s_ =
          time_s +
          (wrap_s > 0 ? wrap_s * std::round((time_s_.value_or(time_s) - time_s) / wrap_s) : 0);
      return topic_->index;
    }
    return std::nullopt;
  }

  std::optional<long double> decode(std::span<const std::size_t> columns,
                                    std::span<double> values) override {
    topic_->layout.decode(payload_, columns, values);
    return time_s_;
  }

  std::string place() const override { return reader_.place(); }
  double share_read() const override { return reader_.share_read(); }

 private:
  const FramedProtocol& protocol_;
  FramedTopics topics_;
  FlawCounter& flaws_;
  FrameReader reader_;
  const FramedTopic* topic_ = nullptr;
  std::string payload_;
  std::optional<long double> time_s_;
};

bool has_two_frames(std::string_view head, const FramedProtocol& protocol) {
  for (; !head.empty(); head.remove_prefix(1)) {
    const std::optional<Frame> first = protocol.frame_at(head);
    if (!first || first->size >= head.size()) continue;
    const std::optional<Frame> second = protocol.frame_at(head.substr(first->size));
    if (second && first->size + second->size <= head.size()) return true;
  }
  return false;
}

}  // namespace

std::unique_ptr<Log> open_framed_log(const std::filesystem::path& file, std::string_view head,
                                     const FramedProtocol& protocol) {
  if (!has_two_frames(head, protocol)) return nullptr;
  std::map<std::uint32_t, std::set<unsigned>> senders;
  for (const MessageDefinition& message : protocol.messages) senders[message.id];
  FlawCounter ignored;
  for (FrameReader reader(file, protocol, ignored);
       const std::optional<Frame> frame = reader.next();) {
    if (senders.contains(frame->id)) senders[frame->id].insert(frame->sender);
  }
  Catalogue catalogue;
  FramedTopics topics;
  for (const MessageDefinition& message : protocol.messages) {
    for (unsigned instance = 0; const unsigned sender : senders[message.id])
      topics[{message.id, sender}] = add_topic(protocol, message, instance++, catalogue);
  }
  return make_log(file, protocol.format, std::move(catalogue),
                  [file, topics, &protocol](std::span<const LogSelection>, FlawCounter& flaws) {
                    return std::make_unique<FramedSource>(file, protocol, topics, flaws);
                  });
}

}  // namespace hil::sim::formats::telemetry
