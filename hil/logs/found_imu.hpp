#pragma once

#include "hil/json/json.hpp"
#include "hil/logs/inspection.hpp"

namespace hil {

/// A vector or an orientation in an inspected log, which must outlive it.
struct FoundField {
  const InspectedSeries* series = nullptr;
  sim::LogField field;

  const sim::LogColumn& first_column() const {
    return series->topic.columns[field.columns.front()];
  }

  /// Whether a replay takes its unit from a table's header.
  bool has_unit(sim::Dimension dimension) const;

  /// As a scenario gives them.
  Json columns() const;

  /// The keys that pick its rows, such as "where", "file" and "time". Its file's path is absolute.
  Json rows() const;

  std::string in_words() const;
};

struct FoundImu {
  FoundField gyro;
  FoundField accel;
  std::optional<FoundField> mag{};
  std::optional<FoundField> reference{};

  /// Whether the columns have no names, so that the first six were taken.
  bool is_guessed = false;
};

/// Nothing where it has none.
std::optional<FoundField> find_field(const Inspection& log, sim::LogRole role);

bool has_imu(const Inspection& log);

/// Takes the first of each, as a format lists its best topics first, and true orientations before
/// estimates. Throws InputError where the log has no gyroscope or no accelerometer.
FoundImu find_imu(const Inspection& log);

}  // namespace hil
