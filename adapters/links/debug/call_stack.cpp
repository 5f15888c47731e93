#include "adapters/links/debug/call_stack.hpp"

#include "adapters/links/debug/dwarf.hpp"
#include "adapters/links/debug/source_lines.hpp"

namespace hil::links::debug {
namespace {

constexpr std::size_t kMostFrames = 64;
constexpr Address kReturnsToProcessStack = 1U << 2;  // These two are bits of an exception's return.
constexpr Address kHasNoFloats = 1U << 4;

/// QEMU before 8.0 has no such register, so the core is made to run "mrs r0, psp".
Address process_stack_pointer(Core& core) {
  if (core.has("psp")) return core.get("psp");
  if (!core.server().is_qemu()) return 0;
  constexpr std::array<std::uint8_t, 4> kInstruction{0xEF, 0xF3, 0x09, 0x80};
  constexpr std::uint32_t kConditionalState = 0x0600FC00;
  const Address pc = core.pc();
  const std::optional<Buffer> code = core.read(pc, kInstruction.size());
  if (!code) return 0;
  const std::uint32_t r0 = core.integer(0);
  const std::uint32_t status = core.get("xpsr");
  core.write(pc, kInstruction);
  core.set("xpsr", status & ~kConditionalState);
  core.step();
  const Address pointer = core.integer(0);
  core.write(pc, *code);
  core.set_integer(0, r0);
  core.set("xpsr", status);
  core.jump(pc);
  return pointer;
}

/// What the register held in the caller.
std::uint32_t restore(Core& core, Dwarf_Frame* frame, unsigned number, Address frame_address,
                      const Registers& callee) {
  std::array<Dwarf_Op, 3> room{};
  Dwarf_Op* rule = nullptr;
  std::size_t size = 0;
  const std::uint32_t unchanged = callee.integers.at(number);
  if (dwarf_frame_register(frame, static_cast<int>(number), room.data(), &rule, &size) != 0 ||
      size == 0)
    return unchanged;
  if (rule[0].atom == DW_OP_regx && rule[0].number < callee.integers.size())
    return callee.integers.at(rule[0].number);
  if (rule[0].atom != DW_OP_call_frame_cfa || rule[size - 1].atom == DW_OP_stack_value)
    return unchanged;
  return core.read_word(frame_address + static_cast<Address>(size > 1 ? rule[1].number : 0))
      .value_or(0);
}

/// All but the program counter.
std::optional<Registers> registers_of_caller(Core& core, const Registers& callee, Address address) {
  Dwarf* dwarf = core.image().dwarf();
  Dwarf_Frame* found = nullptr;
  if (dwarf == nullptr || !core.image().is_code(address) ||
      dwarf_cfi_addrframe(dwarf_getcfi(dwarf), address, &found) != 0)
    return std::nullopt;
  const std::unique_ptr<Dwarf_Frame, decltype(&std::free)> frame(found, std::free);
  Dwarf_Op* rule = nullptr;
  std::size_t size = 0;
  if (dwarf_frame_cfa(frame.get(), &rule, &size) != 0 || size != 1 || rule->atom != DW_OP_bregx ||
      rule->number >= callee.integers.size())
    return std::nullopt;
  const Address frame_address =
      callee.integers.at(rule->number) + static_cast<Address>(rule->number2);
  Registers caller = callee;
  for (unsigned i = 1; i < (core.image().is_riscv() ? 32 : 15); ++i)
    caller.integers.at(i) = restore(core, frame.get(), i, frame_address, callee);
  caller.integers.at(core.stack_pointer()) = frame_address;
  return caller;
}

bool is_trap_handler(Core& core, Address address) {
  const Image::Symbol* function = core.image().function_at(address);
  return core.has("mtvec") && function != nullptr && function->start == (core.get("mtvec") & ~3U);
}

class Unwinder {
 public:
  Unwinder(Core& core, const Registers& registers) : core_(core), registers_(registers) {}

  CallStack run() {
    do {
      std::ranges::copy(frames_at(core_.image(), address()), std::back_inserter(stack_.frames));
    } while (stack_.frames.size() < kMostFrames && stack_.frames.back().function != "main" &&
             go_up());
    return std::move(stack_);
  }

