#include "adapters/links/port/stray_bytes.hpp"

#include <algorithm>
#include <cctype>
#include <utility>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "adapters/links/printable.hpp"

namespace hil::links {
namespace {

bool is_ascii_text(std::uint8_t byte) {
  constexpr std::uint8_t kEscape = 0x1B;  // Of a terminal's colours.
  return (byte >= ' ' && byte < 0x7F) || byte == '\t' || byte == '\r' || byte == '\n' ||
         byte == kEscape;
}

}  // namespace

StrayText::StrayText(ConsoleSink console) : console_(std::move(console)) {
  printed_.reserve(kRoomForPrintableLine);
}

void StrayText::add(std::uint8_t byte) {
  const bool may_be_utf8 = byte >= 0x80 && byte < 0xF5 && !follows_noise_;
  if (!is_ascii_text(byte) && !may_be_utf8) {
    lines_.finish();
    follows_noise_ = true;
    return;
  }
  print(lines_.add(static_cast<char>(byte)));
  if (byte == '\n') follows_noise_ = false;
}

void StrayText::finish() {
  print(lines_.finish());
}

void StrayText::print(std::optional<std::string_view> line) {
  if (!line || !console_) return;
  // Noise holds short runs of letters by chance.
  constexpr std::size_t kShortestAfterNoise = 4;
  if (follows_noise_ && line->size() < kShortestAfterNoise) return;
  console_(printable(*line, printed_));
}

FirstBytes::FirstBytes() {
  bytes_.reserve(kMostBytes);
  ends_.reserve(kMostPieces);
}

void FirstBytes::add(Bytes bytes, bool is_datagram) {
  if (bytes_.size() == kMostBytes || ends_.size() == kMostPieces) return;
  std::ranges::copy(bytes.first(std::min(bytes.size(), kMostBytes - bytes_.size())),
                    std::back_inserter(bytes_));
  if (!is_datagram) ends_.clear();
  ends_.push_back(bytes_.size());
}

std::vector<Bytes> FirstBytes::pieces() const {
  std::vector<Bytes> pieces;
  for (std::size_t start = 0; const std::size_t end : ends_) {
    pieces.push_back(Bytes(bytes_).subspan(start, end - start));
    start = end;
  }
  return pieces;
}

std::string quote_bytes(Bytes bytes) {
  const auto start = [&](std::size_t most) { return bytes.first(std::min(most, bytes.size())); };
  const auto rest = [&](Bytes shown) { return shown.size() < bytes.size() ? " ..." : ""; };
  if (const Bytes text = start(72); std::ranges::all_of(text, is_ascii_text))
    return fmt::format("{:?}{}", std::string(text.begin(), text.end()), rest(text));
  const Bytes shown = start(32);
  return fmt::format("{:02X}{}", fmt::join(shown, " "), rest(shown));
}

}  // namespace hil::links
