#include "plant_sim/logs/text/dialect.hpp"

#include <algorithm>
#include <functional>
#include <map>
#include <regex>
#include <span>

#include <fmt/format.h>

#include "plant_sim/channels/units.hpp"
#include "plant_sim/error.hpp"
#include "plant_sim/logs/text/cells.hpp"

namespace hil::sim {
namespace {

constexpr std::size_t kMostColumns = 4096;

struct SampledLine {
  std::size_t number;
  std::string text;
  bool is_comment;
};

struct SampledRow {
  SampledRow(const SampledLine& line, char delimiter)
      : number(line.number), is_comment(line.is_comment) {
    split_cells(line.text, delimiter, cells);
    for (const std::string_view cell : cells) {
      filled += static_cast<std::size_t>(!cell.empty());
      values += static_cast<std::size_t>(holds_value(cell));
    }
  }

  std::size_t number;
  bool is_comment;
  std::vector<std::string_view> cells;
  std::size_t filled = 0;
  std::size_t values = 0;
};

constexpr std::string_view kNotText = "this is not a text file. Save it as CSV";

/// A board that starts, or a card that loses power, leaves zero bytes in a few lines at most.
bool is_mostly_text(const std::vector<SampledLine>& lines) {
  const auto has_zeros = [](const SampledLine& line) {
    return line.text.find('\0') != std::string::npos;
  };
  return 10 * std::ranges::count_if(lines, has_zeros) <= std::ssize(lines);
}

/// A comment may be a header, and may give it as a format: "%int(Time),%float(X)".
std::string text_of_comment(std::string_view line) {
  std::string names;
  for (std::string_view rest = line; rest.find('%', 1) != std::string_view::npos;) {
    rest.remove_prefix(rest.find('%', 1));
    const std::size_t open = rest.find_first_not_of("abcdefghijklmnopqrstuvwxyz", 1);
    const std::size_t close = rest.find(')');
    if (open < 2 || close == std::string_view::npos || rest[open] != '(') break;
    names +=
        fmt::format("{}{}", rest.substr(open + 1, close - open - 1), rest.substr(close + 1, 1));
  }
  if (names.ends_with('"')) names.pop_back();
  return names.empty()
             ? std::string(line.substr(std::min(line.find_first_not_of("#% "), line.size())))
             : names;
}

/// Such as "Sample rate: 50.0Hz", above the data.
std::optional<double> find_stated_rate(std::span<const SampledLine> lines, std::size_t first_line) {
  static const std::regex statement(
      R"((sampl\w*|update|data)[ _]*(rate|freq\w*)\W*?([0-9]+([.][0-9]+)?) *Hz)",
      std::regex::icase);
  constexpr std::size_t kLongestStatement = 200;
  for (const SampledLine& line : lines) {
    std::smatch found;
    if (line.number < first_line && line.text.size() < kLongestStatement &&
        std::regex_search(line.text, found, statement))
      return parse_cell<double>(found.str(3), '.');
  }
  return std::nullopt;
}

/// The first lines that are not empty. Excel's "sep=;" sets the delimiter.
std::vector<SampledLine> first_lines(LineReader& reader, bool is_lenient, char& delimiter) {
  std::vector<SampledLine> lines;
  for (std::size_t bytes = 0; lines.size() < 300 && bytes < (2U << 20);) {
    const std::optional<std::string_view> line = reader.next();
    if (!line) break;
    bytes += line->size();
    if (!is_lenient && line->find('\0') != std::string_view::npos) reader.fail(kNotText);
    if (reader.line_number() == 1 && line->size() == 5 && line->starts_with("sep=")) {
      delimiter = delimiter != 0 ? delimiter : line->back();
    } else if (line->find_first_not_of(" \t,;") != std::string_view::npos) {
      const bool is_comment = is_a_comment(*line);
      lines.push_back({reader.line_number(),
                       is_comment ? text_of_comment(*line) : std::string(*line), is_comment});
    }
  }
  return lines;
}

/// The one that leaves the greatest share of cells that are values. On a tie, the rarer sign.
char likeliest_delimiter(const std::vector<SampledLine>& lines) {
  char best = ',';
  double best_score = 0;
  for (const char delimiter : {'\t', ';', ',', '|', ' '}) {
    double score = 0;
    for (const SampledLine& line : lines) {
      const SampledRow row(line, delimiter);
      if (row.cells.size() > 1 && row.values > 0 && !row.is_comment)
        score += static_cast<double>(row.values) / static_cast<double>(row.filled);
    }
    // Spaces also part the words within a cell, so they must be clearly better than a sign.
    if (delimiter == ' ' && best_score > 0) score *= 0.9;
    // A single column has no delimiter, whatever is in its title.
    if (score > best_score && 100 * score > static_cast<double>(lines.size()))
      std::tie(best, best_score) = std::tie(delimiter, score);
  }
  return best;
}

/// What most of the later rows look like.
struct Body {
  explicit Body(std::span<const SampledRow> rows) {
    rows = rows.subspan(rows.size() / 2);
    std::map<std::size_t, std::size_t> widths;
    for (const SampledRow& row : rows)
      widths[row.cells.size()] += static_cast<std::size_t>(!row.is_comment);
    width = std::ranges::max_element(widths, {}, [](const auto& count) {
              return std::pair(count.second, count.first);
            })->first;
    is_of_values.resize(width);
    for (const SampledRow& row : rows) {
      for (std::size_t i = 0; i < std::min(width, row.cells.size()); ++i)
        is_of_values[i] = is_of_values[i] || holds_value(row.cells[i]);
    }
  }

