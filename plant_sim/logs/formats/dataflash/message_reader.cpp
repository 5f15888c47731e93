#include "plant_sim/logs/formats/dataflash/message_reader.hpp"

#include "plant_sim/logs/formats/common/bytes.hpp"

// This follows libraries/AP_Logger/LogStructure.h of ArduPilot.
namespace hil::sim::formats::dataflash {
namespace {

constexpr std::size_t kFormatBytes = 89;  // Of struct log_Format.

bool may_start_a_message(std::string_view bytes) {
  return kMarker.starts_with(bytes.substr(0, kMarker.size()));
}

}  // namespace

MessageReader::MessageReader(const std::filesystem::path& file, FlawCounter& flaws)
    : file_(file), flaws_(flaws) {
  sizes_[kFormatId] = kFormatBytes;
}

std::optional<Message> MessageReader::next() {
  while (file_.remaining() > 0) {
    start_ = file_.position();
    const std::optional<std::size_t> size = size_of_next();
    if (!size) {
      flaws_.count(kDamage, place());
      while (file_.remaining() > 0 && !size_of_next()) file_.skip(1);
      continue;
    }
    const std::string_view bytes = file_.peek(*size);
    file_.skip(*size);
    if (bytes.size() < *size) {
      flaws_.count(kCutEnd, place());
      break;
    }
    const Message message{load<std::uint8_t>(&bytes[kMarker.size()]), bytes.substr(kHeaderBytes)};
    if (message.id == kFormatId) {
      define(message.body);
    } else if (is_redefined_[message.id]) {
      flaws_.count("a message of a type that was defined anew", place());
    } else {
      return message;
    }
  }
  return std::nullopt;
}

// A message has no checksum. Damage that starts within one shows in the marker that follows it.
std::optional<std::size_t> MessageReader::size_of_next() {
  const std::string_view header = file_.peek(kHeaderBytes);
  if (!may_start_a_message(header)) return std::nullopt;
  if (header.size() < kHeaderBytes) return kHeaderBytes;
  const std::size_t size = sizes_[load<std::uint8_t>(&header.back())];
  if (size < kHeaderBytes) return std::nullopt;
  const std::string_view bytes = file_.peek(size + kMarker.size());
  if (bytes.size() > size && !may_start_a_message(bytes.substr(size))) return std::nullopt;
  return size;
}

void MessageReader::define(std::string_view body) {
  ByteReader members(body);
  const auto id = members.take<std::uint8_t>();
  Format format;
  format.size = members.take<std::uint8_t>();
  format.name = text_in(members.take_raw(4));
  format.letters = text_in(members.take_raw(16));
  format.labels = text_in(members.take_raw(64));
  if (id == kFormatId) return;
  if (formats_[id].size == 0) formats_[id] = format;
  is_redefined_[id] = format != formats_[id];
  sizes_[id] = format.size;
}

}  // namespace hil::sim::formats::dataflash
