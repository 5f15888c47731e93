#include "plant_sim/logs/text/cells.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <chrono>
#include <limits>
#include <string>

#include <boost/algorithm/string/replace.hpp>
#include <fmt/format.h>

namespace hil::sim {
namespace {

constexpr std::string_view kBlanks = " \t";

bool is_digit(char letter) {
  return letter >= '0' && letter <= '9';
}

/// Nearly every time is so short that its digits and its power of ten are both exact. One division
/// then rounds it rightly, and several times as fast as the library reads a long double.
std::optional<long double> parse_short_decimal(std::string_view cell, char mark) {
  const bool is_negative = cell.starts_with('-');
  std::int64_t digits = 0;
  std::int64_t power = 0;  // It is zero until the mark.
  int count = 0;
  for (const char letter : cell.substr(is_negative ? 1 : 0)) {
    if (letter == mark && power == 0) {
      power = 1;
      continue;
    }
    if (!is_digit(letter) || ++count > std::min(std::numeric_limits<long double>::digits10, 18))
      return std::nullopt;
    digits = 10 * digits + (letter - '0');
    power *= 10;
  }
  if (count == 0 || power == 1) return std::nullopt;
  const long double size = static_cast<long double>(digits) / std::max<std::int64_t>(power, 1);
  return is_negative ? -size : size;
}

std::string_view cell_text(std::string_view cell) {
  if (!cell.empty() && is_digit(cell.back()) && (is_digit(cell.front()) || cell.front() == '-'))
    return cell;
  cell = without_padding(cell);
  const bool quoted = cell.size() >= 2 && cell.starts_with('"') && cell.ends_with('"');
  return quoted ? without_padding(cell.substr(1, cell.size() - 2)) : cell;
}

/// Such as #DIV/0!, #NAME?, or #N/A in several languages.
bool is_a_spreadsheet_error(std::string_view cell) {
  constexpr std::array<std::string_view, 4> kNotAvailable{"#N/A", "#NV", "#N/B", "#N/D"};
  return cell.starts_with('#') && (std::ranges::count(kNotAvailable, cell) != 0 ||
                                   ((cell.ends_with('!') || cell.ends_with('?')) &&
                                    cell.find(' ') == std::string_view::npos));
}

/// Reads a text from the front.
class Cursor {
 public:
  explicit Cursor(std::string_view text) : rest_(text) {}

  bool is_done() const { return rest_.empty(); }

  bool skip(std::string_view choices) {
    if (rest_.empty() || choices.find(rest_.front()) == std::string_view::npos) return false;
    rest_.remove_prefix(1);
    return true;
  }

  /// A number of just so many digits, up to `most`.
  bool take(std::size_t digits, unsigned most, unsigned& value) {
    const std::string_view text = rest_.substr(0, digits);
    const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
    if (error != std::errc() || static_cast<std::size_t>(end - text.begin()) != digits ||
        value > most)
      return false;
    rest_.remove_prefix(digits);
    return true;
  }