 private:
  /// A return address is that of the instruction after the call, which may be on another line.
  Address address() const { return is_after_call_ ? registers_.pc - 1 : registers_.pc; }

  bool go_up() {
    std::optional<Registers> caller = registers_of_caller(core_, registers_, address());
    // With no information, lr holds the way back only in a function that has called no other.
    if (!caller && is_after_call_) return false;
    if (!caller) caller = registers_;
    const Registers callee = registers_;
    const bool was_trap = is_trap_handler(core_, address());
    registers_ = *caller;
    const Address target = registers_.integers.at(core_.link_register());
    if (core_.architecture() == Architecture::kCortexM && is_exception_return(target))
      return leave_exception(target);
    if (was_trap) {
      registers_.pc = core_.get("mepc");
      return !stack_.interruption && note_interruption(false);
    }
    registers_.pc = target & ~1U;
    is_after_call_ = true;
    const bool has_moved =
        registers_.pc != callee.pc || stack_pointer() != callee.integers.at(core_.stack_pointer());
    const Image::Symbol* function = core_.image().function_at(registers_.pc);
    // An RTOS starts a task with the address of a function for its way back.
    const bool follows_call =
        core_.image().function_at(address()) != nullptr &&
        (function == nullptr || function->start != registers_.pc || has_call_before());
    return has_moved && follows_call;
  }

  /// A call that never returns may be the last instruction of its function.
  bool has_call_before() const {
    const std::uint32_t code = core_.image().constant_at(registers_.pc - kWord, kWord).value_or(0);
    if (core_.image().is_riscv())
      return (code & 0xFF7) == 0x0E7 || (code >> 16 & 0xE003) == 0x2001;  // jal or jalr, and c.jal.
    return (code & 0xC000F800) == 0xC000F000 || code >> 24 == 0xEB;  // bl in Thumb, and in Arm.
  }

  bool leave_exception(Address exception_return) {
    const bool is_process = (exception_return & kReturnsToProcessStack) != 0;
    const Address frame = is_process ? process_stack_pointer(core_) : stack_pointer();
    registers_.integers.at(core_.stack_pointer()) = frame;
    const bool is_readable = pop_exception_frame(core_, frame, exception_return, registers_);
    return note_interruption(is_process) && is_readable;
  }

  bool note_interruption(bool is_on_process_stack) {
    is_after_call_ = false;
    if (!stack_.interruption)
      stack_.interruption = {stack_.frames.size(), stack_pointer(), is_on_process_stack};
    return true;
  }

  Address stack_pointer() const { return registers_.integers.at(core_.stack_pointer()); }

  Core& core_;
  Registers registers_;
  bool is_after_call_ = false;
  CallStack stack_;
};

}  // namespace

CallStack unwind(Core& core, Registers registers) {
  return Unwinder(core, registers).run();
}

bool pop_exception_frame(Core& core, Address frame, Address exception_return,
                         Registers& registers) {
  constexpr std::array<unsigned, 6> kPushed{0, 1, 2, 3, 12, 14};  // And then pc and xPSR.
  constexpr std::uint32_t kBasicSize = 8 * kWord;
  constexpr std::uint32_t kFloatsSize = 18 * kWord;
  constexpr std::uint32_t kWasRealigned = 1U << 9;
  const std::optional<Buffer> bytes = core.read(frame, kBasicSize);
  if (!bytes) return false;
  const auto word = [&](std::size_t i) {
    return static_cast<std::uint32_t>(number_in(Bytes(*bytes).subspan(i * kWord, kWord)));
  };
  for (std::size_t i = 0; i < kPushed.size(); ++i) registers.integers.at(kPushed.at(i)) = word(i);
  registers.pc = word(6) & ~1U;
  registers.integers.at(core.stack_pointer()) =
      frame + kBasicSize + ((exception_return & kHasNoFloats) != 0 ? 0 : kFloatsSize) +
      ((word(7) & kWasRealigned) != 0 ? kWord : 0);
  return true;
}

}  // namespace hil::links::debug
