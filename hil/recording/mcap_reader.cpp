#include "hil/recording/mcap_reader.hpp"

#include "plant_sim/logs/formats/mcap/record_reader.hpp"

namespace hil::mcap {

namespace parser = sim::formats::mcap;

bool has_footer(const std::filesystem::path& file) try {
  sim::formats::InputFile input(file);
  return parser::has_footer(input);
} catch (const FormatError&) {
  return false;
}

Reader::Reader(const std::filesystem::path& file)
    : records_(std::make_unique<parser::RecordReader>(file)) {}

Reader::Reader(Reader&& other) noexcept = default;
Reader& Reader::operator=(Reader&& other) noexcept = default;
Reader::~Reader() = default;

std::optional<Reader::Item> Reader::next() {
  while (const std::optional<parser::Record> record = records_->next()) {
    const ByteReader body(record->body);
    if (record->op == Op::kMetadata) {
      auto [name, values] = parser::Metadata::parse(body);
      return Metadata{std::string(name), std::move(values)};
    }
    if (record->op == Op::kChannel) {
      const auto channel = parser::Channel::parse(body);
      topics_[channel.id] = channel.topic;
    }
    if (record->op == Op::kMessage) {
      const auto message = parser::Message::parse(body);
      const auto topic = topics_.find(message.channel_id);
      if (topic == topics_.end()) throw FormatError("a message has no channel");
      return Message{topic->second, message.data};
    }
  }
  return std::nullopt;
}

std::uint64_t Reader::position() const {
  return records_->position();
}

}  // namespace hil::mcap
