#include <fmt/format.h>

#include "hil/error.hpp"
#include "hil/plan/pacing.hpp"
#include "hil/replay/source.hpp"
#include "hil/replay/table_columns.hpp"

namespace hil {
namespace {

/// Whether the scenario's columns make sense with every prefix and label counted as a cell. Its
/// column numbers then mean that, as stored scenarios rely on.
bool fits_plain_cells(const FileUse& use, const sim::CsvFormat& format) try {
  constexpr int kRowsToSample = 300;
  sim::CsvReader csv(use.path, format);
  std::vector<std::size_t> columns;
  for (const Node& column : use.columns) columns.push_back(find_column(column, csv.dialect(), ""));
  const std::optional<Node> time = use.owner.find("time");
  const std::size_t time_column = time ? find_column(*time, csv.dialect(), "") : 0;
  long double last = -HUGE_VALL;
  for (int row = 0; row < kRowsToSample && csv.next_row(); ++row) {
    for (const std::size_t column : columns) csv.time(column);
    if (!time) continue;
    const long double ticks = csv.time(time_column).value;
    if (!(ticks > last)) return false;
    last = ticks;
  }
  return true;
} catch (const InputError&) {
  return false;
} catch (const sim::PlantError&) {
  return false;
}

sim::Table open_as_used(const FileUse& use) {
  const auto is_a_name = [](const Node& column) {
    return column.is_text() && column.text() != "prefix";
  };
  sim::CsvFormat format = read_csv_format(use.owner, std::ranges::any_of(use.columns, is_a_name));
  const sim::CsvFormat strict = format;
  const std::optional<Node> plain = use.owner.find("plain");
  format.is_lenient = true;
  format.may_have_style = !plain || !plain->boolean();
  sim::Table table(use.path, format);
  if (!plain && !table.dialect.style.is_plain() && fits_plain_cells(use, strict)) {
    format.may_have_style = false;
    return {use.path, format};
  }
  return table;
}

class TableSource final : public ReplaySource {
 public:
  explicit TableSource(const FileUse& use)
      : table_(open_as_used(use)),
        name_(use.path.filename().string()),
        ignores_style_(!table_.format.may_have_style && !use.owner.find("plain")) {
    table_.most_skipped = use.owner.number_or("max_skipped", table_.most_skipped);
    for (const LogUser& user : use.users) {
      if (const auto where = user.find("where")) filters_.push_back(read_filter(*where));
    }
    table_.kinds = filters_.empty() ? sim::guess_row_kinds(table_)
                                    : sim::find_row_kinds(table_, filters_.front().column);
    if (filters_.empty() && !is_ragged()) table_.kinds.reset();
  }

  Selection select(const Node& columns, const LogUser& user) override {
    header_ = table_.dialect;
    if (const auto where = user.find("where")) header_ = table_.dialect_of(read_filter(*where));
    std::vector<sim::ColumnNumber> numbers;
    for (const Node& column : listed_columns(columns)) numbers.push_back(number_of(column));
    sim::TableTopic wanted{rows_of(numbers, user), time_of(user)};
    const std::optional<Node> rate = user.own.find("rate_hz");
    const bool has_own_rate = !wanted.time && user.own.find("file") && user.is_sensor && rate;
    const auto [track, is_new] = track_for(
        fmt::format("{} {} {} {}", wanted.where ? wanted.where->column : sim::kPrefixStamp,
                    wanted.where ? wanted.where->tag : "",
                    wanted.time ? std::to_string(*wanted.time) : "",
                    has_own_rate ? rate->number() : 0),
        table_.file, user);
    if (is_new) describe(track, std::move(wanted));
    if (has_own_rate) {
      track.track.clock.ticks_per_second = rate->within(kLowestRateHz, kHighestRateHz);
      track.knows_time_unit = true;
    }

    Selection selection{&track};
    sim::LogSelection& selected = track.track.selection;
    for (const sim::ColumnNumber number : numbers) {
      selection.columns.push_back({selected.columns.size(), header_of(number)});
      selected.columns.push_back(selected.columns.size());
      table_.topics[selected.topic].columns.push_back(number);
    }
    return selection;
  }

  void open_tracks() override {
    const std::shared_ptr<const sim::Log> log = sim::open_table(table_);
    for (ReplayTrack& track : tracks()) track.track.log = log;
  }

  std::vector<std::string> notes() const override {
    std::vector<std::string> notes;
    if (ignores_style_) {
      notes.push_back(name_ + R"(: its prefixes and labels count as columns, as the scenario's )"
                              R"(columns fit that. To leave them out, give "plain": false)");
    }
    if (std::ranges::any_of(table_.topics,
                            [&](const auto& topic) { return passes_over_dates(topic); })) {
      notes.push_back(name_ +
                      ": its dates may have the day or the month first, so only the time of "
                      "day is used. A gap of over 12 hours would be misread");
    }
    return notes;
  }

