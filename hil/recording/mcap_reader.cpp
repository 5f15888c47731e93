#include "hil/recording/mcap_reader.hpp"

#include "plant_sim/logs/formats/mcap/record_reader.hpp"

namespace hil::mcap {

namespace parser = sim::formats::mcap;

bool has_footer(const std::filesystem::path& file) try {
  sim::formats::InputFile input(file);
  return parser::has_footer(input);
} catch (const sim::formats::ReadError&) {
  return false;
}

Reader::Reader(const std::filesystem::path& file) try
    : records_(std::make_unique<parser::RecordReader>(file)) {
} catch (const sim::formats::ReadError& error) {
  throw FormatError(error.what());
}

Reader::Reader(Reader&& other) noexcept = default;
Reader& Reader::operator=(Reader&& other) noexcept = default;
Reader::~Reader() = default;

std::optional<Reader::Item> Reader::next() try {
  while (const std::optional<parser::Record> record = records_->next()) {
    const sim::formats::ByteCursor body(record->body);
    if (record->op == parser::Op::kMetadata) {
      auto [name, values] = parser::Metadata::parse(body);
      return Metadata{std::string(name), std::move(values)};
    }
    if (record->op == parser::Op::kChannel) {
      const auto channel = parser::Channel::parse(body);
      topics_[channel.id] = channel.topic;
    }
    if (record->op == parser::Op::kMessage) {
      const auto message = parser::Message::parse(body);
      const auto topic = topics_.find(message.channel_id);
      if (topic == topics_.end()) throw FormatError("a message has no channel");
      return Message{topic->second, message.data};
    }
  }
  return std::nullopt;
} catch (const sim::formats::ReadError& error) {
  throw FormatError(error.what());
}

std::uint64_t Reader::position() const {
  return records_->position();
}

}  // namespace hil::mcap
