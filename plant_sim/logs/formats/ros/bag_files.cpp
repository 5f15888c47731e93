#include "plant_sim/logs/formats/ros/bag_files.hpp"

#include <yaml-cpp/yaml.h>

#include <fmt/format.h>

#include "plant_sim/logs/formats/common/bytes.hpp"
#include "plant_sim/logs/formats/common/input_file.hpp"
#include "plant_sim/logs/formats/common/text.hpp"

namespace hil::sim::formats::ros {
namespace {

/// The parts of a bag are NAME_0.mcap, NAME_1.mcap and so on.
struct Part {
  std::string bag;
  unsigned number = 0;
  std::filesystem::path file;
  const Container* container = nullptr;
};

Part as_part(const std::filesystem::path& file, const Container* container) {
  const std::string stem = file.stem().string();
  const std::size_t underscore = stem.rfind('_');
  const std::optional<unsigned> number = to_number<unsigned>(stem.substr(underscore + 1));
  if (!number || underscore == std::string::npos) return {stem, 0, file, container};
  // ROS 1 puts the time at which each part starts into its name, as NAME_2026-03-01-12-00-10_0.
  std::string bag = stem.substr(0, underscore);
  constexpr std::size_t kDateLength = 19;
  if (bag.size() >= kDateLength &&
      bag.find_last_not_of("0123456789-") + 1 <= bag.size() - kDateLength)
    bag.resize(bag.size() - kDateLength);
  return {bag, *number, file, container};
}

std::vector<Part> find_parts(const std::filesystem::path& folder) try {
  std::vector<Part> parts;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    if (!entry.is_regular_file()) continue;
    std::filesystem::path file = entry.path();
    const std::string head(InputFile(file).peek(kLogHeadBytes));
    if (const Container* container = find_container(head))
      parts.push_back(as_part(file, container));
    if (file.extension() == ".zstd" && !std::filesystem::exists(file.replace_extension())) {
      throw FormatError(fmt::format("{} is compressed as a whole. Unpack it with zstd -d",
                                    entry.path().filename().string()));
    }
  }
  return parts;
} catch (const std::filesystem::filesystem_error& error) {
  throw FormatError(error.code().message());
}

/// The parts that rosbag2 has listed, in its order. None where it was killed before it could.
std::vector<Part> listed_parts(const std::filesystem::path& folder,
                               const std::vector<Part>& parts) try {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(folder / "metadata.yaml", ignored)) return {};
  std::vector<Part> listed;
  const YAML::Node metadata = YAML::LoadFile(folder / "metadata.yaml");
  for (const YAML::Node& path : metadata["rosbag2_bagfile_information"]["relative_file_paths"]) {
    // Early versions start each path with the bag's folder.
    std::filesystem::path file = folder / std::filesystem::path(path.as<std::string>()).filename();
    if (file.extension() == ".zstd") file.replace_extension();
    const auto part = std::ranges::find(parts, file, &Part::file);
    if (part == parts.end() || part->container != parts.front().container)
      throw FormatError(
          fmt::format("metadata.yaml lists {}, which is missing. To read the rest, name one file",
                      printable(file.filename().string())));
    listed.push_back(*part);
  }
  return listed;
} catch (const YAML::Exception&) {
  return {};
}

}  // namespace

const Container* find_container(std::string_view head) {
  for (const Container* container : {&kMcapContainer, &kSqliteContainer, &kRos1Container}) {
    if (head.starts_with(container->magic)) return container;
  }
  return nullptr;
}

std::optional<BagFiles> find_bag_in(const std::filesystem::path& folder) {
  std::vector<Part> parts = find_parts(folder);
  if (parts.empty()) return std::nullopt;
  if (const std::vector<Part> listed =
          parts.size() > 1 ? listed_parts(folder, parts) : std::vector<Part>();
      !listed.empty()) {
    BagFiles bag{listed.front().container, {}, true};
    for (const Part& part : listed) bag.files.push_back(part.file);
    return bag;
  }
  std::ranges::sort(parts, {}, [](const Part& part) { return std::tie(part.number, part.file); });

  BagFiles bag{parts.front().container, {parts.front().file}, true};
  for (std::size_t i = 1; i < parts.size(); ++i) {
    const Part& before = parts[i - 1];
    const Part& part = parts[i];
    if (part.bag != before.bag || part.container != bag.container ||
        part.number != before.number + 1) {
      throw FormatError(fmt::format("{} is not the part of a bag that follows {}. Name one file",
                                    part.file.filename().string(),
                                    before.file.filename().string()));
    }
    bag.files.push_back(part.file);
  }
  return bag;
}

BagPass::BagPass(BagFiles bag, Subscriber subscriber, FlawCounter& flaws)
    : bag_(std::move(bag)), subscriber_(std::move(subscriber)), flaws_(flaws) {}

std::optional<BagMessage> BagPass::next() {
  while (true) {
    if (!reader_) reader_ = bag_.container->read(bag_.files[file_], subscriber_, flaws_of_file_);
    if (const std::optional<BagMessage> message = reader_->next()) return message;

    // A container has flaws only at the end of a file.
    for (const LogFlaw& flaw : flaws_of_file_.flaws())
      flaws_.count(flaw.what, in_file(flaw.first_place), flaw.skipped);
    flaws_of_file_ = {};
    if (file_ + 1 == bag_.files.size()) return std::nullopt;
    reader_.reset();
    ++file_;
  }
}

void BagPass::list_connections() {
  for (std::size_t file = 0; file < bag_.files.size(); ++file) {
    reader_.reset();
    file_ = file;
    reader_ = bag_.container->read(bag_.files[file_], subscriber_, flaws_of_file_);
    reader_->list_connections();
  }
}

std::string BagPass::place() const {
  return in_file(reader_ ? reader_->place() : at_byte(0));
}

double BagPass::share_read() const {
  return (static_cast<double>(file_) + (reader_ ? reader_->share_read() : 0)) /
         static_cast<double>(bag_.files.size());
}

std::string BagPass::in_file(const std::string& place) const {
  if (!bag_.is_folder) return place;
  return fmt::format("{} of {}", place, bag_.files[file_].filename().string());
}

}  // namespace hil::sim::formats::ros
