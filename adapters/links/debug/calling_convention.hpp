#pragma once

#include "adapters/links/debug/core.hpp"
#include "adapters/links/debug/debug_info.hpp"

// Where a call keeps its arguments at the function's first instruction, and where it expects the
// result. This follows Arm's AAPCS32 and RISC-V's psABI. The debug information cannot say, as it
// holds only after the function's prologue.
namespace hil::links::debug {

struct Location {
  struct Piece {
    enum class Home { kInteger, kFloat, kStack };

    Home home = Home::kInteger;
    unsigned number =
        0;  ///< Of the register as Core counts them, or bytes above the stack pointer.
    std::size_t offset = 0;  ///< In the value.
    std::size_t size = 0;
    bool is_signed = false;  ///< Of an integer that is narrower than its register.
  };

  std::vector<Piece> pieces{};
  std::size_t size = 0;
  bool is_indirect = false;  ///< The pieces hold the address of the value.

  /// What the pieces hold.
  Buffer load(Core& core) const;
  /// Sets a result.
  void store(Core& core, Bytes value) const;
};

struct CallLayout {
  std::vector<Location> parameters;
  Location result;
};

CallLayout layout_of(const Function& function, const Image& image);

}  // namespace hil::links::debug
