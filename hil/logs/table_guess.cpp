#include "hil/logs/table_guess.hpp"

#include <map>

#include <boost/algorithm/string/case_conv.hpp>

#include "hil/logs/usual_names.hpp"
#include "hil/replay/table_columns.hpp"
#include "plant_sim/logs/step_statistics.hpp"
#include "plant_sim/logs/text/cells.hpp"

namespace hil {
namespace {

using sim::ColumnNumber;

/// The cells of the first rows, as numbers. Dates are in seconds, and words are nothing.
class RowSample {
 public:
  RowSample(const sim::Table& table, const std::optional<sim::RowFilter>& where) {
    constexpr std::size_t kMostRows = 300;
    constexpr int kMostLines = 2000;
    sim::CsvReader csv = table.reader();
    for (int line = 0; line < kMostLines && rows_.size() < kMostRows && csv.next_line(); ++line) {
      if (where ? !where->matches(csv.cells()) : !table.kinds && !csv.fit_to(csv.header().size()))
        continue;
      Row& row = rows_.emplace_back();
      for (std::size_t i = 0; i < csv.cells().size(); ++i) {
        const std::optional<sim::CsvReader::Time> cell = csv.try_time(i);
        if (cell && cell->is_date) ++dates_[i];
        row.push_back(cell ? std::optional(cell->value) : std::nullopt);
      }
    }
  }

  bool has_numbers(ColumnNumber column) const { return 2 * cells_of(column).size() > rows_.size(); }

  /// sim::has_dates() reads the file anew, which is too slow for each column of a wide table.
  bool has_dates(std::size_t place) const {
    return dates_.contains(place) && 2 * dates_.at(place) > rows_.size();
  }

  /// Its numbers from the first of them on, which are empty unless they rise as a time does.
  sim::StepStatistics steps_of(ColumnNumber column) const {
    const std::vector<long double> cells = cells_of(column);
    std::size_t rises = 0;
    std::size_t falls = 0;
    sim::StepStatistics steps;
    long double time = 0;
    steps.add(0);
    for (std::size_t i = 1; i < cells.size(); ++i) {
      if (cells[i] < cells[i - 1]) ++falls;
      if (!(cells[i] > cells[i - 1])) continue;
      ++rises;
      steps.add(static_cast<double>(time += cells[i] - cells[i - 1]));
    }
    return has_numbers(column) && rises > 10 * falls ? steps : sim::StepStatistics();
  }

  double first_of(ColumnNumber column) const { return static_cast<double>(cells_of(column).at(0)); }

  bool has_fractions(ColumnNumber column) const {
    return std::ranges::any_of(cells_of(column),
                               [](long double cell) { return cell > std::floor(cell); });
  }

 private:
  using Row = std::vector<std::optional<long double>>;

  std::vector<long double> cells_of(ColumnNumber column) const {
    std::vector<long double> cells;
    for (const Row& row : rows_) {
      const std::optional<std::size_t> place = sim::place_in_row(column, row.size());
      if (place && row[*place]) cells.push_back(*row[*place]);
    }
    return cells;
  }

