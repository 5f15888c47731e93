#include "adapters/links/debug/exceptions.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "adapters/links/debug/source_lines.hpp"

namespace hil::links::debug {
namespace {

/// From the first frame that the exception interrupted.
Fault fault_in(CallStack stack, std::string message) {
  if (!stack.interruption) return {std::move(message), std::move(stack.frames)};
  const auto [frame, stack_pointer, is_on_process_stack] = *stack.interruption;
  stack.frames.erase(stack.frames.begin(),
                     stack.frames.begin() + static_cast<std::ptrdiff_t>(frame));
  return {std::move(message), std::move(stack.frames), stack_pointer, is_on_process_stack};
}

// ARMv7-M Architecture Reference Manual, B3.2.15 to B3.2.18.
namespace cortex_m {

constexpr unsigned kHardFault = 3;
constexpr std::array kFaultNames{"HardFault", "MemManage", "BusFault", "UsageFault"};
constexpr Address kStatusRegister = 0xE000ED28;  // CFSR, and then HFSR, DFSR, MMFAR and BFAR.

struct Cause {
  unsigned bit;
  std::string_view name;
  std::string_view meaning;
};

constexpr std::array kCauses{
    Cause{0, "IACCVIOL", "a jump to memory that may not be executed"},
    Cause{1, "DACCVIOL", "an access that the MPU forbids"},
    Cause{3, "MUNSTKERR", "the MPU forbade the return from an exception"},
    Cause{4, "MSTKERR", "the MPU forbade the entry to an exception"},
    Cause{5, "MLSPERR", "the MPU forbade saving the FPU's registers"},
    Cause{8, "IBUSERR", "a bus error on fetching an instruction"},
    Cause{9, "PRECISERR", "a bus error on a read or a write"},
    Cause{10, "IMPRECISERR", "a bus error on a write, a few instructions earlier"},
    Cause{11, "UNSTKERR", "a bus error on the return from an exception"},
    Cause{12, "STKERR", "a bus error on the entry to an exception"},
    Cause{13, "LSPERR", "a bus error on saving the FPU's registers"},
    Cause{16, "UNDEFINSTR", "an undefined instruction"},
    Cause{17, "INVSTATE", "a jump to an even address, such as through a null pointer"},
    Cause{18, "INVPC", "an invalid return from an exception"},
    Cause{19, "NOCP", "a floating-point instruction while the FPU is off"},
    Cause{20, "STKOF", "the stack pointer passed its limit"},
    Cause{24, "UNALIGNED", "an unaligned access"},
    Cause{25, "DIVBYZERO", "a division by zero"},
};

Address vector_table(const Image& image) {
  Address lowest = ~Address{0};
  for (const Image::Section& section : image.sections()) {
    if (section.contents.empty()) continue;
    if (mentions(section.name, {"vector"})) return section.load_address;
    lowest = std::min(lowest, section.load_address);
  }
  return lowest;
}

std::optional<Address> handler(const Image& image, unsigned exception) {
  const Address vector =
      image.constant_at(vector_table(image) + exception * kWord, kWord).value_or(0);
  return vector % 2 == 1 && image.is_code(vector) ? std::optional(vector - 1) : std::nullopt;
}

unsigned exception_number(Core& core) {
  return core.get("xpsr") & 0x1FFU;
}

Fault read_fault(Core& core) {
  constexpr std::uint32_t kStackingErrors = 1U << 4 | 1U << 12 | 1U << 20;
  const auto word = [&](unsigned i) {
    return core.read_word(kStatusRegister + i * kWord).value_or(0);
  };
  const std::uint32_t status = word(0);
  const std::uint32_t hard_status = word(1);
  std::vector<std::string> causes;
  for (const auto& [bit, name, meaning] : kCauses) {
    if ((status >> bit & 1U) != 0) causes.push_back(fmt::format("{} ({})", meaning, name));
  }
  if ((hard_status >> 1 & 1U) != 0)
    causes.emplace_back("the vector table could not be read (VECTTBL)");
  if ((hard_status >> 31) != 0)
    causes.emplace_back("a breakpoint instruction with no debugger (DEBUGEVT)");
  std::string message = kFaultNames.at(exception_number(core) - kHardFault);
  if (!causes.empty()) message += fmt::format(" for {}", fmt::join(causes, " and "));
  if ((status >> 7 & 1U) != 0) message += fmt::format(" at {:#010x}", word(3));
  if ((status >> 15 & 1U) != 0) message += fmt::format(" at {:#010x}", word(4));
  message += fmt::format("; CFSR = {:#010x}, HFSR = {:#010x}", status, hard_status);

  Fault fault = fault_in(unwind(core, core.registers()), message);
  fault.has_no_stack = (status & kStackingErrors) != 0;
  if (fault.has_no_stack) fault.frames.clear();
  return fault;
}

}  // namespace cortex_m

// ARMv7-A Architecture Reference Manual, B1.8 and B3.13.
namespace cortex_a {

constexpr std::uint32_t kModeMask = 0x1F;
constexpr std::uint32_t kAbortMode = 0x17;
constexpr std::uint32_t kUndefinedMode = 0x1B;
constexpr Address kUndefinedVector = 4;
constexpr Address kPrefetchVector = 12;
constexpr Address kDataVector = 16;

struct Mode {
  std::uint32_t number;
  std::string_view suffix;  // Of its own registers' names.
};

constexpr std::array kWorkingModes{Mode{0x13, "_svc"}, Mode{0x1F, "_usr"}, Mode{0x12, "_irq"}};

std::optional<Address> vector_table(const Image& image) {
  const auto found = std::ranges::find_if(image.symbols(), [&](const Image::Symbol& symbol) {
    return symbol.start % 32 == 0 && mentions(symbol.name, {"vector"}) &&
           image.is_code(symbol.start);
  });
  return found == image.symbols().end() ? std::nullopt : std::optional(found->start);
}

std::string_view cause_of(std::uint32_t fault_status) {
  switch ((fault_status & 0xFU) | (fault_status >> 6 & 0x10U)) {
    case 0x01:
      return "an unaligned access";
    case 0x05:
    case 0x07:
      return "an address that is not mapped";
    case 0x0D:
    case 0x0F:
      return "an access that is not permitted";
    default:
      return "a bus error";
  }
}

std::string describe_abort(Core& core, bool is_of_data) {
  const std::string status = is_of_data ? "dfsr" : "ifsr";
  const std::string address = is_of_data ? "dfar" : "ifar";
  std::string message = is_of_data ? "data abort" : "prefetch abort";
  // QEMU's Zynq starts in the secure state, which has registers of its own.
  for (const char* bank : {"_s", ""}) {
    if (!core.has(status + bank) || !core.has(address + bank) || core.get(status + bank) == 0)
      continue;
    return fmt::format("{} for {} at {:#010x}; {} = {:#x}", message,
                       cause_of(core.get(status + bank)), core.get(address + bank),
                       is_of_data ? "DFSR" : "IFSR", core.get(status + bank));
  }
  return message;
}

void take_own_registers(Core& core, const Mode& mode, Registers& registers) {
  const bool has_names = core.has(fmt::format("sp{}", mode.suffix)) && !core.server().is_qemu();
  const std::uint32_t status = core.get("cpsr");
  if (!has_names) core.set("cpsr", (status & ~kModeMask) | mode.number);
  for (const auto& [name, number] : {std::pair("sp", 13U), std::pair("lr", 14U)})
    registers.integers.at(number) =
        has_names ? core.get(fmt::format("{}{}", name, mode.suffix)) : core.integer(number);
  if (!has_names) core.set("cpsr", status);
}

Fault read_fault(Core& core) {
  Registers registers = core.registers();
  const Address vector = registers.pc - vector_table(core.image()).value_or(0);
  const bool is_undefined = (core.get("cpsr") & kModeMask) == kUndefinedMode;
  Fault fault{
      is_undefined ? "an undefined instruction" : describe_abort(core, vector != kPrefetchVector),
      {}};
  if (vector > kDataVector) return fault_in(unwind(core, registers), fault.message);

  const Address link = core.integer(core.link_register());
  const Image::Symbol* function = core.image().function_at(link - 2);
  registers.pc = link - (vector == kDataVector ? 2 * kWord : kWord);
  if (is_undefined && function != nullptr && function->is_thumb) registers.pc = link - 2;
  // No server gives the mode that was left. It is the one whose stack unwinds furthest.
  for (const Mode& mode : kWorkingModes) {
    take_own_registers(core, mode, registers);
    std::vector<StackFrame> frames = unwind(core, registers).frames;
    if (frames.size() <= fault.frames.size()) continue;
    fault.frames = std::move(frames);
    fault.stack_pointer = registers.integers.at(core.stack_pointer());
  }
  return fault;
}

}  // namespace cortex_a

// The RISC-V Privileged Architecture, 3.1.15.
namespace riscv {

constexpr std::array kCauses{"a jump to a misaligned address",
                             "a jump to an address with no memory",
                             "an illegal instruction",
                             "a breakpoint instruction",
                             "a misaligned load",
                             "a load from an address with no memory",
                             "a misaligned store",
                             "a store to an address with no memory"};

bool is_handling_fault(Core& core) {
  constexpr std::uint32_t kInterruptsAreOn = 1U << 3;
  return core.has("mcause") && core.get("mcause") < kCauses.size() &&
         (core.get("mcause") != 0 || core.get("mepc") != 0) &&
         (core.get("mstatus") & kInterruptsAreOn) == 0;
}

Fault read_fault(Core& core) {
  const std::uint32_t cause = core.get("mcause");
  const std::string message =
      fmt::format("{}; mcause = {}, mtval = {:#010x}", kCauses.at(cause), cause, core.get("mtval"));
  CallStack stack = unwind(core, core.registers());
  if (stack.interruption) return fault_in(std::move(stack), message);
  return {message, frames_at(core.image(), core.get("mepc"))};
}

}  // namespace riscv

}  // namespace

Address reset_handler(const Core& core) {
  const Address entry = core.image().entry() & ~1U;
  return core.architecture() == Architecture::kCortexM
             ? cortex_m::handler(core.image(), 1).value_or(entry)
             : entry;
}

std::vector<Address> fault_handlers(const Core& core) {
  std::vector<Address> handlers;
  if (core.architecture() == Architecture::kCortexA) {
    using namespace cortex_a;
    if (const std::optional<Address> table = vector_table(core.image()))
      handlers = {*table + kDataVector, *table + kUndefinedVector, *table + kPrefetchVector};
  }
  for (unsigned i = 0;
       core.architecture() == Architecture::kCortexM && i < cortex_m::kFaultNames.size(); ++i) {
    if (const auto handler = cortex_m::handler(core.image(), cortex_m::kHardFault + i))
      handlers.push_back(*handler);
  }
  return handlers;
}

bool is_handling_fault(Core& core) {
  if (core.architecture() == Architecture::kRiscv) return riscv::is_handling_fault(core);
  if (core.architecture() == Architecture::kCortexM)
    return cortex_m::exception_number(core) - cortex_m::kHardFault < cortex_m::kFaultNames.size();
  const std::uint32_t mode = core.get("cpsr") & cortex_a::kModeMask;
  return mode == cortex_a::kAbortMode || mode == cortex_a::kUndefinedMode;
}

Fault read_fault(Core& core) {
  if (core.architecture() == Architecture::kRiscv) return riscv::read_fault(core);
  return core.architecture() == Architecture::kCortexM ? cortex_m::read_fault(core)
                                                       : cortex_a::read_fault(core);
}

}  // namespace hil::links::debug
