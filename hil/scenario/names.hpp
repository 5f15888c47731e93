#pragma once

#include "hil/json/node.hpp"

namespace hil {

/// The most states, inputs, readings or outputs that the wire protocol can count.
inline constexpr std::size_t kMostChannels = 255;

/// Blames `node` unless the name fits the wire protocol, and can be a part of a dotted path.
void require_name(const std::string& name, const Node& node);

/// Appends a name that must not be there yet.
void add_name(const std::string& name, const Node& node, std::vector<std::string>& names);

/// A list of names, at least one, that differ from each other.
std::vector<std::string> read_names(const Node& list);

/// prefix1, prefix2, ...
std::vector<std::string> numbered_names(std::string_view prefix, std::size_t count);

}  // namespace hil
