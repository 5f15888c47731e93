#include "hil/scenario/commands.hpp"

#include "hil/scenario/keys.hpp"
#include "hil/scenario/matrices.hpp"

namespace hil {

Keys command_keys() {
  return {{"name", shape::text()},
          {"type", shape::text()},
          {"output", shape::text(), "The target's output that drives this input."},
          {"gains", shape::by_name(shape::number()), "A weight for each of the target's outputs."},
          {"range", shape::numbers()}};
}

bool is_commanded(const Node& input) {
  return input.is_object() && input.at("type").text() == "target";
}

std::vector<Command> read_commands(const Node& plant, const std::vector<std::string>& outputs) {
  std::vector<Command> commands;
  if (const auto inputs = plant.find("inputs"); !inputs || !inputs->is_list()) return commands;
  for (std::size_t next = 0; const Node& input : plant.elements_at("inputs")) {
    Command command{next++, std::vector<double>(outputs.size())};
    if (!is_commanded(input)) continue;
    require_keys(input, command_keys());
    if (const auto gains = input.find("gains")) {
      if (input.find("output")) gains->fail("give an output or gains, not both");
      gains->allow_only(words_of(outputs));
      for (const auto& [name, gain] : gains->members())
        command.weights[*index_of(outputs, name)] = gain.number();
    } else {
      command.weights[*index_of(outputs, input.at("output").one_of(words_of(outputs)))] = 1;
    }
    if (const auto range = input.find("range"))
      std::tie(command.lowest, command.highest) = read_range(*range);
    commands.push_back(command);
  }
  return commands;
}

}  // namespace hil
