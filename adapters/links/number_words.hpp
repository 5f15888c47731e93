#pragma once

#include <algorithm>
#include <string_view>

// What firmware prints in place of a number that it cannot print.
namespace hil::links {

/// The known spellings that from_chars() does not read: Arduino's "ovf", Microsoft's "1.#INF" and
/// "-1.#IND", and the "?" of small printf libraries.
constexpr bool spells_no_number(std::string_view word) {
  if (word.starts_with('-')) word.remove_prefix(1);
  return word == "ovf" || word == "?" || word.starts_with("1.#");
}

/// Any short word, or none at all, as from a printf that was built without floats. A word with a
/// digit is more likely a number that the line has damaged.
constexpr bool may_stand_for_a_number(std::string_view word) {
  constexpr std::size_t kLongestWord = 16;
  const auto is_letter_or_sign = [](char c) { return c > ' ' && c < 0x7F && (c < '0' || c > '9'); };
  return spells_no_number(word) || (word.size() != 1 && word.size() <= kLongestWord &&
                                    std::ranges::all_of(word, is_letter_or_sign));
}

}  // namespace hil::links