 private:
  bool passes_over_dates(const sim::TableTopic& topic) const {
    sim::CsvReader csv = table_.reader();
    if (!topic.time || !csv.next_line()) return false;
    const std::optional<std::size_t> place = sim::place_in_row(*topic.time, csv.cells().size());
    return place && csv.text(*place).find('/') <= 2;
  }

  bool is_ragged() const { return table_.kinds && table_.kinds->differ_in_width(); }

  sim::ColumnNumber number_of(const Node& column) const {
    constexpr double kMostColumns = 4096;
    const bool may_pass_header = column.is_number() && (column.number() < 0 || table_.kinds);
    if (!may_pass_header)
      return static_cast<sim::ColumnNumber>(find_column(column, header_, name_));
    const double number = column.within(-kMostColumns, kMostColumns);
    if (number != std::floor(number)) column.fail("must be a whole number");
    return static_cast<sim::ColumnNumber>(number);
  }

  sim::CsvColumn header_of(sim::ColumnNumber number) const {
    const std::vector<sim::CsvColumn>& columns = header_.columns;
    const std::optional<std::size_t> place = sim::place_in_row(number, columns.size());
    return place ? columns[*place] : sim::CsvColumn{};
  }

  sim::RowFilter read_filter(const Node& where) const {
    const Node tag = where.at("is");
    return {number_of(where.at("column")),
            tag.is_number() ? fmt::format("{}", tag.number()) : tag.text()};
  }

  /// In rows of several widths, a column that counts from the start means one thing in each kind.
  std::optional<sim::RowFilter> rows_of(std::span<const sim::ColumnNumber> numbers,
                                        const LogUser& user) const {
    if (const auto where = user.find("where")) return read_filter(*where);
    if (!is_ragged() || std::ranges::max(numbers) < 0) return std::nullopt;
    const auto& [column, kinds] = *table_.kinds;
    for (const sim::RowKind& kind : kinds) {
      const sim::RowFilter filter{column, kind.tag};
      if (!user.is_sensor && std::ranges::count(filters_, filter) != 0) return filter;
    }
    user.own.fail_at(
        "where", fmt::format(R"({} has rows of several kinds, such as "{}" and "{}". Pick one, as )"
                             R"(with {{"column": {}, "is": "{}"}})",
                             name_, kinds[0].tag, kinds[1].tag, column, kinds[0].tag));
  }

  std::optional<sim::ColumnNumber> time_of(const LogUser& user) const {
    std::optional<Node> time = user.find("time");
    if (const std::optional<Node> shared = user.plant.find("time"); shared && !time) {
      const auto is_it = [&](const sim::CsvColumn& column) {
        return shared->is_text() && plain_name(column) == shared->text();
      };
      if (!user.own.find("rate_hz") || std::ranges::any_of(table_.dialect.columns, is_it))
        time = shared;
    }
    if (!time) return std::nullopt;
    if (table_.dialect.style.has_stamp && time->is_text() && time->text() == "prefix")
      return sim::kPrefixStamp;
    return number_of(*time);
  }

  void describe(ReplayTrack& track, sim::TableTopic topic) {
    const LogUser& user = track.user;
    // A logger that writes all its sensors in each row repeats or omits those with no new reading.
    if (user.is_sensor && !user.own.find("file") && user.own.find("time")) {
      const std::optional<Node> shared = user.plant.find("time");
      topic.is_time_optional = !shared || number_of(*shared) != topic.time;
    }
    track.track.clock.holds_readings = topic.is_time_optional;
    track.track.selection.topic = table_.topics.size();
    track.is_tagged = topic.where.has_value();
    track.counts_rows = !topic.time;
    track.stated_rate_hz = table_.dialect.stated_rate_hz;
    track.time = topic.time;
    if (topic.time) {
      track.time_header = header_of(*topic.time);
      const auto stated = unit_in_header(track.time_header, sim::Dimension::kTime);
      const bool is_in_seconds = sim::has_dates(table_, *topic.time);
      if (!track.knows_time_unit && stated) track.track.clock.ticks_per_second = stated->per_si;
      if (is_in_seconds) track.track.clock.ticks_per_second = 1;
      track.knows_time_unit = track.knows_time_unit || stated || is_in_seconds;
    }
    if (topic.is_time_optional) track.name = plain_name(track.time_header);
    if (topic.where) track.name = topic.where->tag;
    table_.topics.push_back(std::move(topic));
  }

  sim::Table table_;
  sim::Dialect header_ = table_.dialect;  // Of the rows that are being selected.
  std::string name_;
  bool ignores_style_;
  std::vector<sim::RowFilter> filters_;
};

}  // namespace

std::unique_ptr<ReplaySource> open_table_source(const FileUse& use) {
  return std::make_unique<TableSource>(use);
}

}  // namespace hil
