#pragma once

#include <unordered_set>

#include "hil/json/node.hpp"

namespace hil {

/// While it lives, it notes each value that a Node hands out on this thread. A key that is valid
/// but that no reader has asked for has no effect.
class ReadKeys {
 public:
  ReadKeys();
  ReadKeys(const ReadKeys&) = delete;
  ReadKeys& operator=(const ReadKeys&) = delete;
  ~ReadKeys();

  static void note(const Json& value);

  /// The dotted paths of the outermost keys within this node that have not been read.
  std::vector<std::string> unread_in(const Node& node) const;

 private:
  void add_unread(const Json& value, const std::string& path,
                  std::vector<std::string>& paths) const;

  ReadKeys* outer_;
  std::unordered_set<const Json*> read_;
};

}  // namespace hil
