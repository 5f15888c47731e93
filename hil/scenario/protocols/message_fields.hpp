#pragma once

#include "hil/json/keys.hpp"
#include "hil/scenario/protocols/message_values.hpp"

// The "text" or the "fields" of one message.
namespace hil {

/// Sets the message's fields, and the sensors that they carry.
void read_message_fields(const Node& node, const MessageValues& values,
                         links::custom::Message& message);

/// The names of its values, before it is known what they stand for.
std::vector<std::string> names_in_message(const Node& node);

// Values whose types come from an image. Each is a name, a number, a list of them, or an object
// like a field with no "as".

Shape untyped_values_shape();
std::vector<std::string> names_in_values(const Node& node);

/// Gives a field for each number, still without its coding.
links::custom::Message read_untyped_values(const Node& node, const std::optional<Node>& units,
                                           const MessageValues& values);

/// Once the field has its coding: refuses a constant that does not fit, and a time in whole
/// seconds.
void require_fitting_value(const links::custom::Field& field, std::string_view type,
                           const Node& node);

/// Refuses any of the owner's "units" that is for no value under these keys.
void require_used_units(const Node& owner, const Words& keys, const MessageValues& values);

}  // namespace hil
