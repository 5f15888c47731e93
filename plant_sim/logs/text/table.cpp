#include "plant_sim/logs/text/table.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "plant_sim/error.hpp"
#include "plant_sim/logs/text/cells.hpp"
#include "plant_sim/logs/text/skipped_lines.hpp"

namespace hil::sim {
namespace {

class TableStream final : public LogStream {
 public:
  TableStream(std::shared_ptr<const Table> table, std::vector<LogSelection> selections)
      : table_(std::move(table)),
        selections_(std::move(selections)),
        csv_(table_->reader()),
        kinds_(table_->kinds ? table_->kinds->kinds : std::vector<RowKind>()),
        is_ragged_(table_->kinds && table_->kinds->differ_in_width()),
        rows_(table_->topics.size()),
        next_selection_(selections_.size()) {}

  const LogEntry* next() override {
    while (next_selection_ < selections_.size() || next_row()) {
      const LogSelection& selection = selections_[next_selection_++];
      const TopicRow& row = rows_[selection.topic];
      if (!row.is_there) continue;
      values_.clear();
      for (const std::size_t column : selection.columns) values_.push_back(row.values[column]);
      entry_ = {*row.last_ticks, next_selection_ - 1, values_};
      return &entry_;
    }
    return nullptr;
  }

  std::string place() const override { return "line " + std::to_string(line_number()); }
  double share_read() const override { return csv_.lines().share_read(); }
  std::vector<LogFlaw> flaws() const override { return skipped_.flaws(); }
  void require_few_skipped() const { skipped_.require_few(*table_, lines_); }

 private:
  /// What the current row has for one topic.
  struct TopicRow {
    bool is_there = false;
    CsvReader::Time time{};
    std::vector<double> values;
    std::optional<long double> last_ticks;
    std::string last_time_text;
  };

  /// Why a line is no row. It is empty where the line is one.
  using Cause = std::string;
  static constexpr const char* kNoTime = "the row has no time";

  std::size_t line_number() const { return csv_.lines().line_number(); }

  bool next_row() {
    const std::uint64_t lines_before = lines_;
    while (!selections_.empty() && csv_.next_line()) {
      ++lines_;
      if (const Cause cause = read_row(); !cause.empty()) {
        if (!table_->format.is_lenient) csv_.fail(cause);
        skipped_.add(csv_, cause);
        continue;
      }
      if (wrong_cell_) skipped_.add_cell(csv_, csv_.why_no_number(*wrong_cell_));
      for (std::size_t i = 0; i < rows_.size(); ++i) advance_time(table_->topics[i], rows_[i]);
      next_selection_ = 0;
      return true;
    }
    if (lines_ > lines_before) skipped_.end_with_last();
    require_few_skipped();
    return false;
  }

  Cause read_row() {
    const std::span<const TableTopic> topics = table_->topics;
    const auto is_picked = [&](const TableTopic& topic) {
      return topic.where && topic.where->matches(csv_.cells());
    };
    for (TopicRow& row : rows_) row.is_there = false;
    wrong_cell_.reset();
    const std::optional<std::size_t> width = width_of_kind(std::ranges::any_of(topics, is_picked));
    const auto is_read = [&](const TableTopic& topic) { return !topic.where || is_picked(topic); };
    if (!width || std::ranges::none_of(topics, is_read)) {
      return is_mostly_values() || (width == csv_.cells().size() && !is_header_again(csv_))
                 ? ""
                 : "the line matches no kind of row";
    }
    if (!csv_.fit_to(*width)) return csv_.why_not_fitting(*width);

    bool needs_time = false;
    for (std::size_t i = 0; i < topics.size(); ++i) {
      if (!is_read(topics[i])) continue;
      if (Cause cause = read_topic(topics[i], rows_[i]); !cause.empty()) return cause;
      needs_time = needs_time || !topics[i].is_time_optional;
    }
    return needs_time && std::ranges::none_of(rows_, &TopicRow::is_there) ? kNoTime : "";
  }

  /// Nothing for a row of a kind that is neither known nor wanted.
  std::optional<std::size_t> width_of_kind(bool is_wanted) {
    const std::size_t width = csv_.cells().size();
    if (!table_->kinds) return csv_.header().size();
    const std::optional<std::size_t> place = place_in_row(table_->kinds->column, width);
    if (!place) return std::nullopt;
    const auto kind = std::ranges::find(kinds_, csv_.text(*place), &RowKind::tag);
    if (kind != kinds_.end()) return kind->width;
    if (!is_wanted) return is_ragged_ ? std::nullopt : std::optional(csv_.header().size());
    constexpr std::size_t kMostKinds = 1024;
    if (kinds_.size() < kMostKinds) kinds_.push_back({std::string(csv_.text(*place)), width});
    return width;
  }

  bool is_mostly_values() const {
    return 2 * std::ranges::count_if(csv_.cells(), holds_value) >= std::ssize(csv_.cells());
  }

