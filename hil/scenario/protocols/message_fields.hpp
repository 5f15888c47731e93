#pragma once

#include "hil/scenario/protocols/message_values.hpp"

// The "text" or the "fields" of one message.
namespace hil {

/// Sets the message's fields, and the sensors that they carry.
void read_message_fields(const Node& node, const MessageValues& values,
                         links::custom::Message& message);

/// The names of its values, before it is known what they stand for.
std::vector<std::string> names_in_message(const Node& node);

}  // namespace hil
