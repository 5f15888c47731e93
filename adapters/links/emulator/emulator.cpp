#include "adapters/links/emulator/emulator.hpp"

#include <elf.h>

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/format.h>

#include "adapters/links/address.hpp"
#include "adapters/links/emulator/debugged_qemu.hpp"

namespace hil::links {
namespace {

struct EmulatedBoard {
  std::string_view name;
  std::string_view program;
  std::string_view package;
  std::string_view machine;
  std::string_view load_option;
  unsigned elf_machine;
  int first_uart;
  int last_uart;
  int usual_uart;
  double core_hz;   ///< Of the real chip.
  double timer_hz;  ///< At which QEMU runs the core's own timer.
  debug::Address reset_register = 0;
  debug::Range ram{};
};

constexpr std::array kBoards{
    EmulatedBoard{"stm32f4",
                  "qemu-system-arm",
                  "qemu-system-arm",
                  "netduinoplus2",
                  "-kernel",
                  EM_ARM,
                  1,
                  6,
                  1,
                  168e6,
                  168e6,
                  0xE000ED0C,
                  {0x20000000, 128 << 10}},
    EmulatedBoard{"zynq7000", "qemu-system-arm", "qemu-system-arm", "xilinx-zynq-a9", "-kernel",
                  EM_ARM, 0, 1, 1, 667e6, 100e6, 0xF8000200},
    EmulatedBoard{"atmega2560", "qemu-system-avr", "qemu-system-misc", "mega2560", "-bios", EM_AVR,
                  0, 3, 0, 16e6, 2e6},
    EmulatedBoard{"riscv32", "qemu-system-riscv32", "qemu-system-misc", "virt", "-bios", EM_RISCV,
                  0, 0, 0, 100e6, 10e6, 0x100000},
};

const EmulatedBoard& find_board(std::string_view name) {
  const auto* board = std::ranges::find(kBoards, name, &EmulatedBoard::name);
  if (board != kBoards.end()) return *board;
  throw AddressError(fmt::format(
      R"("{}" is not an emulated board. Choose from: stm32f4, zynq7000, atmega2560, riscv32)",
      name));
}

std::filesystem::path reference_image(std::string_view board) {
  std::error_code error;
  const std::filesystem::path prefix =
      std::filesystem::read_symlink("/proc/self/exe", error).parent_path().parent_path();
  std::vector<std::filesystem::path> folders{prefix / "firmware", prefix / "share/hil/firmware"};
  if (const char* folder = std::getenv("HIL_FIRMWARE_DIR")) folders = {folder};
  for (const std::filesystem::path& folder : folders) {
    std::filesystem::path image = folder / fmt::format("{}.elf", board);
    if (std::filesystem::exists(image, error)) return image;
  }
  throw AddressError(
      fmt::format("there is no {}.elf in {}. Build it with scripts/build, set HIL_FIRMWARE_DIR, or "
                  "add ?firmware=ELF",
                  board, folders.front().string()));
}

}  // namespace

EmulatorAddress parse_emulator_address(std::string_view text) {
  const EmulatedBoard& board = find_board(text.substr(0, text.find('?')));
  EmulatorAddress address{std::string(board.name)};
  const Query query = parse_query(text, {"firmware", "uart", "ram"});
  if (query.contains("ram")) {
    address.has_garbage_in_ram = query.at("ram") == "garbage";
    if (!address.has_garbage_in_ram && query.at("ram") != "zero")
      throw AddressError(fmt::format("ram={}: give garbage or zero", query.at("ram")));
  }
  if (query.contains("firmware")) {
    address.firmware = query.at("firmware");
    if (address.firmware.empty()) throw AddressError("firmware= needs the path of an ELF file");
  }
  if (query.contains("uart")) {
    const std::string_view digit = query.at("uart");
    address.uart = digit.size() == 1 ? digit.front() - '0' : -1;
    if (address.uart < board.first_uart || address.uart > board.last_uart) {
      throw AddressError(fmt::format("uart={}: this board's are {} to {}", digit, board.first_uart,
                                     board.last_uart));
    }
  }
  return address;
}

Route route_to_emulator(const EmulatorAddress& address) {
  const EmulatedBoard& board = find_board(address.board);
  const std::string& name = address.named_board.empty() ? address.board : address.named_board;
  const std::filesystem::path file =
      address.firmware.empty() ? reference_image(name) : address.firmware;
  auto image = std::make_unique<debug::Image>(file);
  if (image->machine() != board.elf_machine) {
    throw AddressError(
        fmt::format("{} is built for another processor than the {}", file.string(), board.name));
  }

  Qemu qemu{"emulator:" + name,
            std::string(board.package),
            {std::string(board.program), "-machine", std::string(board.machine),
             std::string(board.load_option), std::filesystem::absolute(file)},
            address.uart.value_or(board.usual_uart) - board.first_uart};
  // The line loses nothing, and a needless repeat would add its interrupts to the step's count.
  Route route{.open = {},
              .traits = {.is_private = true},
              .image = image->footprint(),
              .instructions_per_tick = 0,
              .least_resend_s = 0.5};
  // Each instruction takes 2^shift ns. With over two ticks to each, rounding gives the very count.
  const double tick_ns = 1e9 / board.timer_hz;
  const int shift = std::ilogb(2 * tick_ns) + 1;
  const double core_hz = address.core_hz.value_or(board.core_hz);
  // While it counts, QEMU aborts on an AVR that reads timer 1 or enables an interrupt that is due.
  const bool is_counted = board.elf_machine != EM_AVR || image->has_section(".hil_countable");
  if (is_counted) {
    route.instructions_per_tick = std::ldexp(tick_ns, -shift);
    route.traits.instructions_per_us = core_hz / 1e6;
  }
  if (image->can_be_debugged()) {
    route.traits.debugger = std::make_shared<Debugger>(
        std::move(image), Debugger::Emulation{board.reset_register, core_hz / 1e6});
    route.open =
        [machine = DebuggedQemu{qemu, core_hz, shift, address.has_garbage_in_ram, board.ram},
         debugger = route.traits.debugger] { return start_debugged_qemu(machine, debugger); };
    return route;
  }
  if (is_counted)
    qemu.arguments.insert(qemu.arguments.end(), {"-icount", fmt::format("shift={}", shift)});
  // Else its AVR may overlook an interrupt that came while they were masked.
  qemu.arguments.insert(qemu.arguments.end(), {"-d", "nochain"});
  route.open = [qemu] { return start_qemu(qemu); };
  return route;
}

}  // namespace hil::links