  /// Under a header, a damaged first row must count as data, and so be reported.
  bool takes(const SampledRow& row, bool is_under_header) const {
    std::size_t values = 0;
    std::size_t words = 0;
    for (std::size_t i = 0; i < std::min(width, row.cells.size()); ++i) {
      if (is_of_values[i] && !row.cells[i].empty()) ++(holds_value(row.cells[i]) ? values : words);
    }
    if (row.is_comment || values == 0) return false;
    if (is_under_header) return values > words || holds_value(row.cells.front());
    return words == 0 && row.cells.size() == width;
  }

  std::size_t width = 0;
  std::vector<bool> is_of_values;
};

std::string name_in(std::string_view cell, Dialect& dialect) {
  std::string name;
  for (std::size_t i = 0; i < cell.size(); ++i) {
    name.push_back(cell[i]);
    if (cell.substr(i).starts_with(R"("")")) ++i;
  }
  if (decoded(name, "UTF-8")) return name;
  dialect.is_in_legacy_encoding = true;
  return decoded(name, "WINDOWS-1252").value_or(decoded(name, "ISO-8859-1").value_or(""));
}

void add_header_row(const SampledRow& row, Dialect& dialect) {
  const bool is_first = std::ranges::all_of(
      dialect.columns, [](const CsvColumn& column) { return column.names.empty(); });
  for (std::size_t i = 0; i < std::min(row.cells.size(), dialect.columns.size()); ++i) {
    CsvColumn& column = dialect.columns[i];
    const std::string name = name_in(row.cells[i], dialect);
    const std::string_view unit = split_unit(name).second;
    if (!unit.empty() || (!is_first && looks_like_a_unit(name)))
      column.unit = unit.empty() ? name : std::string(unit);
    if (!name.empty()) column.names.push_back(name);
  }
}

/// A merged cell "Gyro" over "x", "y" and "z" gives "Gyro x", "Gyro y" and "Gyro z".
void join_names(const SampledRow& upper, const SampledRow& lower, Dialect& dialect) {
  std::string group;
  for (std::size_t i = 0;
       i < std::min({upper.cells.size(), lower.cells.size(), dialect.columns.size()}); ++i) {
    if (!upper.cells[i].empty()) group = split_unit(name_in(upper.cells[i], dialect)).first;
    if (!group.empty() && !lower.cells[i].empty())
      dialect.columns[i].joined_name =
          fmt::format("{} {}", group, name_in(lower.cells[i], dialect));
  }
}

/// Where rows start with a tag, a comment that starts with the same tag is their own header.
void read_headers_of_tags(std::span<const SampledRow> rows, Dialect& dialect) {
  for (const SampledRow& header : rows) {
    const auto is_under_it = [&](const SampledRow& row) {
      return !row.is_comment && row.values > 0 && row.cells.size() == header.cells.size() &&
             row.cells.front() == header.cells.front();
    };
    if (!header.is_comment || header.values > 0 || header.filled < 2 ||
        std::ranges::none_of(rows, is_under_it))
      continue;
    Dialect own{.columns = std::vector<CsvColumn>(header.cells.size())};
    add_header_row(header, own);
    dialect.columns_of_tags[std::string(header.cells.front())] = own.columns;
  }
}

/// Gives the first row of the data.
auto read_header(const std::vector<SampledRow>& rows, const CsvFormat& format, Dialect& dialect) {
  const Body body(rows);
  std::vector<const SampledRow*> header;
  const auto fits = [&](const SampledRow* row) {
    const bool is_title = row->filled == 1 && body.width > 1;
    return !is_title && row->cells.size() + 1 >= body.width && row->cells.size() <= body.width + 1;
  };
  auto row = rows.begin();
  for (; row != rows.end() && !body.takes(*row, std::ranges::any_of(header, fits)); ++row)
    header.push_back(&*row);
  if (row == rows.end()) {  // The cells of the second row will show what is wrong.
    header.resize(1);
    row = rows.begin() + 1;
  }
  // A capture may start in mid-row, or with a row of another kind.
  while (format.is_lenient && !header.empty() && !header.back()->is_comment &&
         2 * header.back()->values > header.back()->filled &&
         header.back()->cells.size() != body.width) {
    header.pop_back();
    --row;
  }
  if (header.empty() && format.has_header) header.push_back(&*row++);

  // Titles and notes go. But a header of the wrong width is better reported than skipped.
  const bool has_misfit = !header.empty() && std::ranges::none_of(header, fits) &&
                          !header.back()->is_comment && header.back()->filled > 1 &&
                          (format.has_header || !format.is_lenient);
  std::erase_if(header, [&, last = has_misfit ? header.back() : nullptr](const SampledRow* one) {
    return !fits(one) && one != last;
  });
  const auto has_the_width = [&](const SampledRow* one) { return one->cells.size() == body.width; };
  if (std::ranges::any_of(header, has_the_width)) std::erase_if(header, std::not_fn(has_the_width));
  std::size_t width = header.empty() ? body.width : header.back()->cells.size();
  if (width > body.width && header.back()->cells.back().empty()) --width;
  dialect.columns.resize(std::min(width, kMostColumns + 1));
  for (const SampledRow* one : header) add_header_row(*one, dialect);
  if (header.size() > 1) join_names(*header[0], *header[1], dialect);
  return row;
}

/// Takes the prefixes off the lines, or else the names of the columns from their labels.
void apply_style(std::vector<SampledLine>& lines, Dialect& dialect) {
  std::vector<std::string_view> texts;
  for (const SampledLine& line : lines) {
    if (!line.is_comment) texts.push_back(line.text);
  }
  const LineStyle& style = dialect.style = find_line_style(texts);
  for (const Label& label : style.labels) {
    const std::string name = name_in(label.column_name(), dialect);
    const std::string_view unit = label.unit.empty() ? split_unit(name).second : label.unit;
    dialect.columns.push_back(
        {{name}, std::string(unit), label.group.empty() ? "" : label.group + ' ' + name});
  }
  std::vector<std::string_view> cells;
  for (SampledLine& line : lines) {
    if (line.is_comment) continue;
    const std::string_view rest = split_prefix(line.text, style).rest;
    if (dialect.first_line == 0 && split_labelled(rest, style.labels, cells))
      dialect.first_line = line.number;
    line.text = std::string(rest);
  }
}

/// Gives a cell that leaves it in doubt, if there is one and none that settles it.
std::string_view find_decimal(std::span<const SampledRow> rows, char delimiter, char& decimal) {
  std::string_view doubtful;
  for (const SampledRow& row : rows) {
    for (const std::string_view cell :
         row.is_comment ? std::span<const std::string_view>() : row.cells) {
      const bool with_point = parse_cell<double>(cell, '.').has_value();
      if (decimal != 0 || with_point == parse_cell<double>(cell, ',').has_value()) continue;
      if (!is_in_doubt(cell, delimiter)) decimal = with_point ? '.' : ',';
      doubtful = cell;
    }
  }
  return decimal == 0 ? doubtful : "";
}

}  // namespace

std::pair<std::string_view, std::string_view> split_unit(std::string_view name) {
  const std::size_t open = name.ends_with(']') ? name.rfind('[') : name.rfind('(');
  if (open == std::string_view::npos || (!name.ends_with(']') && !name.ends_with(')')))
    return {name, {}};
  return {without_padding(name.substr(0, open)),
          without_padding(name.substr(open + 1, name.size() - open - 2))};
}

Dialect find_dialect(const std::filesystem::path& file, const CsvFormat& format) {
  const auto refuse = [&](std::string_view cause) {
    throw PlantError(fmt::format("{}: {}", file.string(), cause));
  };
  LineReader reader(file, format.encoding);
  Dialect dialect{format.delimiter, format.decimal, 0, {}};
  std::vector<SampledLine> lines = first_lines(reader, format.is_lenient, dialect.delimiter);
  if (lines.empty()) refuse("the file is empty");
  if (!is_mostly_text(lines)) refuse(kNotText);
  if (format.may_have_style) apply_style(lines, dialect);
  if (!dialect.style.labels.empty()) {
    dialect.decimal = '.';
    return dialect;
  }
  if (dialect.delimiter == 0) dialect.delimiter = likeliest_delimiter(lines);
  std::vector<SampledRow> rows;
  rows.reserve(lines.size());
  for (const SampledLine& line : lines) rows.emplace_back(line, dialect.delimiter);

  const auto first = read_header(rows, format, dialect);
  if (dialect.style.tag == LineStyle::Tag::kColumn)
    dialect.columns.insert(dialect.columns.begin(), CsvColumn{});
  if (dialect.columns.size() > kMostColumns) refuse("there are over 4096 columns");
  dialect.first_line = first != rows.end() ? first->number : rows.back().number + 1;
  read_headers_of_tags(rows, dialect);
  for (const SampledRow& row : rows) {
    // The rows of a kind that is narrower than most are data too.
    if (!row.is_comment && row.values > 0 &&
        dialect.columns_of_tags.contains(std::string(row.cells.front())))
      dialect.first_line = std::min(dialect.first_line, row.number);
  }
  dialect.stated_rate_hz = find_stated_rate(lines, dialect.first_line);
  const std::string_view doubtful =
      find_decimal({first, rows.cend()}, dialect.delimiter, dialect.decimal);
  if (!doubtful.empty()) refuse(describe_doubt(doubtful));
  return dialect;
}

}  // namespace hil::sim
