#include "hil/logs/table_guess.hpp"

#include <map>

#include <boost/algorithm/string/case_conv.hpp>

#include "hil/logs/found_imu.hpp"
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

  std::size_t size() const { return rows_.size(); }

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
  const auto stated = unit_in_header(header_at(table, column), sim::Dimension::kTime);
  const std::optional<double> of_epoch = ticks_per_second_of_epoch(sample.first_of(column));
  if (sim::has_dates(table, column)) return time;
  if (stated || of_epoch) {
    time.ticks_per_second = stated ? stated->per_si : *of_epoch;
  } else {
    time.guess.emplace();
  }
  return time;
}

/// Of the series that has the gyroscope, or else of the commonest one that has this time.
TimeSigns signs_of(const TableTime& time, sim::Table table, const Inspection& inspection) {
  std::optional<FoundImu> imu;
  if (has_imu(inspection)) imu = find_imu(inspection);
  const std::optional<FoundField> gyro =
      imu ? imu->gyro : find_field(inspection, sim::LogRole::kGyroscope);
  const auto has_this_time = [&](const InspectedSeries& series) {
    const std::optional<TableTime>& own = series.own_time ? series.own_time : inspection.time;
    return own && &*own == &time;
  };
  const bool has_gyroscope = gyro && has_this_time(*gyro->series);
  const auto first = std::ranges::find_if(inspection.series, has_this_time);
  if (first == inspection.series.end()) return {};
  const InspectedSeries& series = has_gyroscope ? *gyro->series : *first;
  const RowSample sample(table, series.where);
  if (!sample.has_numbers(time.column)) return {};
  TimeSigns signs{sample.first_of(time.column), sample.steps_of(time.column).rate().value_or(1),
                  table.dialect.stated_rate_hz, has_gyroscope};
  if (!has_gyroscope || !imu || imu->accel.series != &series) return signs;

  sim::LogSelection selection{static_cast<std::size_t>(&series - inspection.series.data()),
                              imu->gyro.field.columns};
  std::ranges::copy(imu->accel.field.columns, std::back_inserter(selection.columns));
  const auto [name, unit] = imu->gyro.first_column();
  const auto of_rates = unit_in_header({{name}, unit}, sim::Dimension::kAngularRate);
  table.most_skipped = 1;
  signs.imu = first_imu_rows(*sim::open_table(table), selection, [&](auto values, ImuSample& row) {
    for (std::size_t i = 0; i < 3; ++i) {
      row.gyro[i] = values[i] / (of_rates ? of_rates->per_si : 1);
      row.accel[i] = values[3 + i];
    }
  });
  if (imu->is_guessed && are_exchanged(signs.imu)) {
    for (ImuSample& row : signs.imu) std::swap(row.gyro, row.accel);
  }
  return signs;
}

void decide_unit(std::optional<TableTime>& time, const sim::Table& table, Inspection& inspection) {
  if (!time || !time->guess) return;
  time->guess = decide_time_unit(signs_of(*time, table, inspection));
  time->ticks_per_second = time->guess->ticks_per_second;
  if (!time->guess->conflict.empty()) inspection.refusals.push_back(time->guess->conflict);
}

void add_series(const sim::RowKind& kind, sim::Table& table, Inspection& inspection) {
  InspectedSeries series{{kind.tag, {}}};
  if (table.kinds) series.where = {table.kinds->column, kind.tag};
  const RowSample sample(table, series.where);
  series.entries = sample.size();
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
  decide_unit(inspection.time, table, inspection);
  for (InspectedSeries& series : inspection.series) decide_unit(series.own_time, table, inspection);
}

}  // namespace hil
