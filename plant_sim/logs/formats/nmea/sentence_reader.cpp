#include "plant_sim/logs/formats/nmea/sentence_reader.hpp"

#include <functional>
#include <numeric>

#include "plant_sim/logs/formats/common/text.hpp"

namespace hil::sim::formats::nmea {
namespace {

/// The standard allows 82 characters. Receivers with more digits take more.
constexpr std::size_t kLongestSentence = 256;

}  // namespace

std::optional<Sentence> parse_sentence(std::string_view text) {
  constexpr std::size_t kAddressEnd =
      6;  // After '$', the talker's two letters and the type's three.
  if (text.size() <= kAddressEnd || text[0] != '$' || text[1] == 'P' || text[kAddressEnd] != ',' ||
      !std::ranges::all_of(text.substr(1, kAddressEnd - 1), is_capital))
    return std::nullopt;

  text = text.substr(1, kLongestSentence);
  const std::string_view checked(text.begin(), std::ranges::find_if(text, [](char letter) {
                                   return letter == '*' || letter == '$' || !is_printable(letter);
                                 }));
  Sentence sentence{checked.substr(2, 3), checked.substr(kAddressEnd)};
  sentence.talker = checked.substr(0, 2);
  const std::string_view end = text.substr(checked.size(), 3);
  if (end.size() == 3 && end[0] == '*') {
    const int sum = std::accumulate(checked.begin(), checked.end(), 0, std::bit_xor());
    const bool is_right = to_number<int>(end.substr(1), 16) == sum;
    sentence.end = is_right ? Sentence::End::kRightChecksum : Sentence::End::kWrongChecksum;
  } else if (end.starts_with('\r') || end.starts_with('\n')) {
    sentence.end = Sentence::End::kEndOfLine;
  }
  return sentence;
}

std::optional<Sentence> SentenceReader::next() {
  while (file_.remaining() > 0) {
    const std::string_view text = file_.peek(kLongestSentence + 1);
    const std::string_view before = text.substr(0, text.find('$'));
    line_ += static_cast<std::uint64_t>(std::ranges::count(before, '\n'));
    file_.skip(std::max<std::size_t>(before.size(), 1));
    if (const std::optional<Sentence> sentence = parse_sentence(text)) {
      is_at_last_line_ =
          text.size() > file_.remaining() && text.find_first_of("\r\n") == std::string_view::npos;
      return sentence;
    }
  }
  return std::nullopt;
}

}  // namespace hil::sim::formats::nmea
