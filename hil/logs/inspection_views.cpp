#include <set>

#include <boost/algorithm/string/join.hpp>
#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "adapters/links/printable.hpp"
#include "hil/json/json.hpp"
#include "hil/logs/inspection.hpp"

namespace hil {
namespace {

using links::printable;

std::string_view role_name(sim::LogRole role) {
  constexpr std::array<std::string_view, 5> kNames{"", "gyroscope", "accelerometer", "magnetometer",
                                                   "orientation"};
  return kNames.at(static_cast<std::size_t>(role));
}

/// Its name, or else its number.
std::string shown_column(const InspectedSeries& series, std::size_t column) {
  const std::string& name = series.topic.columns[column].name;
  const bool has_number = name.empty() && !series.column_numbers.empty();
  return has_number ? std::to_string(series.column_numbers[column]) : printable(name);
}

std::string with_unit(const std::string& name, const std::string& unit) {
  const bool has_it = !sim::split_unit(name).second.empty() && sim::split_unit(name).second == unit;
  return unit.empty() || has_it ? name : fmt::format("{} [{}]", name, printable(unit));
}

/// A field that has a name stands for all its columns.
std::vector<std::string> shown_columns(const InspectedSeries& series) {
  const sim::LogTopic& topic = series.topic;
  std::vector<std::string> shown;
  std::set<std::size_t> covered;
  for (const sim::LogField& field : topic.fields) {
    if (field.name.empty() || field.columns.empty()) continue;
    const std::string name = fmt::format("{}({})", printable(field.name), field.columns.size());
    shown.push_back(with_unit(name, topic.columns[field.columns.front()].unit));
    for (const std::size_t column : field.columns) {
      if (topic.columns[column].name.starts_with(field.name)) covered.insert(column);
    }
  }
  for (std::size_t i = 0; i < topic.columns.size(); ++i) {
    if (!covered.contains(i))
      shown.push_back(with_unit(shown_column(series, i), topic.columns[i].unit));
  }
  return shown;
}

std::string wrapped_list(const std::vector<std::string>& words) {
  constexpr std::size_t kLineWidth = 100;
  std::string text;
  std::string line;
  for (const std::string& word : words) {
    if (!line.empty() && line.size() + word.size() + 2 > kLineWidth)
      text += std::exchange(line, "") + '\n';
    line += (line.empty() ? "    " : "  ") + word;
  }
  return line.empty() ? text : text + line + '\n';
}

std::string time_as_text(const TableTime& time) {
  if (time.column == sim::kPrefixStamp) return "The time is in each row's prefix.\n";
  const std::string column =
      time.name.empty() ? std::to_string(time.column) : '"' + printable(time.name) + '"';
  return fmt::format("The time is in the column {}.{}\n", column,
                     time.guess ? ' ' + time.guess->in_words() : "");
}

std::string time_as_text(const Inspection& table) {
  const auto has_own = [](const InspectedSeries& series) { return series.own_time.has_value(); };
  if (std::ranges::all_of(table.series, has_own)) return "";
  if (table.time) return time_as_text(*table.time);
  if (!table.stated_rate_hz) return "No column looks like a time.\n";
  return fmt::format("No column looks like a time, but it states a rate of {:g} Hz.\n",
                     *table.stated_rate_hz);
}

std::string series_as_text(const InspectedSeries& series, bool is_table) {
  std::string text = printable(series.topic.name);
  if (series.where)
    text = fmt::format(R"(rows whose column {} is "{}")", series.where->column, text);
  if (text.empty()) text = "rows";
  if (series.topic.columns.empty()) return text + ": it has no numbers that can be read\n";
  text += fmt::format(": {}", series.entries);
  if (series.rate_hz)
    text += fmt::format(" at {:.4g} Hz over {:.4g} s", *series.rate_hz, series.duration_s);
  if (series.gaps > 0) {
    text += fmt::format(", with {} gap{} of up to {:.3g} s", series.gaps,
                        series.gaps > 1 ? "s" : "", series.longest_step_s);
  }
  if (const sim::Frames& frames = series.topic.frames; !is_table && frames != sim::Frames())
    text += fmt::format(", in {} and {}", names_of(frames.world).name, names_of(frames.body).name);
  text += '\n' + wrapped_list(shown_columns(series));
  if (series.own_time) text += "    " + time_as_text(*series.own_time);
  for (const sim::LogField& field : series.topic.fields) {
    if (field.role == sim::LogRole::kUnknown) continue;
    std::vector<std::string> columns;
    for (const std::size_t column : field.columns) columns.push_back(shown_column(series, column));
    if (!field.name.empty()) columns = {printable(series.topic.name + '.' + field.name)};
    text += fmt::format("    {}: {}\n", role_name(field.role), boost::join(columns, ", "));
  }
  return text;
}

Json series_as_json(const InspectedSeries& series, bool is_table) {
  const sim::LogTopic& topic = series.topic;
  Json json{{"name", printable(topic.name)},
            {"entries", series.entries},
            {"rate_hz", series.rate_hz ? Json(*series.rate_hz) : Json()},
            {"start_s", series.start_s},
            {"duration_s", series.duration_s},
            {"gaps", series.gaps},
            {"longest_step_s", series.longest_step_s},
            {"columns", Json::array()},
            {"fields", Json::array()}};
  if (series.where)
    json["where"] = {{"column", series.where->column}, {"is", printable(series.where->tag)}};
  if (!is_table) {
    json["world_frame"] = names_of(topic.frames.world).name;
    json["body_frame"] = names_of(topic.frames.body).name;
  }
  for (std::size_t i = 0; const auto& [name, unit] : topic.columns) {
    json["columns"].push_back({{"name", printable(name)}, {"unit", printable(unit)}});
    if (is_table) json["columns"].back()["number"] = series.column_numbers[i++];
  }
  for (const sim::LogField& field : topic.fields) {
    Json columns = Json::array();
    for (const std::size_t column : field.columns) columns.push_back(shown_column(series, column));
    json["fields"].push_back(
        {{"name", printable(field.name)}, {"role", role_name(field.role)}, {"columns", columns}});
  }
  return json;
}

}  // namespace

std::string inspection_as_text(const Inspection& inspection) {
  std::string text =
      fmt::format("{}: {}\n", printable(inspection.file.string()), inspection.format);
  if (inspection.is_table) text += time_as_text(inspection);
  text += '\n';
  for (const InspectedSeries& series : inspection.series)
    text += series_as_text(series, inspection.is_table);
  text += '\n';
  for (const std::string& note : inspection.findings.notes) text += fmt::format("note: {}\n", note);
  for (const std::string& refusal : inspection.refusals)
    text += fmt::format("refused as it is: {}\n", refusal);
  const bool is_clean = inspection.findings.notes.empty() && inspection.refusals.empty();
  return is_clean ? text + "Nothing needs repair.\n" : text;
}

std::string inspection_as_json(const Inspection& inspection) {
  Json json{{"file", printable(inspection.file.string())}, {"format", inspection.format}};
  if (const std::optional<TableTime>& time = inspection.time) {
    json["time"] = {
        {"column", time->name.empty() ? Json(time->column) : Json(printable(time->name))},
        {"ticks_per_second", time->ticks_per_second},
        {"is_unit_guessed", time->guess.has_value()}};
  }
  json["topics"] = Json::array();
  for (const InspectedSeries& series : inspection.series)
    json["topics"].push_back(series_as_json(series, inspection.is_table));
  json["repairs"] = inspection.findings.repairs;
  json["notes"] = inspection.findings.notes;
  json["refusals"] = inspection.refusals;
  return pretty(json);
}

}  // namespace hil
