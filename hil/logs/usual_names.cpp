#include "hil/logs/usual_names.hpp"

#include <algorithm>
#include <array>
#include <cctype>

#include "plant_sim/channels/channel.hpp"
#include "plant_sim/logs/text/dialect.hpp"

namespace hil {
namespace {

using sim::LogRole;

/// In lower case, with letters and digits alone, and without a unit in brackets.
std::string bare_name(std::string_view name) {
  const auto [stem, unit] = sim::split_unit(name);
  const bool is_index = unit.size() == 1 && unit.find_first_of("0123xyzXYZ") == 0;
  std::string bare;
  for (const char letter : is_index ? name : stem) {
    const auto code = static_cast<unsigned char>(letter);
    if (std::isalnum(code) != 0) bare += static_cast<char>(std::tolower(code));
  }
  return bare;
}

/// Each list has a space before and after each word.
struct UsualName {
  LogRole role;
  std::string_view whole;  ///< The name less its axis is one of these,
  std::string_view parts;  ///< or has one of these in it.
};

constexpr std::array kUsualNames{
    UsualName{LogRole::kGyroscope, " g gy w wrss gdps ",
              " gyr omega angularvel angularrate angvel rotationrate "},
    UsualName{LogRole::kAccelerometer, " a ac arss ag ", " acc "},
    UsualName{LogRole::kMagnetometer, " m b h ", " mag compass "},
    UsualName{LogRole::kOrientation, " q qrs truthq gtq estimateq ", " quat orientation "},
};

bool has_any(std::string_view name, std::string_view words) {
  for (std::size_t start = 1; start < words.size(); start = words.find(' ', start) + 1) {
    if (name.find(words.substr(start, words.find(' ', start) - start)) != std::string_view::npos)
      return true;
  }
  return false;
}

bool fits(const std::string& stem, const UsualName& usual) {
  // These are computed from a sensor, or describe it.
  if (has_any(stem, " bias cov std user free gravity accuracy temp offset ")) return false;
  return usual.whole.find(' ' + stem + ' ') != std::string_view::npos || has_any(stem, usual.parts);
}

/// The columns whose names differ from `name` in just these letters at `place`.
std::vector<std::size_t> find_alike(std::span<const std::string> names, std::string name,
                                    std::size_t place, std::string_view axes) {
  std::vector<std::size_t> columns;
  for (const char axis : axes) {
    name[place] = axis;
    const auto found = std::ranges::find(names, name);
    if (found == names.end()) return {};
    columns.push_back(static_cast<std::size_t>(found - names.begin()));
  }
  return columns;
}

std::vector<std::size_t> find_axes(std::span<const std::string> names, const UsualName& usual) {
  using Axes = std::array<std::string_view, 2>;
  const Axes choices =
      usual.role == LogRole::kOrientation ? Axes{"wxyz", "0123"} : Axes{"xyz", "012"};
  for (const std::string& name : names) {
    for (std::size_t place = 0; place < name.size(); ++place) {
      for (const std::string_view axes : choices) {
        if (name[place] != axes[0] || !fits(std::string(name).erase(place, 1), usual)) continue;
        if (auto columns = find_alike(names, name, place, axes); !columns.empty()) return columns;
      }
    }
  }
  return {};
}

std::vector<std::size_t> find_euler_angles(std::span<const std::string> names) {
  std::vector<std::size_t> columns;
  for (const std::string_view angle : sim::kEulerNames) {
    const auto found = std::ranges::find_if(names, [&](const std::string& name) {
      return name.find(angle) != std::string::npos && !has_any(name, " rate speed des set err ");
    });
    if (found == names.end()) break;
    columns.push_back(static_cast<std::size_t>(found - names.begin()));
  }
  if (columns.size() < 2) columns.clear();  // A tilt filter logs no yaw.
  return columns;
}

}  // namespace

bool has_role(const sim::LogTopic& topic, LogRole role) {
  return std::ranges::count(topic.fields, role, &sim::LogField::role) != 0;
}

void find_fields_by_name(sim::LogTopic& topic) {
  std::vector<std::string> names;
  for (const sim::LogColumn& column : topic.columns) names.push_back(bare_name(column.name));
  for (const UsualName& usual : kUsualNames) {
    if (has_role(topic, usual.role)) continue;
    std::vector<std::size_t> columns = find_axes(names, usual);
    if (columns.empty() && usual.role == LogRole::kOrientation) columns = find_euler_angles(names);
    if (!columns.empty()) topic.fields.push_back({"", columns, usual.role});
  }
}

bool is_named_as_truth(std::string_view name) {
  const std::string bare = bare_name(name);
  return bare.starts_with("gt") || has_any(bare, " truth true mocap vicon optitrack ");
}

}  // namespace hil
