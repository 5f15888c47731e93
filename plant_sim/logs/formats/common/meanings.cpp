#include "plant_sim/logs/formats/common/meanings.hpp"

#include <array>
#include <numeric>

#include <boost/algorithm/string/predicate.hpp>
#include <fmt/format.h>

#include "plant_sim/logs/formats/common/text.hpp"

namespace hil::sim::formats {
namespace {

void add_field_of(const Meaning& meaning, LogTopic& topic) {
  LogField field{std::string(meaning.name), {}};
  for (std::string_view names = meaning.columns; !names.empty();) {
    const std::optional<std::size_t> column = find_column(topic, take_until(names, ' '));
    if (!column) return;
    field.columns.push_back(*column);
  }
  if (!field.columns.empty()) topic.fields.push_back(std::move(field));
}

/// A log may give a familiar name to something of another size.
bool can_play(LogRole role, const LogField& field) {
  return field.columns.size() == 3 || (field.columns.size() == 4 && role == LogRole::kOrientation);
}

}  // namespace

void apply_meanings(std::span<const Meaning> meanings, std::string_view type, LogTopic& topic) {
  for (const Meaning& meaning : meanings) {
    if (meaning.type != type) continue;
    add_field_of(meaning, topic);
    for (const std::size_t column : find_columns(topic, meaning.name)) {
      if (topic.columns[column].unit.empty()) topic.columns[column].unit = meaning.unit;
    }
    const auto field = std::ranges::find(topic.fields, meaning.name, &LogField::name);
    if (field != topic.fields.end() && can_play(meaning.role, *field)) field->role = meaning.role;
  }
}

void require_fix(std::string_view flag, double least, LogTopic& topic) {
  constexpr auto kStarts =
      std::to_array<std::string_view>({"lat", "lon", "lng", "alt", "height", "hmsl", "vel", "vz",
                                       "spd", "gspeed", "gcrs", "cog", "headmot"});
  const std::optional<std::size_t> column = find_column(topic, flag);
  if (!column) return;
  LogValidity& validity = topic.validity.emplace(LogValidity{*column, least});
  for (std::size_t i = 0; i < topic.columns.size(); ++i) {
    const auto starts_it = [&](std::string_view start) {
      return boost::istarts_with(topic.columns[i].name, start, std::locale::classic());
    };
    if (std::ranges::any_of(kStarts, starts_it)) validity.columns.push_back(i);
  }
}

std::size_t rank_of(std::span<const Meaning> meanings, std::string_view type) {
  return static_cast<std::size_t>(std::ranges::find(meanings, type, &Meaning::type) -
                                  meanings.begin());
}

std::optional<std::size_t> find_column(const LogTopic& topic, std::string_view name) {
  const auto column = std::ranges::find(topic.columns, name, &LogColumn::name);
  if (column == topic.columns.end()) return std::nullopt;
  return static_cast<std::size_t>(column - topic.columns.begin());
}

std::vector<std::size_t> find_columns(const LogTopic& topic, std::string_view name) {
  const auto field = std::ranges::find(topic.fields, name, &LogField::name);
  if (field != topic.fields.end()) return field->columns;
  if (const std::optional<std::size_t> column = find_column(topic, name)) return {*column};
  return {};
}

void add_field_from(std::size_t first, std::string name, LogTopic& topic) {
  std::vector<std::size_t> columns(topic.columns.size() - first);
  std::iota(columns.begin(), columns.end(), first);
  if (!columns.empty()) topic.fields.push_back({std::move(name), std::move(columns)});
}

std::string instance_name(std::string_view name, unsigned instance) {
  return instance == 0 ? std::string(name) : fmt::format("{}[{}]", name, instance);
}

}  // namespace hil::sim::formats
