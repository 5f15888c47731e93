#pragma once

#include "hil/firmware/sources.hpp"

// The boards of adapters/boards/boards.json, which the CMake functions read too.
namespace hil {

struct Board {
  std::string name;
  std::string title;
  std::string chip;
  std::string compiler;
  std::string packages;  ///< Those of Debian that have the compiler.
  std::vector<std::string> shared_sources;
  double core_hz = 0;
  std::optional<int> uart;

  std::string wiring;
  std::string before_load;
  std::string load_command;  ///< Empty for a board that exists only under emulation.
  std::string port;          ///< The serial port that it usually gets.
};

const std::vector<Board>& known_boards();
const Board* find_board(std::string_view name);

/// A CMake project that builds an image for the board, with all that it needs in its folder hil.
Sources project_for(const Board& board);

}  // namespace hil
