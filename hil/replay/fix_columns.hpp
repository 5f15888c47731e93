#pragma once

#include "hil/conventions/coordinates.hpp"
#include "hil/replay/source.hpp"

namespace hil {

/// The columns of a replayed GNSS receiver or position sensor, in any of the forms that logs have.
class FixColumns {
 public:
  /// `axes` is the size of the sensor's type.
  FixColumns(const Node& sensor, const Selection& selection, sim::WorldFrame frame,
             std::size_t axes);

  bool is_geodetic() const;

  /// The first place that the log has, if it is geodetic. The log must be open.
  std::optional<sim::Geodetic> first_fix(std::span<const double> missing) const;

  /// Its places count from the sensor's first axis.
  sim::Feed feed(const std::optional<sim::Geodetic>& origin) const;

  bool states_accuracy() const { return !accuracy_feeds().empty(); }

  /// One for each column of the accuracy. Their places count likewise.
  std::vector<sim::Feed> accuracy_feeds() const;

  /// For how many rows a fix usually stays the same, at the start of the log, which must be open.
  std::size_t rows_per_fix() const;

 private:
  struct Column {
    std::string name;  ///< The bench's, or one such as "speed" or "course".
    std::size_t place;
    sim::Scale scale;
  };

  const Column* find(std::string_view name) const;
  void require_whole_fix(const Node& columns, std::size_t axes) const;

  const sim::Track* track_;
  std::vector<Column> columns_;
};

}  // namespace hil
