#include "plant_sim/logs/formats/ulog/message_reader.hpp"

#include "plant_sim/logs/formats/common/bytes.hpp"
#include "plant_sim/logs/formats/common/text.hpp"

// This follows "ULog File Format" in the PX4 Guide, and its "Requirements for Parsers".
namespace hil::sim::formats::ulog {
namespace {

constexpr std::size_t kFileHeaderBytes = 16;
constexpr std::size_t kHeaderBytes = 3;  // The size of the body, and the kind.
constexpr std::size_t kIdBytes = 2;
constexpr std::size_t kHeadBytes = kHeaderBytes + kIdBytes;
constexpr std::string_view kSyncMessage{"\x08\x00S\x2F\x73\x13\x20\x25\x0C\xBB\x12", 11};

std::size_t size_of_message(std::string_view bytes) {
  return kHeaderBytes + load<std::uint16_t>(bytes.data());
}

Kind kind_of(std::string_view bytes) {
  return Kind{bytes[2]};
}

std::string_view after_message(std::string_view bytes) {
  return bytes.substr(std::min(size_of_message(bytes), bytes.size()));
}

bool may_be_a_header(std::string_view bytes) {
  return bytes.size() < kHeaderBytes || is_capital(bytes[2]);
}

bool names_a_type(std::string_view subscription) {
  constexpr std::size_t kNameStart = kHeadBytes + 1;  // After the instance and the id.
  return size_of_message(subscription) > kNameStart &&
         std::ranges::all_of(subscription.substr(std::min(kNameStart, subscription.size())),
                             is_printable);
}

}  // namespace

MessageReader::MessageReader(const std::filesystem::path& file, FlawCounter& flaws)
    : file_(file), flaws_(flaws), section_ends_{file_.size()} {
  if (file_.size() < kFileHeaderBytes) throw FormatError("the file ends within its header");
  file_.skip(kFileHeaderBytes);
}

std::optional<Message> MessageReader::next() {
  while (!section_ends_.empty()) {
    start_ = file_.position();
    const std::string_view bytes = peek_message_and_what_follows();
    if (bytes.size() >= kHeaderBytes && !is_intact(bytes)) {
      skip_damage();
    } else if (bytes.size() < kHeaderBytes || bytes.size() < size_of_message(bytes)) {
      if (!bytes.empty()) flaws_.count(kCutEnd, place());
      file_.seek(section_ends_.back());
      section_ends_.pop_back();
    } else {
      const std::size_t size = size_of_message(bytes);
      const Message message{kind_of(bytes), bytes.substr(kHeaderBytes, size - kHeaderBytes)};
      file_.skip(size);
      if (message.kind == Kind::kFlags) read_flags(message.body);
      if (message.kind == Kind::kDropout) flaws_.count("a dropout of the logger", place(), 0);
      return message;
    }
  }
  return std::nullopt;
}

void MessageReader::subscribe(std::uint16_t id, std::size_t fewest_bytes, std::size_t most_bytes) {
  if (id >= sizes_.size()) sizes_.resize(id + 1);
  sizes_[id] = {kHeadBytes + fewest_bytes, kHeadBytes + most_bytes};
}

// Data may be appended to a log that stops within a message, so each offset ends a section.
void MessageReader::read_flags(std::string_view body) {
  constexpr std::uint64_t kHasAppendedData = 1;
  ByteReader flags(body);
  flags.take<std::uint64_t>();  // Compatible flags may be ignored.
  const auto incompatible = flags.take<std::uint64_t>();
  if ((incompatible & ~kHasAppendedData) != 0)
    throw FormatError("an unknown incompatible flag is set, so this is a newer kind of ULog");
  if (incompatible == 0) return;

  std::uint64_t previous = file_.position();
  for (int i = 0; i < 3; ++i) {
    const auto offset = flags.take<std::uint64_t>();
    if (offset == 0 || offset > file_.size()) continue;  // Unused, or cut off since.
    if (offset < previous) throw FormatError("the offsets of appended data are out of order");
    section_ends_.insert(section_ends_.begin() + 1, offset);
    previous = offset;
  }
}

std::string_view MessageReader::peek_in_section(std::size_t count) {
  return file_.peek(std::min<std::uint64_t>(count, section_ends_.back() - file_.position()));
}

/// As far as is_intact() looks.
std::string_view MessageReader::peek_message_and_what_follows() {
  const std::string_view header = peek_in_section(kHeaderBytes);
  if (header.size() < kHeaderBytes) return header;
  const std::size_t size = size_of_message(header);
  const std::string_view bytes = peek_in_section(size + kHeadBytes);
  const std::string_view next = after_message(bytes);
  if (next.size() < kHeaderBytes || kind_of(next) == Kind::kData) return bytes;
  return peek_in_section(size + size_of_message(next) + kHeaderBytes);
}

/// Whether a message of a known kind can start like this. Too few bytes cannot show otherwise.
bool MessageReader::is_expected(std::string_view head) const {
  if (head.size() < kHeaderBytes) return true;
  if (kind_of(head) != Kind::kData)
    return std::string_view("BFIMPQARLCSO").find(head[2]) != std::string_view::npos;
  const std::size_t size = size_of_message(head);
  if (head.size() < kHeadBytes) return size >= kHeadBytes;
  const auto id = load<std::uint16_t>(head.data() + kHeaderBytes);
  return id < sizes_.size() && size >= sizes_[id].fewest && size <= sizes_[id].most;
}

// A message has no checksum. Damage that starts within one shows in the header that follows it.
// Noise seldom passes for a data message, but often for another kind, so that is followed up.
bool MessageReader::is_intact(std::string_view bytes) const {
  const std::string_view next = after_message(bytes);
  switch (kind_of(bytes)) {
    case Kind::kData:
      if (!is_expected(bytes)) return false;
      if (next.size() < kHeaderBytes || kind_of(next) == Kind::kData) return is_expected(next);
      return may_be_a_header(next) && may_be_a_header(after_message(next));
    case Kind::kSubscription:
      return names_a_type(bytes.substr(0, size_of_message(bytes)));
    case Kind::kFlags:
      return start_ == kFileHeaderBytes;
    default:
      if (is_expected(bytes)) return may_be_a_header(next);
      // It is of a kind that the specification has yet to define.
      return may_be_a_header(bytes) && size_of_message(bytes) <= bytes.size() &&
             (is_expected(next) || kind_of(next) == kind_of(bytes));
  }
}

// The specification goes on at the next sync message. Those are rare, and old logs have none, so a
// data message with the right id and size is also taken, if an expected message follows it.
void MessageReader::skip_damage() {
  flaws_.count(kDamage, place());
  for (file_.skip(1); file_.position() < section_ends_.back(); file_.skip(1)) {
    const std::string_view head = peek_in_section(kSyncMessage.size());
    if (head == kSyncMessage) return;
    if (head.size() < kHeadBytes || kind_of(head) != Kind::kData || !is_expected(head)) continue;
    const std::string_view bytes = peek_message_and_what_follows();
    const std::size_t size = size_of_message(bytes);
    if (size <= bytes.size() && is_expected(bytes.substr(size))) return;
  }
}

}  // namespace hil::sim::formats::ulog
