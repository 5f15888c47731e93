#include "hil/logs/found_receiver.hpp"

#include <boost/algorithm/string/case_conv.hpp>
#include <nlohmann/json.hpp>

#include "hil/logs/found_imu.hpp"

namespace hil {
namespace {

/// What a scenario calls each value, and what loggers do, with a space before and after each.
constexpr std::array<std::pair<const char*, std::string_view>, 8> kReceiversNames{{
    {"latitude", " lat latitude latitude_deg "},
    {"longitude", " lon lng longitude longitude_deg "},
    {"altitude", " alt altitude altitude_msl_m hmsl "},
    {"v_north", " veln vel_n_m_s "},
    {"v_east", " vele vel_e_m_s "},
    {"v_down", " veld vel_d_m_s vz "},
    {"speed", " spd vel "},
    {"course", " gcrs cog "},
}};

bool has_column(const sim::LogTopic& topic, std::string_view name) {
  return std::ranges::count(topic.columns, name, &sim::LogColumn::name) != 0;
}

Json columns_of_fix(const InspectedSeries& series) {
  Json columns = Json::object();
  for (std::size_t i = 0; const sim::LogColumn& column : series.topic.columns) {
    const std::string name = boost::to_lower_copy(std::string(sim::split_unit(column.name).first),
                                                  std::locale::classic());
    for (const auto& [key, usual] : kReceiversNames) {
      if (usual.find(' ' + name + ' ') != std::string_view::npos)
        columns[key] = FoundField{&series, {"", {i}}}.columns().front();
    }
    ++i;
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
    const bool is_receivers = topic.validity || has_column(topic, "status.service") || series.where;
    const Json columns = columns_of_fix(series);
    if (!is_receivers || series.entries < 2 || !columns.contains("latitude") ||
        !columns.contains("longitude"))
      continue;
    Json sensor{{"name", "gnss"}, {"type", "gnss"}, {"columns", columns}};
    if (series.where) sensor["where"] = FoundField{&series, {}}.where();
    if (series.own_time) sensor["time"] = series.own_time->column;
    // PX4's integers, up to version 1.14.
    if (has_column(topic, "lat") && has_column(topic, "vel_n_m_s"))
      sensor["units"] = {{"latitude", "1e-7 deg"}, {"longitude", "1e-7 deg"}, {"altitude", "mm"}};
    return sensor;
  }
  return {};
}

}  // namespace hil
