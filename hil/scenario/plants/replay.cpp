#include "plant_sim/plants/replay.hpp"

#include <fmt/core.h>

#include "hil/plan.hpp"
#include "hil/scenario/names.hpp"
#include "hil/scenario/plants/catalogue.hpp"
#include "plant_sim/error.hpp"
#include "plant_sim/plants/csv_reader.hpp"

namespace hil {
namespace {

/// Finds the columns that a scenario names in a file's header.
class Columns {
 public:
  explicit Columns(const std::filesystem::path& file)
      : file_(file.filename().string()), header_(sim::CsvReader(file).header()) {}

  std::size_t find(const Node& node) const {
    const std::string name = node.text();
    const std::optional<std::size_t> column = index_of(header_, name);
    if (!column) {
      node.fail(fmt::format(R"({} has no column "{}"{})", file_, name,
                            suggestion(name, words_of(header_))));
    }
    if (std::ranges::count(header_, name) > 1) {
      node.fail(fmt::format(R"({} has more than one column "{}")", file_, name));
    }
    return *column;
  }

  /// Appends a list of columns, or a single one, and gives how many that was.
  std::size_t append(const Node& node, std::vector<std::size_t>& columns) const {
    const std::vector<Node> names = node.is_list() ? node.elements() : std::vector{node};
    if (names.empty()) node.fail("the list is empty");
    for (const Node& name : names) columns.push_back(find(name));
    return names.size();
  }

 private:
  std::string file_;
  std::vector<std::string> header_;
};

/// Reads {"NAME": "COLUMN", ...}, in which "orientation" has four columns.
void read_named_columns(const std::optional<Node>& node, const Columns& columns,
                        std::vector<std::string>& names, std::vector<std::size_t>& positions) {
  if (!node) return;
  for (const auto& [name, column] : node->members()) {
    if (name != "orientation") {
      add_name(name, column, names);
      positions.push_back(columns.find(column));
      continue;
    }
    if (columns.append(column, positions) != kQuaternionNames.size()) {
      column.fail("must name the four columns of a quaternion, in the order w, x, y, z");
    }
    for (const std::string_view part : kQuaternionNames) add_name(std::string(part), column, names);
  }
}

void read_extent(const Node& root, const sim::Recording& recording, PlantSection& plant) {
  const std::optional<Node> duration = root.find("duration_s");
  const sim::RecordingSurvey found =
      sim::survey(recording, duration ? duration->positive() : std::numeric_limits<double>::max());
  if (found.rate_hz < kLowestRateHz || found.rate_hz > kHighestRateHz) {
    root.at("plant").fail_at(
        "time",
        fmt::format("the rows would come at {:g} Hz. Is the column in seconds?", found.rate_hz));
  }
  const std::optional<Node> rate = root.find("rate_hz");
  plant.rate_hz = rate ? rate->number() : found.rate_hz;
  if (rate && std::abs(plant.rate_hz / found.rate_hz - 1) > 0.05) {
    rate->fail(fmt::format("disagrees with the file, whose rows come at {:g} Hz", found.rate_hz));
  }
  plant.may_have_gaps = true;
  plant.samples = found.rows;
}

PlantSection read_recorded_plant(const Node& root, const std::filesystem::path& file) {
  const Node node = root.at("plant");
  const Columns columns(file);
  PlantSection plant;
  sim::Recording recording;
  recording.file = file;
  recording.time = columns.find(node.at("time"));
  read_named_columns(node.find("truth"), columns, plant.states, recording.truth);
  read_named_columns(node.find("inputs"), columns, plant.inputs, recording.inputs);
  // The sensors need the rate, which takes a pass over the file, and that must see their columns.
  for (const Node& sensor : root.elements_at("sensors")) {
    columns.append(sensor.at("columns"), recording.readings);
  }
  read_extent(root, recording, plant);

  plant.sensors =
      read_sensors(root, plant.rate_hz, {"type", "columns"}, [&](const Node& keys, auto& sensor) {
        const Node names = keys.at("columns");
        sensor.model.size = names.is_list() ? names.elements().size() : 1;
        if (const auto type = keys.find("type")) {
          sensor.type = type->one_of({kGyroscope, kAccelerometer, kMagnetometer});
          if (sensor.model.size != 3) names.fail("this type of sensor has three columns");
        }
      });
  recording.file = plant.files[node.at("file").path()] = std::filesystem::absolute(file);
  plant.make = [recording](std::uint64_t /*seed*/) { return sim::make_replay(recording); };
  return plant;
}

}  // namespace

PlantSection read_replay(const Node& root, const std::filesystem::path& folder) {
  const Node node = root.at("plant");
  node.allow_only({"type", "file", "time", "truth", "inputs"});
  try {
    return read_recorded_plant(root, folder / node.at("file").text());
  } catch (const sim::PlantError& error) {
    node.fail_at("file", error.what());
  }
}

}  // namespace hil
