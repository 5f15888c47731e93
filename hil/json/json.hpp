#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include <nlohmann/json_fwd.hpp>

namespace hil {

/// It keeps keys in the order in which they were written.
using Json = nlohmann::ordered_json;

/// Comments are allowed, and a key may not come twice. Throws an InputError that starts with
/// `source`, and says where the fault is.
Json parse_json(std::string_view text, const std::string& source);

Json read_json_file(const std::filesystem::path& file);

/// Indented, with each list of plain values on one line. What is not finite is written as null.
std::string pretty(const Json& value);

/// The member that a dotted name of our own making stands for. Every part is a key.
Json& member_at(Json& root, std::string_view name);

/// Finds or makes the place that a user's dotted path names. Lists are indexed by number, and grow
/// by one at a time. Throws an InputError that starts with `source`.
Json& place_at(Json& root, std::string_view path, const std::string& source);

}  // namespace hil
