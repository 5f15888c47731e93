#include "hil/logs/found_imu.hpp"

#include <boost/algorithm/string/join.hpp>
#include <boost/algorithm/string/predicate.hpp>
#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "hil/error.hpp"
#include "hil/logs/usual_names.hpp"
#include "hil/replay/table_columns.hpp"

namespace hil {
namespace {

using sim::LogRole;

std::optional<FoundField> find_role(const Inspection& log, LogRole role, bool tries_names) {
  std::optional<FoundField> found;
  for (const InspectedSeries& series : log.series) {
    sim::LogTopic topic = series.topic;
    if (tries_names) find_fields_by_name(topic);
    const auto field = std::ranges::find(topic.fields, role, &sim::LogField::role);
    if (field == topic.fields.end() || series.entries < 2) continue;
    const bool is_truer =
        found && role == LogRole::kOrientation && topic.is_truth && !found->series->topic.is_truth;
    // A robot's odometry follows its base, on which the IMU may be mounted in any way.
    const bool is_imus_own = found && role == LogRole::kOrientation &&
                             !found->series->topic.is_truth &&
                             has_role(topic, LogRole::kGyroscope) &&
                             !has_role(found->series->topic, LogRole::kGyroscope) &&
                             found->field.name.starts_with("pose.pose.");
    if (!found || is_truer || is_imus_own) found = {&series, *field};
  }
  return found;
}

std::optional<FoundImu> find_by_role(const Inspection& log, bool tries_names) {
  const std::optional<FoundField> gyro = find_role(log, LogRole::kGyroscope, tries_names);
  const std::optional<FoundField> accel = find_role(log, LogRole::kAccelerometer, tries_names);
  if (!gyro || !accel) return std::nullopt;
  return FoundImu{*gyro, *accel, find_role(log, LogRole::kMagnetometer, tries_names),
                  find_role(log, LogRole::kOrientation, tries_names)};
}

}  // namespace

bool FoundField::has_unit(sim::Dimension dimension) const {
  return std::ranges::any_of(field.columns, [&](std::size_t column) {
    const auto& [name, unit] = series->topic.columns[column];
    return unit_in_header({{name}, unit}, dimension).has_value();
  });
}

Json FoundField::columns() const {
  const sim::LogTopic& topic = series->topic;
  if (!field.name.empty()) return topic.name + '.' + field.name;
  Json columns = Json::array();
  for (const std::size_t column : field.columns) {
    const std::string& name = topic.columns[column].name;
    if (series->column_numbers.empty()) {
      columns.push_back(topic.name + '.' + name);
    } else {
      columns.push_back(name.empty() ? Json(series->column_numbers[column]) : Json(name));
    }
  }
  return columns;
}

Json FoundField::rows() const {
  Json keys = Json::object();
  if (!series->own_file.empty())
    keys["file"] = std::filesystem::absolute(series->own_file).string();
  if (series->where)
    keys["where"] = {{"column", series->where->column}, {"is", series->where->tag}};
  if (const std::optional<TableTime>& time = series->own_time) {
    keys["time"] = time->name.empty() || series->where ? Json(time->column) : Json(time->name);
    if (time->guess) keys["time_unit"] = time->guess->name;
  }
  return keys;
}

std::string FoundField::in_words() const {
  const Json named = columns();
  if (named.is_string()) return named.get<std::string>();
  std::vector<std::string> words;
  for (const Json& column : named)
    words.push_back(column.is_string() ? column.get<std::string>() : column.dump());
  const std::string file = series->own_file.filename();
  return fmt::format("in the columns {}{}{}", boost::join(words, ", "), file.empty() ? "" : " of ",
                     file);
}

std::optional<FoundField> find_field(const Inspection& log, LogRole role) {
  const std::optional<FoundField> defined = find_role(log, role, false);
  return defined ? defined : find_role(log, role, true);
}

bool has_imu(const Inspection& log) try {
  find_imu(log);
  return true;
} catch (const InputError&) {
  return false;
}

FoundImu find_imu(const Inspection& log) {
  for (const bool tries_names : {false, true}) {
    if (const std::optional<FoundImu> imu = find_by_role(log, tries_names)) return *imu;
  }
  for (const InspectedSeries& series : log.series) {
    const std::vector<sim::LogColumn>& columns = series.topic.columns;
    const auto has_name = [](const sim::LogColumn& column) { return !column.name.empty(); };
    const bool may_be_imu = !series.where || boost::icontains(series.topic.name, "imu");
    if (log.is_table && may_be_imu && columns.size() >= 6 &&
        std::ranges::none_of(columns, has_name))
      return {.gyro = {&series, {"", {0, 1, 2}}},
              .accel = {&series, {"", {3, 4, 5}}},
              .is_guessed = true};
  }
  throw InputError(fmt::format(
      "{}: no gyroscope and accelerometer were found in it. `hil inspect` lists what it has. Name "
      "the columns gx, gy, gz, ax, ay and az, or write the scenario as docs/replay.md shows",
      log.file.string()));
}

}  // namespace hil
