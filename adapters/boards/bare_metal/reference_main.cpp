// Serves every reference estimator on a board.
#include "adapters/boards/bare_metal/hil_board.h"
#include "adapters/boards/bare_metal/reference_board.h"
#include "adapters/boards/common/reference_firmware.hpp"

namespace {

class BareMetalBoard final : public hil::boards::Board {
 public:
  void transmit(const hil_octet* octets, std::size_t count) override {
    hil_board_transmit(octets, count);
  }
  std::uint32_t clock() override { return hil_board_clock(); }
  std::uint32_t clock_hz() const override { return hil_board_clock_hz(); }
  std::uint32_t stack_peak() override { return hil_board_stack_peak(); }
};

}  // namespace

int main() {
  hil_board_init();
  static BareMetalBoard board;
  static hil::boards::ReferenceFirmware firmware(
      hil_this_board.name, HIL_VERSION, board,
      static_cast<std::byte*>(hil_this_board.estimator_memory), hil_this_board.estimator_bytes);
  hil_board_serve(firmware.agent());
}
