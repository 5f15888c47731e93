#include "estimator/models/tokens.hpp"

#include <array>
#include <charconv>

namespace hil::models {
namespace {

constexpr std::string_view kDigits = "0123456789";
constexpr std::string_view kNameLetters =
    "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_0123456789";
constexpr std::string_view kSpaces = " \t\r\n";

/// The longer ones come first.
constexpr std::array<std::string_view, 19> kSigns{"<=", ">=", "==", "!=", "&&", "||", "<",
                                                  ">",  "!",  "+",  "-",  "*",  "/",  "^",
                                                  "?",  ":",  "(",  ")",  ","};

/// The length of the "[1]" or "[1,2]" that a text starts with, or else 0.
std::size_t length_of_subscript(std::string_view text) {
  if (!text.starts_with('[')) return 0;
  const std::size_t end = text.find_first_not_of("0123456789,", 1);
  return end != std::string_view::npos && text[end] == ']' ? end + 1 : 0;
}

/// The length of the name that a text starts with: words with dots between, and subscripts.
std::size_t length_of_name(std::string_view text) {
  for (std::size_t start = 0, length = 0;; start = length + 1) {
    const std::size_t end = std::min(text.find_first_not_of(kNameLetters, start), text.size());
    if (end == start) return length;
    length = end + length_of_subscript(text.substr(end));
    if (!text.substr(length).starts_with('.')) return length;
  }
}

Token token_at(const Expression& expression, std::size_t place) {
  const std::string_view rest = std::string_view(expression.text).substr(place);
  const std::size_t column = place + 1;
  if (rest.front() == '.' || kDigits.find(rest.front()) != std::string_view::npos) {
    double number = 0;
    const auto [end, error] = std::from_chars(rest.data(), rest.data() + rest.size(), number);
    if (error == std::errc()) return {Token::Kind::kNumber, {rest.data(), end}, column, number};
    if (error == std::errc::result_out_of_range) {
      throw EquationError(expression, column, "the number is past the range of a double");
    }
  }
  if (const std::size_t length = length_of_name(rest); length > 0) {
    return {Token::Kind::kName, rest.substr(0, length), column};
  }
  if (rest.starts_with('\'')) {
    const std::size_t end = rest.find('\'', 2);
    if (end == std::string_view::npos)
      throw EquationError(expression, column, "the quote is not closed");
    return {Token::Kind::kName, rest.substr(0, end + 1), column};
  }
  if (rest.starts_with('[')) {
    throw EquationError(expression, column,
                        "write an array's element as y[1] or A[1,2], with no spaces");
  }
  if (rest.starts_with("**")) throw EquationError(expression, column, "write a power with ^");
  for (const std::string_view sign : kSigns) {
    if (rest.starts_with(sign)) return {Token::Kind::kSign, sign, column};
  }
  const bool is_printable = rest.front() > ' ' && rest.front() <= '~';
  throw EquationError(expression, column,
                      is_printable ? '"' + std::string(1, rest.front()) + "\" has no meaning here"
                                   : "an expression can have only printable ASCII characters");
}

}  // namespace

std::vector<Token> tokens_of(const Expression& expression) {
  const std::string& text = expression.text;
  if (text.size() > kLongestExpression) {
    throw EquationError(expression, kLongestExpression + 1,
                        "an expression can have at most 10,000 characters");
  }
  std::vector<Token> tokens;
  for (std::size_t place = text.find_first_not_of(kSpaces); place != std::string::npos;
       place = text.find_first_not_of(kSpaces, place + tokens.back().text.size())) {
    tokens.push_back(token_at(expression, place));
  }
  tokens.push_back({Token::Kind::kEnd, {}, text.size() + 1});
  return tokens;
}

bool is_identifier(std::string_view text) {
  return !text.empty() && kDigits.find(text.front()) == std::string_view::npos &&
         text.find_first_not_of(kNameLetters) == std::string_view::npos;
}

bool is_plain_name(std::string_view text) {
  return is_identifier(text.substr(0, 1)) && length_of_name(text) == text.size();
}

}  // namespace hil::models
