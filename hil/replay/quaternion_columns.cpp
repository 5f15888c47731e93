#include "hil/replay/quaternion_columns.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <numbers>

#include <fmt/format.h>

#include "hil/replay/table_columns.hpp"
#include "plant_sim/logs/progress.hpp"

namespace hil {
namespace {

/// From the first or the last letters of the names: "qx", "x_quat" and "qi" all stand for x.
std::optional<std::string> order_by_names(std::span<const SelectedColumn> columns) {
  std::string firsts;
  std::string lasts;
  for (const SelectedColumn& column : columns) {
    const std::string name = plain_name(column.header);
    if (name.empty()) return std::nullopt;
    firsts += static_cast<char>(std::tolower(static_cast<unsigned char>(name.front())));
    lasts += static_cast<char>(std::tolower(static_cast<unsigned char>(name.back())));
  }
  for (const std::string& letters : {lasts, firsts}) {
    if (letters.ends_with("xyz") || letters.ends_with("ijk")) return "wxyz";
    if (letters.starts_with("xyz") || letters.starts_with("ijk")) return "xyzw";
  }
  return std::nullopt;
}

}  // namespace

void order_quaternion(std::vector<SelectedColumn>& columns, const Node& plant) {
  std::optional<std::string> order = order_by_names(columns);
  if (const std::optional<Node> given = plant.find("quaternion_order")) {
    const std::string stated = given->one_of({"wxyz", "xyzw"});
    if (order && order != stated)
      given->fail(fmt::format("disagrees with the columns, whose names say {}", *order));
    order = stated;
  }
  if (order == "xyzw") std::rotate(columns.begin(), columns.end() - 1, columns.end());
}

void require_steady_length(const Node& names, const sim::Track& track,
                           std::span<const SelectedColumn> columns) {
  constexpr int kRowsToSample = 1000;
  const std::unique_ptr<sim::LogStream> stream = track.log->read({track.selection});
  double shortest = HUGE_VAL;
  double longest = 0;
  for (int row = 0; row < kRowsToSample; ++row) {
    const sim::LogEntry* entry = stream->next();
    if (entry == nullptr) break;
    double length = 0;
    for (const SelectedColumn& column : columns)
      length = std::hypot(length, entry->values[column.place]);
    if (!std::isnormal(length)) continue;
    shortest = std::min(shortest, length);
    longest = std::max(longest, length);
  }
  if (longest > 1.5 * shortest) {
    names.fail(
        fmt::format("these columns are not a quaternion: its length goes from {:.3g} to {:.3g}",
                    shortest, longest));
  }
}

void require_radians(const Node& owner, const sim::Track& track,
                     std::span<const SelectedColumn> columns, std::span<const double> missing) {
  constexpr double kLargestAngle = 2 * std::numbers::pi + 0.01;
  const std::unique_ptr<sim::LogStream> stream = track.log->read({track.selection});
  sim::CheckProgress progress;
  while (const sim::LogEntry* entry = stream->next()) {
    for (const SelectedColumn& column : columns) {
      const double angle = entry->values[column.place];
      if (!(std::abs(angle) > kLargestAngle) || std::ranges::count(missing, angle) != 0) continue;
      owner.fail_at("units", fmt::format(R"(at {} an angle is {:g}, as if in degrees. Give )"
                                         R"({{"orientation": "deg"}} or {{"orientation": "rad"}})",
                                         stream->place(), angle));
    }
    progress.tick([&] { return stream->share_read(); });
  }
}

}  // namespace hil
