#include "hil/scenario/inheritance.hpp"

#include <fnmatch.h>

#include <nlohmann/json.hpp>

#include "hil/error.hpp"
#include "hil/json/node.hpp"

namespace hil {
namespace {

void lay_over(Json& base, const Json& change) {
  const bool merges =
      base.is_object() && change.is_object() &&
      (!change.contains("type") || change["type"] == base.value("type", change["type"]));
  if (!merges) {
    base = change;
    return;
  }
  for (const auto& [key, value] : change.items()) {
    if (value.is_null()) {
      base.erase(key);
    } else {
      lay_over(base[key], value);
    }
  }
}

/// What lay_over() needs to turn `base` into `wanted`.
Json change_from(const Json& base, const Json& wanted) {
  if (!base.is_object() || !wanted.is_object() ||
      base.value("type", Json()) != wanted.value("type", Json()))
    return wanted;
  Json change = Json::object();
  for (const auto& [key, value] : wanted.items()) {
    const Json before = base.value(key, Json());
    if (before != value) change[key] = change_from(before, value);
  }
  for (const auto& [key, value] : base.items()) {
    if (!wanted.contains(key)) change[key] = nullptr;
  }
  return change;
}

void find_files(const Json& value, const Json::json_pointer& place,
                std::vector<std::string>& found) {
  // Elsewhere "file" may be one of the user's own names.
  constexpr std::array kOwners{
      "/plant",          "/plant/truth_file",   "/plant/inputs/[0-9]*", "/plant/acceleration/*",
      "/sensors/*",      "/signals/*",          "/faults/*/value",      "/tables/*",
      "/plant/tables/*", "/estimator/tables/*", "/compare/*/tables/*"};
  const auto is_here = [&](const char* owner) {
    return ::fnmatch(owner, place.to_string().c_str(), FNM_PATHNAME) == 0;
  };
  if (value.contains("file") && value["file"].is_string() && std::ranges::any_of(kOwners, is_here))
    found.push_back((place / "file").to_string());
  for (const auto& [key, member] : value.items()) {
    if (member.is_object() || (member.is_array() && value.is_object()))
      find_files(member, place / key, found);
  }
}

Json inherit(Json document, const std::filesystem::path& file, int depth) {
  constexpr int kDeepest = 16;
  const Node root(document, file.string());
  if (!root.is_object()) root.fail("a scenario must be an object, in braces");
  document.erase("$schema");
  const std::optional<Node> parent = root.find("extends");
  if (!parent) return document;
  if (depth == kDeepest) parent->fail("the files extend each other in a circle, or over 16 deep");

  const std::filesystem::path base_file = file.parent_path() / parent->text();
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(base_file, ignored))
    parent->fail("there is no file " + base_file.string());
  Json base = inherit(read_json_file(base_file), base_file, depth + 1);
  anchor_paths(base, base_file.parent_path());
  base.erase("name");
  base.erase("description");
  document.erase("extends");
  lay_over(base, document);
  return base;
}

}  // namespace

bool is_built_on(const std::filesystem::path& scenario, const std::filesystem::path& base) {
  std::error_code absent;
  if (std::filesystem::equivalent(scenario, base, absent)) return true;
  const Json parent = read_json_file(scenario).value("extends", Json());
  return parent.is_string() &&
         is_built_on(scenario.parent_path() / parent.get<std::string>(), base);
}

std::vector<std::string> pointers_to_files(const Json& scenario) {
  std::vector<std::string> pointers;
  if (scenario.is_object()) find_files(scenario, Json::json_pointer(), pointers);
  return pointers;
}

void anchor_paths(Json& document, const std::filesystem::path& folder) {
  for (const std::string& key : pointers_to_files(document)) {
    const Json::json_pointer place(key);
    document[place] =
        std::filesystem::absolute(folder / document[place].get<std::string>()).string();
  }
}

Json as_extension(const Json& scenario, const std::filesystem::path& base_file,
                  const std::filesystem::path& folder) {
  Json base = with_inheritance(read_json_file(base_file), base_file);
  anchor_paths(base, base_file.parent_path());
  Json extension{{"extends", std::filesystem::proximate(base_file, folder).string()},
                 {"name", scenario["name"]}};
  // Loading a scenario writes these defaults out.
  base["version"] = scenario["version"];
  base["seed"] = base.value("seed", Json(1));
  extension.update(change_from(base, scenario));
  for (const std::string& key : pointers_to_files(extension)) {
    Json& file = extension[Json::json_pointer(key)];
    file = std::filesystem::proximate(file.get<std::string>(), folder).string();
  }
  return extension;
}

Json with_inheritance(Json document, const std::filesystem::path& file) {
  return inherit(std::move(document), file, 0);
}

}  // namespace hil
