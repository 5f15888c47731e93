#include "hil/replay/table_columns.hpp"

#include <clocale>
#include <cwctype>
#include <functional>

#include <boost/locale/encoding_utf.hpp>
#include <fmt/format.h>

namespace hil {
namespace {

std::wstring in_lower_case(std::string_view text) {
  static const locale_t kUnicode = ::newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  std::wstring letters =
      boost::locale::conv::utf_to_utf<wchar_t>(text.data(), text.data() + text.size());
  for (wchar_t& letter : letters) {
    const auto code = std::char_traits<wchar_t>::to_int_type(letter);
    letter = static_cast<wchar_t>(kUnicode != nullptr ? ::towlower_l(code, kUnicode)
                                                      : std::towlower(code));
  }
  return letters;
}

}  // namespace

sim::CsvFormat read_csv_format(const Node& node, bool names_columns) {
  sim::CsvFormat format{.has_header = names_columns};
  if (const auto encoding = node.find("encoding")) format.encoding = encoding->text();
  if (const auto delimiter = node.find("delimiter")) format.delimiter = delimiter->text().front();
  if (const auto decimal = node.find("decimal")) format.decimal = decimal->text().front();
  return format;
}

std::size_t find_column(const Node& column, const sim::Dialect& dialect, std::string_view file) {
  const std::vector<sim::CsvColumn>& columns = dialect.columns;
  if (column.is_number()) {
    if (column.whole() >= columns.size())
      column.fail(fmt::format("{} has {} columns, numbered from 0", file, columns.size()));
    return column.whole();
  }
  const std::string wanted = column.text();
  // A comment sign before the header is no part of the first name.
  const std::string_view sought =
      std::string_view(wanted).substr(std::min(wanted.find_first_not_of("#% "), wanted.size()));
  using Likeness = std::function<bool(std::string_view)>;
  for (const Likeness& is_like : std::initializer_list<Likeness>{
           [&](std::string_view name) { return name == wanted || name == sought; },
           [&](std::string_view name) { return in_lower_case(name) == in_lower_case(sought); },
           [&](std::string_view name) {
             return in_lower_case(sim::split_unit(name).first) == in_lower_case(sought);
           }}) {
    const auto has_the_name = [&](const sim::CsvColumn& one) {
      return std::ranges::any_of(one.names, is_like) ||
             (!one.joined_name.empty() && is_like(one.joined_name));
    };
    const auto count = std::ranges::count_if(columns, has_the_name);
    if (count > 1)
      column.fail(fmt::format(R"({} has more than one column "{}". Give its number, from 0)", file,
                              wanted));
    if (count == 1)
      return static_cast<std::size_t>(std::ranges::find_if(columns, has_the_name) -
                                      columns.begin());
  }
  Words names;
  for (const sim::CsvColumn& one : columns) {
    if (one.names.empty()) continue;
    const bool is_under_a_group =
        !one.joined_name.empty() && !sim::looks_like_a_unit(one.names.back());
    names.emplace_back(is_under_a_group ? one.joined_name : one.names.front());
  }
  column.fail(fmt::format(R"({} has no column "{}"{})", file, wanted,
                          dialect.is_in_legacy_encoding
                              ? R"(. It is not in UTF-8: give its "encoding", such as "CP949")"
                              : suggestion(wanted, names)));
}

std::vector<Node> listed_columns(const Node& columns) {
  std::vector<Node> listed = columns.is_list() ? columns.elements() : std::vector{columns};
  if (columns.is_object()) {
    listed.clear();
    for (const auto& [name, column] : columns.members()) listed.push_back(column);
  }
  if (listed.empty()) columns.fail("the list is empty");
  return listed;
}

std::string plain_name(const sim::CsvColumn& column) {
  const std::vector<std::string>& names = column.names;
  const auto name = std::find_if(names.rbegin(), names.rend(), [](const std::string& text) {
    return !sim::split_unit(text).first.empty() && !sim::looks_like_a_unit(text);
  });
  if (names.empty()) return "";
  return std::string(sim::split_unit(name == names.rend() ? names.front() : *name).first);
}

std::optional<sim::Unit> unit_in_header(const sim::CsvColumn& column, sim::Dimension dimension) {
  const std::optional<sim::Unit> stated = sim::find_unit(column.unit);
  if (stated && stated->dimension == dimension) return stated;
  for (const std::string& name : column.names) {
    if (const auto named = sim::unit_that_ends(sim::split_unit(name).first, dimension))
      return named;
  }
  return std::nullopt;
}

void refuse_unit_in_header(const sim::CsvColumn& column, std::string_view file, const Node& owner,
                           std::string_view key, sim::Dimension dimension) {
  if (!sim::looks_like_a_unit(column.unit)) return;
  owner.fail_at(key,
                fmt::format(R"({} gives "{}" for "{}", which cannot be converted. Give {})", file,
                            column.unit, plain_name(column), sim::examples_of(dimension)));
}

bool is_unix_time(double seconds) {
  return seconds > 0.95e9 && seconds < 4.1e9;
}

std::optional<double> ticks_per_second_of_epoch(double ticks) {
  for (const double per_second : {1e3, 1e6, 1e9}) {
    if (is_unix_time(ticks / per_second)) return per_second;
  }
  return std::nullopt;
}

}  // namespace hil
