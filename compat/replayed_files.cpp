// The released way to find the columns of one CSV file. Like compat/recordings.cpp, it is strict.
#include <fmt/format.h>

#include "hil/replay/quaternion_columns.hpp"
#include "hil/replay/table_columns.hpp"
#include "hil/scenario/plants/replayed_quaternion.hpp"

namespace hil {

ReplayedFile::ReplayedFile(const Node& node, const std::filesystem::path& folder,
                           bool names_columns)
    : node_(node),
      path_(folder / node.at("file").text()),
      format_((require_limits(node, log_file_keys()), read_csv_format(node, names_columns))) {
  try {
    dialect_ = sim::find_dialect(path_, format_);
  } catch (const sim::PlantError& error) {
    node.fail_at("file", error.what());
  }
}

std::size_t ReplayedFile::find(const Node& column) const {
  return find_column(column, dialect_, path_.filename().string());
}

std::vector<std::size_t> ReplayedFile::find_all(const Node& columns) const {
  std::vector<std::size_t> found;
  for (const Node& column : listed_columns(columns)) found.push_back(find(column));
  return found;
}

std::string ReplayedFile::name_of(std::size_t column) const {
  return plain_name(dialect_.columns[column]);
}

std::optional<sim::Unit> ReplayedFile::unit_of(std::size_t column, sim::Dimension dimension) const {
  return unit_in_header(dialect_.columns[column], dimension);
}

void ReplayedFile::refuse_any_unit(std::size_t column, const Node& owner, std::string_view key,
                                   sim::Dimension dimension) const {
  refuse_unit_in_header(dialect_.columns[column], path_.filename().string(), owner, key, dimension);
}

std::optional<double> ReplayedFile::first_tick(std::size_t time) const {
  sim::CsvReader csv(path_, format_, dialect_);
  return csv.next_row() ? std::optional(static_cast<double>(csv.time(time).value)) : std::nullopt;
}

std::optional<double> ReplayedFile::ticks_per_second(std::size_t time) const {
  if (const auto unit = node_.find("time_unit"))
    return read_unit(*unit, sim::Dimension::kTime).per_si;
  if (const auto unit = unit_of(time, sim::Dimension::kTime)) return unit->per_si;
  if (sim::has_dates({path_, format_}, static_cast<sim::ColumnNumber>(time))) return 1;
  return ticks_per_second_of_epoch(first_tick(time).value_or(0));
}

sim::Unit read_unit(const Node& node, std::optional<sim::Dimension> dimension) {
  const std::optional<sim::Scale> scale = sim::parse_scale(node.text());
  const bool is_known =
      scale && scale->dimension && scale->dimension <= sim::Dimension::kAcceleration;
  if (is_known && scale->dimension == dimension.value_or(*scale->dimension))
    return {*scale->dimension, scale->per_si};
  node.fail(fmt::format("must be {}", dimension ? sim::examples_of(*dimension)
                                                : "a unit such as ms, deg, deg/s or g"));
}

std::vector<std::size_t> quaternion_columns(const Node& names, const ReplayedFile& file,
                                            const Node& plant) {
  const std::vector<std::size_t> listed = file.find_all(names);
  if (listed.size() != 4)
    names.fail("must name the four columns of a quaternion, in the order w, x, y, z");
  sim::Table table(file.path(), file.format());
  table.topics.push_back({.where = {}, .time = {}, .columns = {listed.begin(), listed.end()}});
  std::vector<SelectedColumn> columns;
  for (const std::size_t column : listed)
    columns.push_back({columns.size(), table.dialect.columns[column]});
  order_quaternion(columns, plant);
  require_steady_length(names, {file.path(), sim::open_table(table), {0, {0, 1, 2, 3}}}, columns);
  return {listed[columns[0].place], listed[columns[1].place], listed[columns[2].place],
          listed[columns[3].place]};
}

}  // namespace hil