  Cause read_topic(const TableTopic& topic, TopicRow& row) {
    if (Cause cause = read_time(topic, row); !cause.empty()) return cause;
    row.values.clear();
    std::size_t first_wrong = SIZE_MAX;
    for (const ColumnNumber column : topic.columns) {
      const std::optional<std::size_t> place = place_in_row(column, csv_.cells().size());
      if (!place) return fmt::format("the row has no column {}", column);
      const std::optional<double> value = csv_.try_number(*place);
      if (!value) first_wrong = std::min(first_wrong, *place);
      row.values.push_back(value.value_or(NAN));
    }
    if (first_wrong != SIZE_MAX) {
      if (!table_->format.is_lenient || !is_mostly_values() || csv_.lines().is_unfinished())
        return csv_.why_no_number(first_wrong);
      wrong_cell_ = first_wrong;
    }
    row.is_there = std::isfinite(static_cast<double>(row.time.value));
    const bool has_values =
        std::ranges::any_of(row.values, [](double value) { return !std::isnan(value); });
    return !row.is_there && has_values && !topic.is_time_optional ? kNoTime : "";
  }

  Cause read_time(const TableTopic& topic, TopicRow& row) const {
    if (!topic.time) {
      row.time = {row.last_ticks.value_or(-1) + 1, false};
    } else if (topic.time == kPrefixStamp) {
      const std::optional<long double> date = parse_iso_time(csv_.prefix_stamp());
      const auto number = parse_cell<long double>(csv_.prefix_stamp(), '.');
      row.time = {date.value_or(number.value_or(NAN)), date.has_value()};
    } else {
      const std::optional<std::size_t> place = place_in_row(*topic.time, csv_.cells().size());
      if (!place) return kNoTime;
      const std::optional<CsvReader::Time> time = csv_.try_time(*place);
      if (!time) return csv_.why_no_number(*place);
      row.time = *time;
    }
    return "";
  }

  void advance_time(const TableTopic& topic, TopicRow& row) {
    if (!row.is_there) return;
    const long double ticks = past_midnights(row.time, row.last_ticks);
    if (!table_->format.is_lenient && topic.time) {
      require_advance(csv_, static_cast<std::size_t>(*topic.time), ticks, row.last_ticks,
                      row.last_time_text);
    }
    row.last_ticks = ticks;
  }

  std::shared_ptr<const Table> table_;
  std::vector<LogSelection> selections_;
  CsvReader csv_;
  std::vector<RowKind> kinds_;
  bool is_ragged_;
  std::vector<TopicRow> rows_;
  std::size_t next_selection_;
  std::vector<double> values_;
  LogEntry entry_;
  SkippedLines skipped_;
  std::optional<std::size_t> wrong_cell_;  // In the current row.
  std::uint64_t lines_ = 0;
};

class TableLog final : public Log {
 public:
  explicit TableLog(Table table) : table_(std::make_shared<Table>(std::move(table))) {
    for (const TableTopic& topic : table_->topics) {
      topics_.push_back({topic.where ? topic.where->tag : "", {}});
      for (const ColumnNumber column : topic.columns)
        topics_.back().columns.push_back({std::to_string(column)});
    }
  }

  std::string_view format() const override { return "a table in text"; }
  std::span<const LogTopic> topics() const override { return topics_; }

  std::unique_ptr<LogStream> read(std::vector<LogSelection> selections) const override {
    return std::make_unique<TableStream>(table_, std::move(selections));
  }

 private:
  std::shared_ptr<const Table> table_;
  std::vector<LogTopic> topics_;
};

}  // namespace

Table::Table(std::filesystem::path path, CsvFormat how)
    : file(std::move(path)), format(std::move(how)), dialect(find_dialect(file, format)) {}

Dialect Table::dialect_of(const std::optional<RowFilter>& where) const {
  Dialect own = dialect;
  if (where && where->column == 0 && own.columns_of_tags.contains(where->tag))
    own.columns = own.columns_of_tags.at(where->tag);
  return own;
}

std::unique_ptr<Log> open_table(Table table) {
  return std::make_unique<TableLog>(std::move(table));
}

void require_few_skipped_lines(const LogStream& stream) {
  if (const auto* table = dynamic_cast<const TableStream*>(&stream)) table->require_few_skipped();
}

long double past_midnights(const CsvReader::Time& time, std::optional<long double> last) {
  constexpr long double kDayS = 86400;
  if (!time.is_date || time.value > kDayS || !last) return time.value;
  return time.value + kDayS * std::max(std::round((*last - time.value) / kDayS), 0.0L);
}

void require_advance(const CsvReader& csv, std::size_t column, long double ticks,
                     std::optional<long double> last, std::string& last_text) {
  if (last >= ticks) {
    csv.fail(
        fmt::format("time does not advance: {:.40} follows {:.40}", csv.text(column), last_text));
  }
  last_text = csv.text(column);
}

}  // namespace hil::sim
