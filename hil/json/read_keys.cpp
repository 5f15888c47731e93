#include "hil/json/read_keys.hpp"

#include <utility>

#include <nlohmann/json.hpp>

namespace hil {
namespace {

thread_local ReadKeys* innermost = nullptr;

}  // namespace

ReadKeys::ReadKeys() : outer_(std::exchange(innermost, this)) {}

ReadKeys::~ReadKeys() {
  innermost = outer_;
}

void ReadKeys::note(const Json& value) {
  if (innermost != nullptr && !value.is_null()) innermost->read_.insert(&value);
}

std::vector<std::string> ReadKeys::unread_in(const Node& node) const {
  std::vector<std::string> paths;
  add_unread(node.json(), node.path(), paths);
  return paths;
}

void ReadKeys::add_unread(const Json& value, const std::string& path,
                          std::vector<std::string>& paths) const {
  if (!value.is_structured()) return;
  for (const auto& member : value.items()) {
    if (value.is_array() && !member.value().is_object()) return;
    if (read_.contains(&member.value())) {
      add_unread(member.value(), path + '.' + member.key(), paths);
    } else if (!member.value().is_null()) {
      paths.push_back(path + '.' + member.key());
    }
  }
}

}  // namespace hil
