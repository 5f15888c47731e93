#include "hil/logs/found_receiver.hpp"

#include <boost/algorithm/string/case_conv.hpp>
#include <nlohmann/json.hpp>

#include "hil/logs/found_imu.hpp"

namespace hil {
namespace {

/// What a scenario calls each value, and what loggers do, with a space before and after each.
constexpr std::array<std::pair<const char*, std::string_view>, 13> kReceiversNames{{
    {"latitude", " lat latitude latitude_deg "},
    {"longitude", " lon lng longitude longitude_deg "},
    {"altitude", " alt altitude altitude_msl_m hmsl "},
    {"v_north", " veln vel_n_m_s vn "},
    {"v_east", " vele vel_e_m_s ve "},
    {"v_down", " veld vel_d_m_s vz "},
    {"speed", " spd vel "},
    {"course", " gcrs cog "},
    {"v_up", " vu "},
    {"horizontal_accuracy", " hacc horizontalaccuracy sdn "},
    {"vertical_accuracy", " vacc verticalaccuracy sdu "},
    {"speed_accuracy", " sacc speedaccuracy sdvn s_variance_m_s "},
    {"height", " height "},
}};

bool has_column(const sim::LogTopic& topic, std::string_view name) {
  return std::ranges::count(topic.columns, name, &sim::LogColumn::name) != 0;
}

Json columns_of_fix(const InspectedSeries& series) {
  Json columns = Json::object();
  for (std::size_t i = 0; const sim::LogColumn& column : series.topic.columns) {
    std::string name = boost::to_lower_copy(std::string(sim::split_unit(column.name).first),
                                            std::locale::classic());
    if (name.starts_with("gps_") || name.starts_with("gnss_")) name.erase(0, name.find('_') + 1);
    for (const auto& [key, usual] : kReceiversNames) {
      if (usual.find(' ' + name + ' ') != std::string_view::npos)
        columns[key] = FoundField{&series, {"", {i}}}.columns().front();
    }
    ++i;
  }
  if (columns.contains("height") && !columns.contains("altitude"))
    columns["altitude"] = columns["height"];
  columns.erase("height");
  const auto add = [&](const char* key, const char* name) {
    columns[key] = series.topic.name + '.' + name;
  };
  if (has_column(series.topic, "s_variance_m_s") && has_column(series.topic, "eph")) {
    add("horizontal_accuracy", "eph");  // Elsewhere than in PX4 that is a dilution of precision.
    add("vertical_accuracy", "epv");
  }
  if (has_column(series.topic, "position_covariance[8]")) {
    add("horizontal_variance", "position_covariance[0]");
    add("vertical_variance", "position_covariance[8]");
  }
  if (columns.contains("v_north") || !columns.contains("speed") || !columns.contains("course")) {
    columns.erase("speed");
    columns.erase("course");
  }
  return columns;
}

}  // namespace

Json sensor_for_receiver(const Inspection& log) {
  for (const InspectedSeries& series : log.series) {
    const sim::LogTopic& topic = series.topic;
    // An autopilot logs its own estimate of the position too, with no word on a fix.
    const bool is_receivers = topic.validity || has_column(topic, "status.service") ||
                              has_column(topic, "hdop") || !series.column_numbers.empty();
    const Json columns = columns_of_fix(series);
    if (!is_receivers || series.entries < 2 || !columns.contains("latitude") ||
        !columns.contains("longitude"))
      continue;
    Json sensor{{"name", "gnss"}, {"type", "gnss"}, {"columns", columns}};
    sensor.update(FoundField{&series, {}}.rows());
    // PX4's integers, up to version 1.14.
    if (has_column(topic, "lat") && has_column(topic, "vel_n_m_s"))
      sensor["units"] = {{"latitude", "1e-7 deg"}, {"longitude", "1e-7 deg"}, {"altitude", "mm"}};
    return sensor;
  }
  return {};
}

}  // namespace hil