 private:
  std::string_view rest_;
};

/// Gives zero where there is no date, and leaves the cursor as it was.
long double take_date(Cursor& cursor) {
  using namespace std::chrono;
  Cursor after = cursor;
  unsigned y = 0;
  unsigned m = 0;
  unsigned d = 0;
  if (!(after.take(4, 9999, y) && after.skip("-/") && after.take(2, 12, m) && after.skip("-/") &&
        after.take(2, 31, d))) {
    after = cursor;  // With points the day is first. With slashes it may be second.
    if (!(after.take(2, 31, d) && after.skip(".") && after.take(2, 12, m) && after.skip(".") &&
          after.take(4, 9999, y)))
      return 0;
  }
  const year_month_day date{year(static_cast<int>(y)), month(m), day(d)};
  if (!date.ok() || !(after.is_done() || after.skip("T "))) return 0;
  cursor = after.is_done() ? Cursor("00:00") : after;
  return static_cast<long double>(sys_seconds(sys_days(date)).time_since_epoch().count());
}

/// 03/04/2024 may be in March or in April, so such a date is passed over. Its time of day is
/// enough.
void skip_ambiguous_date(Cursor& cursor) {
  Cursor after = cursor;
  unsigned part = 0;
  const auto skip_part = [&] {
    return (after.take(2, 31, part) || after.take(1, 9, part)) && after.skip("/");
  };
  for (int parts = 0; parts < 2; ++parts) {
    if (!skip_part()) return;
  }
  if (after.take(4, 9999, part) && after.skip(" ")) cursor = after;
}

}  // namespace

std::string_view without_padding(std::string_view text) {
  constexpr std::string_view kNoBreakSpace = "\xC2\xA0";
  for (std::size_t size = 0; size != text.size();) {
    size = text.size();
    text.remove_prefix(std::min(text.find_first_not_of(kBlanks), text.size()));
    text.remove_suffix(text.size() - (text.find_last_not_of(kBlanks) + 1));
    if (text.starts_with(kNoBreakSpace)) text.remove_prefix(kNoBreakSpace.size());
    if (text.ends_with(kNoBreakSpace)) text.remove_suffix(kNoBreakSpace.size());
  }
  return text;
}

bool is_a_comment(std::string_view line) {
  if (!line.starts_with('#')) return line.starts_with('%');
  const std::size_t end = line.find_first_of(",;|\t");
  return end == std::string_view::npos ? !line.starts_with("#N/A")
                                       : !is_a_spreadsheet_error(line.substr(0, end));
}

void split_cells(std::string_view line, char delimiter, std::vector<std::string_view>& cells) {
  if (delimiter == ' ') line = without_padding(line);
  cells.clear();
  if (delimiter != ' ' && line.find('"') == std::string_view::npos) {
    for (std::size_t end = line.find(delimiter); end != std::string_view::npos;
         end = line.find(delimiter)) {
      cells.push_back(cell_text(line.substr(0, end)));
      line.remove_prefix(end + 1);
    }
    cells.push_back(cell_text(line));
    return;
  }
  bool is_quoted = false;
  int brackets = 0;
  std::size_t start = 0;
  for (std::size_t i = 0; i < line.size(); ++i) {
    const char letter = line[i];
    is_quoted = is_quoted != (letter == '"');
    brackets += static_cast<int>(letter == '[' || letter == '(') -
                static_cast<int>(letter == ']' || letter == ')');
    if (is_quoted || (letter != delimiter && (delimiter != ' ' || letter != '\t'))) continue;
    if (delimiter == ' ') {
      i = line.find_first_not_of(kBlanks, i) - 1;
      const bool follows_a_name = line[start] != '[' && line[start] != '(';
      if (brackets > 0 || (follows_a_name && (line[i + 1] == '[' || line[i + 1] == '('))) continue;
    }
    cells.push_back(cell_text(line.substr(start, i - start)));
    start = i + 1;
  }
  cells.push_back(cell_text(line.substr(start)));
}

template <typename Number>
std::optional<Number> parse_cell(std::string_view cell, char mark) {
  constexpr std::array<std::string_view, 9> kNoValue{"",     "-",    "NA",   "N/A",    "n/a",
                                                     "null", "NULL", "None", "-1.#IND"};
  constexpr std::string_view kMinusSign = "−";
  if constexpr (std::is_same_v<Number, long double>) {
    if (const auto plain = parse_short_decimal(cell, mark == ',' ? ',' : '.')) return plain;
  }
  const bool is_negative = cell.starts_with(kMinusSign);
  std::string_view digits = cell.substr(
      is_negative ? kMinusSign.size() : static_cast<std::size_t>(cell.starts_with('+')));
  std::string with_point;
  if (mark == ',') {
    if (digits.find('.') != std::string_view::npos || digits.ends_with(',')) return std::nullopt;
    with_point = digits;
    std::ranges::replace(with_point, ',', '.');
    digits = with_point;
  }
  Number value = 0;
  const auto [end, error] = std::from_chars(digits.begin(), digits.end(), value);
  if (error == std::errc() && end == digits.end()) return is_negative ? -value : value;
  return std::ranges::count(kNoValue, cell) != 0 || is_a_spreadsheet_error(cell)
             ? std::optional(std::numeric_limits<Number>::quiet_NaN())
             : std::nullopt;
}

template std::optional<double> parse_cell(std::string_view, char);
template std::optional<long double> parse_cell(std::string_view, char);

std::optional<std::string> without_thousands(std::string_view cell, char mark) {
  constexpr std::size_t kLongestNumber = 64;
  if (cell.size() > kLongestNumber) return std::nullopt;
  std::string text(cell);
  for (const char* sign : {mark == ',' ? "." : ",", "'", "’", "\u00A0", "\u202F"})
    boost::replace_all(text, sign, " ");
  const std::size_t size = text.size();
  const std::size_t first = text.find_first_of("0123456789");
  std::size_t end = std::min(text.find(mark), size);
  for (; end > 4 && text[end - 4] == ' '; end -= 4) text.erase(end - 4, 1);
  const bool is_regular = text.size() < size && first < end && end - first <= 3 &&
                          text[first] != '0' && text.find(' ') == std::string::npos;
  return is_regular ? std::optional(text) : std::nullopt;
}

bool is_in_doubt(std::string_view cell, char delimiter) {
  const bool has_point = cell.find('.') != std::string_view::npos;
  return (!has_point || delimiter == ';') && without_thousands(cell, has_point ? ',' : '.');
}

bool holds_value(std::string_view cell) {
  const auto is_a_number = [&](char mark) { return parse_cell<double>(cell, mark).has_value(); };
  const auto is_in_thousands = [&](char mark) {
    const std::optional<std::string> digits = without_thousands(cell, mark);
    return digits && parse_cell<double>(*digits, mark);
  };
  return !cell.empty() && (is_a_number('.') || is_a_number(',') || parse_iso_time(cell) ||
                           is_in_thousands('.') || is_in_thousands(','));
}

std::string describe_doubt(std::string_view cell) {
  return fmt::format(
      R"(the {} in "{}" may be a decimal mark or a thousands separator. Give "decimal" as "," or ".")",
      cell.find('.') == std::string_view::npos ? "comma" : "point", cell);
}

std::optional<long double> parse_iso_time(std::string_view cell) {
  // A date by itself has ten characters, and perhaps a T.
  if (cell.size() != 10 && !cell.ends_with('T') && cell.find(':') == std::string_view::npos)
    return std::nullopt;
  Cursor cursor(cell);
  skip_ambiguous_date(cursor);
  const long double midnight_s = take_date(cursor);
  unsigned hours = 0;
  unsigned minutes = 0;
  unsigned seconds = 0;
  if (!((cursor.take(2, 24, hours) || cursor.take(1, 9, hours)) && cursor.skip(":") &&
        cursor.take(2, 59, minutes)))
    return std::nullopt;
  // Without a date, 12:30 might be minutes and seconds.
  if (cursor.skip(":") ? !cursor.take(2, 60, seconds) : midnight_s == 0) return std::nullopt;
  long double fraction = 0;
  unsigned digit = 0;
  for (long double place = cursor.skip(".,") ? 0.1L : 0; place > 0 && cursor.take(1, 9, digit);
       place /= 10)
    fraction += place * digit;
  const long double local_s = midnight_s + hours * 3600 + minutes * 60 + seconds + fraction;

  cursor.skip(" ");
  const bool is_east = cursor.skip("+");
  if (!is_east && !cursor.skip("-")) {
    cursor.skip("Z");
    return cursor.is_done() ? std::optional(local_s) : std::nullopt;
  }
  minutes = 0;
  if (!cursor.take(2, 23, hours)) return std::nullopt;
  cursor.skip(":");
  cursor.take(2, 59, minutes);
  return cursor.is_done()
             ? std::optional(local_s - (is_east ? 1.0L : -1.0L) * (hours * 3600 + minutes * 60))
             : std::nullopt;
}

}  // namespace hil::sim
