#include "plant_sim/logs/formats/ros/message_files.hpp"

#include <set>

#include "plant_sim/logs/formats/common/input_file.hpp"
#include "plant_sim/logs/formats/common/text.hpp"
#include "plant_sim/logs/formats/ros/definitions.hpp"

namespace hil::sim::formats::ros {
namespace {

std::optional<std::string> text_of_type(const std::filesystem::path& folder,
                                        std::string_view type) {
  const std::string package(take_until(type, '/'));
  const std::string name = std::string(type) + ".msg";
  // The bag gives the name, which must not lead out of the folder.
  if (package.empty() || (package + std::string(type)).find_first_of("./") != std::string::npos)
    return std::nullopt;
  for (const std::filesystem::path& place : {folder / package / "msg", folder / "msg", folder}) {
    std::error_code ignored;
    if (!std::filesystem::is_regular_file(place / name, ignored)) continue;
    InputFile file(place / name);
    enforce(kDefinitionBytes, file.size());
    return std::string(file.peek(file.size())) + '\n';
  }
  return std::nullopt;
}

void add_used_types(const std::filesystem::path& folder, const std::string& type,
                    const std::string& text, std::set<std::string>& seen, std::string& definition) {
  const Definitions own(type, text, Encoding::kCdr);
  for (const Member& member : own.members_of(type)) {
    if (!seen.insert(member.type).second) continue;
    const std::optional<std::string> used = text_of_type(folder, member.type);
    if (!used) continue;
    enforce(kMemberCount, seen.size());
    definition += "MSG: " + member.type + '\n' + *used;
    add_used_types(folder, member.type, *used, seen, definition);
  }
}

}  // namespace

std::string definition_in(const std::filesystem::path& folder, std::string_view type) {
  const std::string name = short_type_name(type);
  const std::optional<std::string> text = text_of_type(folder, name);
  std::string definition = text.value_or("");
  std::set<std::string> seen{name};
  if (text) add_used_types(folder, name, *text, seen, definition);
  return definition;
}

}  // namespace hil::sim::formats::ros
