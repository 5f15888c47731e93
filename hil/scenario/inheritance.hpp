#pragma once

#include <vector>

#include "hil/json/json.hpp"

namespace hil {

/// The scenario, laid over the one that it "extends" and so on. Objects are merged key by key,
/// unless their "type" differs. All else replaces, and null removes. Throws InputError.
Json with_inheritance(Json document, const std::filesystem::path& file);

/// Whether a scenario that loads is `base`, or extends it at any depth.
bool is_built_on(const std::filesystem::path& scenario, const std::filesystem::path& base);

/// The inverse of with_inheritance(): what a file in `folder` must hold to extend `base_file` into
/// that scenario.
Json as_extension(const Json& scenario, const std::filesystem::path& base_file,
                  const std::filesystem::path& folder);

/// A JSON pointer to each path in a scenario that names a replayed file.
std::vector<std::string> pointers_to_files(const Json& scenario);

/// Makes those paths absolute. A relative one starts at the folder of the file that it is written
/// in.
void anchor_paths(Json& document, const std::filesystem::path& folder);

}  // namespace hil