  std::vector<Row> rows_;
  std::map<std::size_t, std::size_t> dates_;  // How many there are at each place.
};

sim::CsvColumn header_at(const sim::Table& table, ColumnNumber column) {
  const std::vector<sim::CsvColumn>& columns = table.dialect.columns;
  const bool is_there = column >= 0 && column < std::ssize(columns);
  return is_there ? columns[static_cast<std::size_t>(column)] : sim::CsvColumn{};
}

/// As a scenario can give it. It is empty where only the column's number will do.
std::string unique_name(const sim::Table& table, ColumnNumber column) {
  const sim::CsvColumn header = header_at(table, column);
  std::vector<std::string> names = header.names;
  if (!header.joined_name.empty() && !sim::looks_like_a_unit(names.back()))
    names.insert(names.begin(), header.joined_name);
  for (const std::string& name : names) {
    const auto has_it = [&](const sim::CsvColumn& other) {
      return other.joined_name == name || std::ranges::count(other.names, name) != 0;
    };
    if (std::ranges::count_if(table.dialect.columns, has_it) == 1) return name;
  }
  return "";
}

bool is_named_as_time(const sim::CsvColumn& header) {
  const std::string name = boost::to_lower_copy(plain_name(header), std::locale::classic());
  return name == "t" || name.find("time") != std::string::npos ||
         name.find("stamp") != std::string::npos || unit_in_header(header, sim::Dimension::kTime);
}

/// It has a name that is no time's, and goes up by one in each row.
bool is_counter(const sim::Table& table, const RowSample& sample, ColumnNumber column) {
  const sim::CsvColumn header = header_at(table, column);
  return !header.names.empty() && !is_named_as_time(header) && !sample.has_fractions(column) &&
         sample.steps_of(column).rate() == 1;
}

/// With no names, only its width tells.
bool may_have_gyroscope(const sim::Table& table) {
  sim::LogTopic topic;
  bool has_names = false;
  for (ColumnNumber column = 0; column < std::ssize(table.dialect.columns); ++column) {
    topic.columns.push_back({unique_name(table, column)});
    has_names = has_names || !topic.columns.back().name.empty();
  }
  find_fields_by_name(topic);
  return has_names ? has_role(topic, sim::LogRole::kGyroscope) : topic.columns.size() > 6;
}

/// A column that rises, and has a time's name, a time's size, or a time's place at the start.
std::optional<ColumnNumber> find_time(const sim::Table& table, const RowSample& sample) {
  const auto width = std::ssize(table.dialect.columns);
  std::optional<ColumnNumber> best;
  std::tuple<bool, std::uint64_t> best_rank{false, 1};
  for (ColumnNumber i = 0; i < (table.kinds ? 2 : 1) * width; ++i) {
    const ColumnNumber column = i < width ? i : width - i - 1;
    const std::uint64_t rises = sample.steps_of(column).count();
    if (rises < 2) continue;
    const double first = sample.first_of(column);
    const bool is_marked = is_named_as_time(header_at(table, column)) || is_unix_time(first) ||
                           ticks_per_second_of_epoch(first);
    const bool is_first = (column == 0 || (column == 1 && !sample.has_numbers(0))) &&
                          !is_counter(table, sample, column);
    if ((is_marked || is_first) && std::tuple(is_marked, rises) > best_rank)
      std::tie(best, best_rank) = std::tuple(column, std::tuple(is_marked, rises));
  }
  return best;
}

TableTime describe_time(const sim::Table& table, const RowSample& sample, ColumnNumber column) {
  TableTime time{column, unique_name(table, column)};
  const double first = sample.first_of(column);
  const auto stated = unit_in_header(header_at(table, column), sim::Dimension::kTime);
  if (sim::has_dates(table, column)) return time;
  if (stated || ticks_per_second_of_epoch(first)) {
    time.ticks_per_second = stated ? stated->per_si : *ticks_per_second_of_epoch(first);
    return time;
  }
  const double rows_per_tick = sample.steps_of(column).rate().value_or(1);
  const std::optional<double> stated_hz = table.dialect.stated_rate_hz;
  time.guessed_unit = "s";
  time.evidence = "Nothing tells the unit of the time, so it is taken to be in";
  if (!stated_hz && !may_have_gyroscope(table)) return time;

  // The units lie a thousand apart, so one of them puts a gyroscope between 5 Hz and 5 kHz.
  time.evidence = stated_hz ? "Judging by the stated rate, the time is in"
                            : "Judging by the gyroscope's rate, the time is in";
  const double slowest_hz = stated_hz ? *stated_hz / 30 : 5;
  for (const char* unit : {"s", "ms", "us", "ns"}) {
    time.guessed_unit = unit;
    time.ticks_per_second = sim::find_unit(unit)->per_si;
    const bool is_in_seconds =
        is_unix_time(first) || (!stated_hz && sample.has_fractions(column) && rows_per_tick > 0.5);
    if (is_in_seconds || rows_per_tick * time.ticks_per_second > slowest_hz) break;
  }
  return time;
}

void add_series(const sim::RowKind& kind, sim::Table& table, Inspection& inspection) {
  InspectedSeries series{{kind.tag, {}}};
  if (table.kinds) series.where = {table.kinds->column, kind.tag};
  const RowSample sample(table, series.where);
  sim::Table rows = table;
  rows.dialect = table.dialect_of(series.where);
  if (table.dialect.columns_of_tags.contains(kind.tag)) {
    if (const auto own = find_time(rows, sample))
      series.own_time = describe_time(rows, sample, *own);
  }
  const std::optional<TableTime>& timed_by = series.own_time ? series.own_time : inspection.time;
  const auto time = timed_by ? std::optional(timed_by->column) : std::nullopt;
  for (ColumnNumber column = 0; column < static_cast<ColumnNumber>(kind.width); ++column) {
    const bool is_time = time && sim::place_in_row(*time, kind.width) == column;
    if (is_time || !sample.has_numbers(column)) continue;
    if (sample.has_dates(static_cast<std::size_t>(column))) continue;
    series.topic.columns.push_back({unique_name(rows, column), header_at(rows, column).unit});
    series.column_numbers.push_back(column);
  }
  table.topics.push_back({series.where, time, false, series.column_numbers});
  inspection.series.push_back(std::move(series));
}

}  // namespace

void guess_table(sim::Table& table, Inspection& inspection) {
  table.kinds = sim::guess_row_kinds(table);
  const bool has_header = !header_at(table, 1).names.empty();
  // Under a header, words in rows of one width are more likely a status than a tag.
  if (table.kinds && has_header && !table.kinds->differ_in_width()) table.kinds.reset();

  const RowSample all(table, std::nullopt);
  if (const std::optional<ColumnNumber> column = find_time(table, all)) {
    inspection.time = describe_time(table, all, *column);
  } else if (table.dialect.style.has_stamp && sim::has_dates(table, sim::kPrefixStamp)) {
    inspection.time = {sim::kPrefixStamp, "prefix"};
  }
  if (!inspection.time) inspection.stated_rate_hz = table.dialect.stated_rate_hz;

  std::vector<sim::RowKind> kinds{{"", table.dialect.columns.size()}};
  if (table.kinds) kinds = table.kinds->kinds;
  for (const sim::RowKind& kind : kinds) add_series(kind, table, inspection);
}

}  // namespace hil
