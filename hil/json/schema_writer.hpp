#pragma once

#include <nlohmann/json.hpp>

#include "hil/json/keys.hpp"

namespace hil {

/// Turns declared keys into JSON Schema, draft 7. Any value may be null, which counts as absent.
class SchemaWriter {
 public:
  Json schema_of(const Keys& keys);
  /// Puts a schema among the definitions, and gives a reference to it.
  Json define(const std::string& name, Json schema);
  const Json& definitions() const { return definitions_; }

  /// A schema that an object meets if its "type" is this one.
  static Json has_type(std::string_view name);

 private:
  Json schema_of(const ShapeRules& rules);
  Json schema_of(const std::vector<KeysOfType>& types, std::string_view name);

  Json definitions_ = Json::object();
};

}  // namespace hil
