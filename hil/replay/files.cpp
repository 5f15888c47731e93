#include "hil/replay/files.hpp"

#include <nlohmann/json.hpp>

#include "hil/replay/table_columns.hpp"

namespace hil {
namespace {

std::vector<Node> columns_of_members(const std::optional<Node>& named) {
  std::vector<Node> columns;
  if (!named) return columns;
  for (const auto& [name, member] : named->members())
    std::ranges::copy(listed_columns(member), std::back_inserter(columns));
  return columns;
}

void require_file_beside_its_keys(const Node& sensor) {
  for (const std::string_view key : names_of(log_file_keys())) {
    if (sensor.find(key) && !sensor.find("file"))
      sensor.fail_at(key, R"(it describes a whole file, so it belongs beside that "file")");
  }
}

}  // namespace

LogUser user_of_truth(const Node& plant) {
  return {plant.find("truth_file").value_or(plant), plant};
}

ReplayFiles::ReplayFiles(const Node& root, const std::filesystem::path& folder) : folder_(folder) {
  const Node plant = root.at("plant");
  if (const auto truth_file = plant.find("truth_file")) {
    truth_file->at("file");
    plant.at("truth");
  }
  std::vector<Node> sensors = root.at("sensors").elements();
  std::erase_if(sensors, [](const Node& sensor) { return sensor.find("reads").has_value(); });
  const auto has_file = [](const Node& sensor) { return sensor.find("file").has_value(); };
  if (plant.find("file") || plant.find("inputs") || !std::ranges::all_of(sensors, has_file))
    add_use({plant, plant}, columns_of_members(plant.find("inputs")));
  if (plant.find("truth")) add_use(user_of_truth(plant), columns_of_members(plant.find("truth")));
  for (const Node& sensor : sensors) {
    require_file_beside_its_keys(sensor);
    add_use({sensor, plant, true}, listed_columns(sensor.at("columns")));
  }
}

ReplayFiles::File& ReplayFiles::file_of(const LogUser& user) {
  const Node& owner = user.file_owner();
  // The logs are read again at each run, when the program may be in another folder.
  const std::filesystem::path path = std::filesystem::absolute(folder_ / owner.at("file").text());
  paths_[owner.at("file").path()] = path;
  std::string identity = path.lexically_normal();
  for (const std::string_view key : names_of(log_file_keys())) {
    if (key != "file" && owner.find(key)) identity.append(key).append(pretty(owner.at(key).json()));
  }
  const auto known = std::ranges::find(files_, identity, &File::identity);
  return known != files_.end() ? *known : files_.emplace_back(File{{owner, path}, identity});
}

void ReplayFiles::add_use(const LogUser& user, const std::vector<Node>& columns) {
  FileUse& use = file_of(user).use;
  use.users.push_back(user);
  use.columns.insert(use.columns.end(), columns.begin(), columns.end());
  if (const auto time = user.find("time")) use.columns.push_back(*time);
}

ReplaySource& ReplayFiles::source_of(const LogUser& user) {
  File& file = file_of(user);
  if (!file.source) file.source = open_source(file.use);
  return *file.source;
}

void ReplayFiles::open_tracks() {
  for (const File& file : files_) {
    if (file.source) file.source->open_tracks();
  }
}

std::vector<std::string> ReplayFiles::notes() const {
  std::vector<std::string> notes;
  for (const File& file : files_) {
    if (file.source) std::ranges::copy(file.source->notes(), std::back_inserter(notes));
  }
  return notes;
}

void ReplayFiles::blame(std::string_view message) const {
  const auto file = std::ranges::find_if(
      files_, [&](const File& one) { return message.starts_with(one.use.path.string() + ':'); });
  (file != files_.end() ? *file : files_.front()).use.owner.fail_at("file", message);
}

}  // namespace hil
