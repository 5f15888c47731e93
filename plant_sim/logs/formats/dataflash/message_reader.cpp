#include "plant_sim/logs/formats/dataflash/message_reader.hpp"

#include "plant_sim/logs/formats/common/bytes.hpp"
#include "plant_sim/logs/formats/common/text.hpp"
#include "plant_sim/logs/formats/dataflash/types.hpp"

// This follows libraries/AP_Logger/LogStructure.h of ArduPilot.
namespace hil::sim::formats::dataflash {
namespace {

constexpr std::size_t kFormatBytes = 89;  // Of struct log_Format.

bool may_start_a_message(std::string_view bytes) {
  return kMarker.starts_with(bytes.substr(0, kMarker.size()));
}

}  // namespace

MessageReader::MessageReader(const std::filesystem::path& file, FlawCounter& flaws)
    : file_(file), flaws_(flaws), is_text_(is_text_log(file_.peek(kFormatBytes))) {
  sizes_[kFormatId] = kFormatBytes;
}

std::optional<Message> MessageReader::next_line() {
  constexpr std::size_t kLongestLine = 4096;
  while (file_.remaining() > 0) {
    start_ = file_.position();
    std::string_view ahead = file_.peek(kLongestLine);
    std::string_view line = take_until(ahead, '\n');
    const bool is_cut = line.size() == file_.remaining();
    file_.skip(line.size() + 1);
    const auto cell = [&] { return trimmed(take_until(line, ',')); };
    const std::string_view name = cell();
    const auto id = ids_.find(name);
    if (is_cut) {
      flaws_.count(kCutEnd, place());
    } else if (name == "FMT") {
      const auto defined = to_number<std::uint8_t>(cell());
      const Format format{to_number<std::uint8_t>(cell()).value_or(0), std::string(cell()),
                          std::string(cell()), std::string(trimmed(line))};
      if (defined) define(*defined, format);
    } else if (id != ids_.end() && !is_redefined_[id->second] &&
               pack_text(formats_[id->second], line, packed_)) {
      return Message{id->second, packed_};
    } else if (!name.empty()) {
      flaws_.count("a line that does not fit its FMT", place());
    }
  }
  return std::nullopt;
}

std::optional<Message> MessageReader::next() {
  if (is_text_) return next_line();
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
  define(id, format);
}

void MessageReader::define(std::uint8_t id, const Format& format) {
  if (id == kFormatId) return;
  if (formats_[id].size == 0) formats_[id] = format;
  if (is_text_ && format.name == formats_[id].name && format.size != 0) ids_[format.name] = id;
  is_redefined_[id] = format != formats_[id];
  sizes_[id] = format.size;
}

}  // namespace hil::sim::formats::dataflash
