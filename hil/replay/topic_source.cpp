#include <fmt/format.h>

#include "hil/replay/source.hpp"
#include "hil/replay/table_columns.hpp"
#include "plant_sim/logs/picked_entries.hpp"

namespace hil {
namespace {

/// A column or a field, by the name TOPIC.FIELD.
struct NamedColumns {
  std::size_t topic = 0;
  std::vector<std::size_t> columns;
};

class TopicSource final : public ReplaySource {
 public:
  TopicSource(const FileUse& use, std::shared_ptr<sim::Log> log)
      : path_(use.path), log_(std::move(log)) {
    for (const LogUser& user : use.users) {
      for (const char* key : {"encoding", "delimiter", "decimal", "plain", "max_skipped"}) {
        if (const auto given = user.own.find(key))
          given->fail(fmt::format("it is for a table in text, and this is {}", log_->format()));
      }
    }
  }

  Selection select(const Node& columns, const LogUser& user) override {
    const NamedColumns found = find_all(columns);
    const sim::LogTopic& topic = log_->topics()[found.topic];
    const std::optional<std::size_t> time = time_column(found.topic, user);
    const Pick pick = pick_in(found.topic, user);
    const auto [track, is_new] = track_for(
        fmt::format("{} {} {} {}", found.topic, time.value_or(SIZE_MAX), pick.column, pick.value),
        path_, user);
    if (is_new) describe(track, found.topic, time);
    if (is_new && pick.column != SIZE_MAX) {
      track.track.log = sim::pick_entries(log_, found.topic, pick.column, pick.value);
      track.name += fmt::format(" = {}", pick.value);
    }

    Selection selection{&track, {}, topic.frames, true, !topic.is_truth};
    std::vector<std::size_t>& selected = track.track.selection.columns;
    for (const std::size_t column : found.columns) {
      const auto& [name, unit] = topic.columns[column];
      selection.columns.push_back({selected.size(), {{name}, unit}});
      selected.push_back(column);
    }
    return selection;
  }

 private:
  /// From "where". With no column, all entries are taken.
  struct Pick {
    std::size_t column = SIZE_MAX;
    double value = 0;
  };

  Pick pick_in(std::size_t topic, const LogUser& user) const {
    const std::optional<Node> where = user.find("where");
    if (!where) return {};
    const auto column =
        column_in(topic, where->at("column"), user.is_sensor && user.own.find("where"));
    return column ? Pick{*column, where->at("is").number()} : Pick();
  }

  static std::optional<std::vector<std::size_t>> find_in(const sim::LogTopic& topic,
                                                         std::string_view name) {
    const auto field = std::ranges::find(topic.fields, name, &sim::LogField::name);
    if (field != topic.fields.end()) return field->columns;
    const auto column = std::ranges::find(topic.columns, name, &sim::LogColumn::name);
    if (column == topic.columns.end()) return std::nullopt;
    return std::vector{static_cast<std::size_t>(column - topic.columns.begin())};
  }

  NamedColumns find(const Node& column) const {
    if (!column.is_text())
      column.fail(fmt::format("in {}, a column is TOPIC.FIELD", log_->format()));
    const std::string wanted = column.text();
    Words known;
    std::string missing = fmt::format(R"(has no topic "{}")", wanted.substr(0, wanted.find('.')));
    std::string_view sought = std::string_view(wanted).substr(0, wanted.find('.'));
    for (const sim::LogTopic& topic : log_->topics()) known.push_back(topic.name);
    for (std::size_t i = 0; i < log_->topics().size(); ++i) {
      const sim::LogTopic& topic = log_->topics()[i];
      if (!(wanted + '.').starts_with(topic.name + '.')) continue;
      sought = std::string_view(wanted).substr(std::min(topic.name.size() + 1, wanted.size()));
      if (const auto columns = find_in(topic, sought)) return {i, *columns};
      missing = fmt::format(R"(has no field "{}" in the topic "{}")", sought, topic.name);
      known.clear();
      for (const sim::LogField& field : topic.fields) known.push_back(field.name);
      for (const sim::LogColumn& one : topic.columns) known.push_back(one.name);
    }
    const std::string hint = suggestion(sought, known);
    column.fail(fmt::format("{} {}{}", path_.filename().string(), missing,
                            hint.empty() ? ". `hil inspect` lists what it has" : hint));
  }

  NamedColumns find_all(const Node& columns) const {
    NamedColumns all;
    for (const Node& column : listed_columns(columns)) {
      const NamedColumns found = find(column);
      if (!all.columns.empty() && found.topic != all.topic)
        column.fail("these columns must be of one topic, as each topic has times of its own");
      all.topic = found.topic;
      all.columns.insert(all.columns.end(), found.columns.begin(), found.columns.end());
    }
    return all;
  }

  /// The plant's "time" and "where" hold for their own topic alone.
  std::optional<std::size_t> column_in(std::size_t topic, const Node& column,
                                       bool is_sensors_own) const {
    const NamedColumns found = find(column);
    if (found.columns.size() != 1) column.fail("must be a single column");
    if (found.topic == topic) return found.columns.front();
    if (is_sensors_own) column.fail("must be of the sensor's own topic");
    return std::nullopt;
  }

  std::optional<std::size_t> time_column(std::size_t topic, const LogUser& user) const {
    const std::optional<Node> time = user.find("time");
    return time ? column_in(topic, *time, user.is_sensor && user.own.find("time")) : std::nullopt;
  }

  void describe(ReplayTrack& track, std::size_t index, std::optional<std::size_t> time) const {
    const sim::LogTopic& topic = log_->topics()[index];
    sim::Clock& clock = track.track.clock;
    track.name = topic.name;
    track.track.log = log_;
    track.track.selection.topic = index;
    if (!time) {
      clock.ticks_per_second = 1;
      track.knows_time_unit = true;
      return;
    }
    clock.column = 0;
    track.track.selection.columns.push_back(*time);
    const auto unit = sim::parse_scale(topic.columns[*time].unit, sim::Dimension::kTime);
    if (track.knows_time_unit) return;
    if (!unit)
      track.user.own.fail_at("time_unit",
                             "this key is required, as the log gives none for this time");
    clock.ticks_per_second = unit->per_si;
    track.knows_time_unit = true;
  }

  std::filesystem::path path_;
  std::shared_ptr<sim::Log> log_;
};

}  // namespace

std::unique_ptr<ReplaySource> open_topic_source(const FileUse& use, std::shared_ptr<sim::Log> log) {
  return std::make_unique<TopicSource>(use, std::move(log));
}

}  // namespace hil
