#include "adapters/links/custom/message_reader.hpp"

#include <algorithm>
#include <charconv>

#include <fmt/format.h>

#include "adapters/links/can/can_bus.hpp"
#include "adapters/links/custom/numbers.hpp"
#include "adapters/links/custom/stuffing.hpp"
#include "adapters/links/number_words.hpp"
#include "adapters/links/port/stray_bytes.hpp"

namespace hil::links::custom {
namespace {

using Outcome = Match::Kind;

constexpr std::size_t kLongestStuffedFrame = 1 << 14;

bool is_line_end(std::uint8_t byte) {
  return byte == '\n' || byte == '\r';
}

/// Its size is that of the part that matched, even where the whole does not.
Match match_literal(const Field& field, Bytes bytes, bool is_final) {
  std::size_t size = 0;
  for (std::string_view rest = field.literal; !rest.empty(); rest.remove_prefix(1)) {
    if (field.is_text && rest.starts_with("\r\n")) continue;
    if (field.is_text && rest.front() == '\n') {
      if (size < bytes.size() && bytes[size] == '\r') ++size;
      if (size == bytes.size() && is_final) continue;  // A datagram needs no line end.
    }
    if (size == bytes.size()) return {Outcome::kPartial, size};
    if (bytes[size] != static_cast<std::uint8_t>(rest.front())) return {Outcome::kNone, size};
    ++size;
  }
  return {Outcome::kWhole, size};
}

/// Any text up to the next literal, or to the end of the line.
Match match_ignored_text(const Field* next, Bytes bytes, bool is_final) {
  constexpr std::size_t kLongest = 256;
  for (std::size_t size = 0; size < std::min(bytes.size(), kLongest); ++size) {
    const bool starts_next =
        next != nullptr && next->literal.starts_with(static_cast<char>(bytes[size]));
    if (starts_next || is_line_end(bytes[size])) return {Outcome::kWhole, size};
  }
  if (bytes.size() >= kLongest) return {};
  return {is_final ? Outcome::kWhole : Outcome::kPartial, bytes.size()};
}

ReadNumber read_checksum(const Field& field, Bytes bytes) {
  if (!field.coding.is_text()) return read_number(field.coding, bytes, true);
  const std::size_t digits = 2 * field.checksum->size;
  if (bytes.size() < digits) return {{Outcome::kPartial}};
  return read_number(field.coding, bytes.first(digits), true);
}

std::string name_of_can_id(Bytes frame) {
  const auto id = static_cast<std::uint32_t>(
      read_number({.size = kCanIdBytes, .is_big_endian = true}, frame, true).number);
  return fmt::format("0x{:0{}X}", id & ~kExtendedId, (id & kExtendedId) != 0 ? 8 : 3);
}

}  // namespace

MessageReader::MessageReader(const Description& description)
    : description_(description), numbers_(Message::kMostFields), starts_(Message::kMostFields + 1) {
  unstuffed_.reserve(kLongestStuffedFrame);
}

Match MessageReader::match(std::size_t line, bool is_can, const Candidate& candidate) {
  if (is_can) return match_can(line, candidate);
  if (description_.stuffing != Stuffing::kNone) return match_stuffed(line, candidate);
  return match_any(line, std::nullopt, candidate, false);
}

Match MessageReader::match_can(std::size_t line, const Candidate& candidate) {
  const auto [header, id] =
      read_number({.size = kCanIdBytes, .is_big_endian = true}, candidate.bytes, true);
  if (candidate.previous || header.kind != Outcome::kWhole) return {};
  // What follows the last field is padding.
  return {
      match_any(line, static_cast<std::uint32_t>(id), {candidate.bytes.subspan(kCanIdBytes)}, false)
          .kind,
      candidate.bytes.size()};
}

Match MessageReader::match_stuffed(std::size_t line, const Candidate& candidate) {
  const std::uint8_t delimiter = delimiter_of(description_.stuffing);
  // A frame may follow a line of the console with no delimiter between them.
  if (candidate.previous && *candidate.previous != delimiter && *candidate.previous != '\n')
    return {};
  const Bytes bytes = candidate.bytes.first(std::min(candidate.bytes.size(), kLongestStuffedFrame));
  const std::size_t start = bytes.front() == delimiter ? 1 : 0;
  const Bytes rest = bytes.subspan(start);
  const auto size = static_cast<std::size_t>(std::ranges::find(rest, delimiter) - rest.begin());
  if (size == rest.size())
    return {bytes.size() < kLongestStuffedFrame ? Outcome::kPartial : Outcome::kNone};
  if (size == 0 || !unstuff(description_.stuffing, rest.first(size), unstuffed_)) return {};
  const Outcome outcome = match_any(line, std::nullopt, {unstuffed_}, true).kind;
  // A bad frame is counted when the search reaches it again, behind its first delimiter.
  if (outcome == Outcome::kPartial || (outcome == Outcome::kCorrupt && start == 1)) return {};
  return {outcome, start + size + 1};
}

Match MessageReader::match_any(std::size_t line, std::optional<std::uint32_t> can_id,
                               const Candidate& candidate, bool must_fill) {
  Match best;
  for (const Message& message : description_.received) {
    if (message.line.value_or(line) != line || message.can_id != can_id) continue;
    const Match match = match_message(message, candidate, must_fill);
    if (match.kind == Outcome::kWhole) {
      message_ = &message;
      return match;
    }
    best.kind = std::max(best.kind, match.kind);
  }
  return best;
}

Match MessageReader::match_message(const Message& message, const Candidate& candidate,
                                   bool must_fill) {
  // Or the end of any line of the console might pass for it.
  if (message.fields.front().coding.is_text() && !is_line_end(candidate.previous.value_or('\n')))
    return {};
  Progress progress{&message};
  for (; progress.field < message.fields.size(); ++progress.field) {
    starts_[progress.field] = progress.field_start = progress.bytes;
    const Match match = match_field(message, candidate, progress);
    progress.bytes += match.size;
    if (match.kind == Outcome::kWhole) continue;
    if (match.kind != Outcome::kPartial || candidate.is_final) note(progress, candidate.bytes);
    return {match.kind};
  }
  if (!must_fill || progress.bytes == candidate.bytes.size())
    return {Outcome::kWhole, progress.bytes};
  progress.field_start = progress.bytes;
  note(progress, candidate.bytes);
  return {};
}

Match MessageReader::match_field(const Message& message, const Candidate& candidate,
                                 Progress& progress) {
  const Field& field = message.fields[progress.field];
  const Bytes bytes = candidate.bytes.subspan(progress.bytes);
  if (field.kind == Field::Kind::kLiteral) {
    progress.is_recognised |= std::ranges::any_of(field.literal, [](char c) { return c >= 'A'; });
    return match_literal(field, bytes, candidate.is_final);
  }
  if (field.kind == Field::Kind::kChecksum) {
    const auto [match, number] = read_checksum(field, bytes);
    if (match.kind != Outcome::kWhole) return match;
    const std::uint32_t right = field.checksum->of(
        candidate.bytes.first(starts_[field.covered_until]).subspan(starts_[field.covered_from]));
    if (number == right) return match;
    progress.right_checksum = right;
    return {Outcome::kCorrupt};
  }
  if (field.value.kind == Value::Kind::kIgnored && field.coding.is_text()) {
    return match_ignored_text(&field == &message.fields.back() ? nullptr : &field + 1, bytes,
                              candidate.is_final);
  }
  const auto [match, number] = read_number(field.coding, bytes, candidate.is_final);
  if (field.value.kind == Value::Kind::kOutput && field.coding.is_text()) {
    // "1.#INF" starts with a number.
    const Match word = match_word(progress, bytes, candidate.is_final);
    const bool is_word =
        word.kind == Outcome::kWhole && (match.kind != Outcome::kWhole || word.size > match.size);
    if (is_word || (word.kind == Outcome::kPartial && match.kind != Outcome::kPartial)) {
      numbers_[progress.field] = NAN;
      return word;
    }
  }
  numbers_[progress.field] = number;
  progress.is_recognised = true;
  const bool is_wrong = field.value.kind == Value::Kind::kConstant &&
                        match.kind == Outcome::kWhole && number != field.value.constant;
  return is_wrong ? Match() : match;
}

/// An output that is no number makes an invalid answer, which must not pass for a lost one.
Match MessageReader::match_word(const Progress& progress, Bytes bytes, bool is_final) const {
  const std::vector<Field>& fields = progress.message->fields;
  const std::string_view text(reinterpret_cast<const char*>(bytes.data()), bytes.size());
  const std::size_t start = std::min(text.find_first_not_of(' '), text.size());
  const Field* next = progress.field + 1 < fields.size() ? &fields[progress.field + 1] : nullptr;
  const Match word = match_ignored_text(next, bytes.subspan(start), is_final);
  const std::string_view letters = text.substr(start, word.size);
  if (word.kind == Outcome::kPartial)
    return {letters.size() <= 1 || may_stand_for_a_number(letters) ? word.kind : Outcome::kNone};
  // With no name or number before it, any line of the console might pass for the message.
  const auto is_word =
      expects_words_ && progress.is_recognised ? may_stand_for_a_number : spells_no_number;
  return word.kind == Outcome::kWhole && is_word(letters) ? Match{word.kind, start + word.size}
                                                          : Match();
}

void MessageReader::note(const Progress& progress, Bytes bytes) {
  if (!is_explaining_ || (furthest_.message != nullptr && progress.bytes <= furthest_.bytes))
    return;
  furthest_ = progress;
  furthest_bytes_.assign(bytes.begin(), bytes.end());
}

std::string MessageReader::explain_mismatch(std::size_t line, bool is_can,
                                            std::span<const Bytes> pieces) {
  is_explaining_ = true;
  furthest_ = {};
  for (const Bytes piece : pieces) {
    for (std::size_t start = 0; start < piece.size(); ++start) {
      match(
          line, is_can,
          {piece.subspan(start), true, start > 0 ? std::optional(piece[start - 1]) : std::nullopt});
    }
  }
  is_explaining_ = false;

  const Bytes first = pieces.front();
  const std::string start =
      is_can ? fmt::format("Its first frame had the identifier {}.", name_of_can_id(first))
             : fmt::format("Its first bytes were {}.", quote_bytes(first));
  if (furthest_.message == nullptr) {
    return start + (is_can ? " No message in link.receive has that identifier."
                           : " They hold no frame of the kind that link.framing gives.");
  }
  const auto& [message, field, bytes, field_start, right_checksum, is_recognised] = furthest_;
  const Bytes found = Bytes(furthest_bytes_).subspan(field_start);
  std::string wanted = field < message->fields.size() ? message->fields[field].label : "its end";
  if (right_checksum) {
    std::vector<std::uint8_t> right;
    write_number(message->fields[field].coding, *right_checksum, right);
    wanted += fmt::format(", which is {}", quote_bytes(right));
  }
  return fmt::format(
      "{} The best match is {}, for {} byte{}. At byte {} it expects {}, and finds {}.", start,
      message->key, bytes, bytes == 1 ? "" : "s", field_start, wanted,
      found.empty() ? "nothing more"
                    : quote_bytes(found.first(std::min<std::size_t>(found.size(), 12))));
}

}  // namespace hil::links::custom
