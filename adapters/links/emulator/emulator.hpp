#pragma once

#include <filesystem>

#include "adapters/links/route.hpp"

namespace hil::links {

struct EmulatorAddress {
  std::string board;
  std::filesystem::path firmware{};  ///< With none, the board's reference firmware.
  std::optional<int> uart{};         ///< By the number that the chip's manual gives it.

  /// Where `board` is only the chip of a board that has its own reference firmware and clock.
  std::string named_board{};
  std::optional<double> core_hz{};

  bool has_garbage_in_ram = true;
};

/// BOARD[?firmware=ELF&uart=N&ram=garbage|zero]. These two throw AddressError.
EmulatorAddress parse_emulator_address(std::string_view text);
Route route_to_emulator(const EmulatorAddress& address);

}  // namespace hil::links

HIL_RELEASED_MEMBERS(hil::links::EmulatorAddress, &S::board, &S::firmware, &S::uart,
                     &S::named_board, &S::core_hz);
