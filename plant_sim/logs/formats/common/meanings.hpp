#pragma once

#include "plant_sim/logs/log.hpp"

// What the definition of a format says of its usual messages, which a log itself does not.
namespace hil::sim::formats {

inline constexpr Frames kNedAndFrd{WorldFrame::kNed, BodyFrame::kFrd};

struct Meaning {
  std::string_view type;  ///< Of the message.
  std::string_view name;  ///< Of a field or a column.
  std::string_view unit;  ///< For those of its columns that have none.
  LogRole role = LogRole::kUnknown;
  std::string_view columns{};  ///< With spaces between them, where they make a new field.
};

/// Applies those that are for this type, as far as the topic has their columns.
void apply_meanings(std::span<const Meaning> meanings, std::string_view type, LogTopic& topic);

/// Where the topic has that flag, its position and velocity count only from the `least` value on.
void require_fix(std::string_view flag, double least, LogTopic& topic);

/// The place of the type in the table, or the table's size. Topics are listed in this order, so
/// that the first with a role is the best for it.
std::size_t rank_of(std::span<const Meaning> meanings, std::string_view type);

std::optional<std::size_t> find_column(const LogTopic& topic, std::string_view name);

/// Those of a field, or the one column, with this name.
std::vector<std::size_t> find_columns(const LogTopic& topic, std::string_view name);

/// Adds a field of the columns from `first` to the topic's last, if there are any.
void add_field_from(std::size_t first, std::string name, LogTopic& topic);

/// "NAME" for the first instance, then "NAME[1]" and so on.
std::string instance_name(std::string_view name, unsigned instance);

}  // namespace hil::sim::formats
