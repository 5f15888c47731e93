#include "plant_sim/logs/formats/ros/ros.hpp"

#include "plant_sim/logs/formats/common/catalogue.hpp"
#include "plant_sim/logs/formats/ros/bag_source.hpp"
#include "plant_sim/logs/formats/ros/message_files.hpp"

namespace hil::sim::formats::ros {
namespace {

void find_topics(Bag& bag) {
  std::uint64_t definition_bytes = 0;
  std::size_t column_count = 0;
  const auto add = [&](const Connection& connection) -> std::optional<std::size_t> {
    enforce(kNameBytes, std::max(connection.topic.size(), connection.type.size()));
    const auto [place, is_new] = bag.topics.try_emplace(key_of(connection));
    if (!is_new) return std::nullopt;
    enforce(kTopicCount, bag.topics.size());
    enforce(kDefinitionBytes, definition_bytes += connection.definition.size());
    BagTopic& topic = place->second;
    try {
      Connection defined = connection;
      const std::string users =
          connection.definition.empty()
              ? definition_in(bag.files.files.front().parent_path(), connection.type)
              : "";
      if (!users.empty()) defined.definition = users;
      column_count += topic.type.emplace(defined).topic().columns.size();
    } catch (const FormatError& error) {
      topic.problem = error.what();
    }
    enforce(kColumnCount, column_count);
    return std::nullopt;
  };
  FlawCounter ignored;
  BagPass pass(bag.files, add, ignored);
  at_place_of(pass, [&] { pass.list_connections(); });
}

std::unique_ptr<Log> open_bag(const std::filesystem::path& path, BagFiles files) {
  const auto bag = std::make_shared<Bag>(Bag{std::move(files), {}, {}});
  find_topics(*bag);
  find_parts(*bag);

  std::string_view format = bag->files.container->format;
  Catalogue catalogue;
  for (auto& [key, topic] : bag->topics) {
    topic.index = topic.type ? catalogue.add(topic.type->topic())
                             : catalogue.add_undecodable(key.topic, topic.problem);
    bag->by_index.push_back(&topic);
    for (auto& [name, part] : topic.parts) {
      part.index = catalogue.add(part.type.value().topic());
      bag->by_index.push_back(&part);
    }
    if (key.type == kBenchSampleType) format = "hil recording";
  }
  return make_log(path, format, std::move(catalogue),
                  [bag](std::span<const LogSelection> selections, FlawCounter& flaws) {
                    return read_bag(bag, selections, flaws);
                  });
}

}  // namespace

std::unique_ptr<Log> open(const std::filesystem::path& file, std::string_view head) {
  if (const Container* container = find_container(head)) return open_bag(file, {container, {file}});
  if (head.starts_with("#ROSBAG V"))
    throw FormatError("only version 2.0 of ROS 1 bags can be read");
  return nullptr;
}

std::unique_ptr<Log> open_folder(const std::filesystem::path& folder) {
  std::optional<BagFiles> files = find_bag_in(folder);
  return files ? open_bag(folder, std::move(*files)) : nullptr;
}

}  // namespace hil::sim::formats::ros
