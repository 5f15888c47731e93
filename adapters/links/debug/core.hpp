#pragma once

#include <array>
#include <map>

#include "adapters/links/debug/gdb_connection.hpp"
#include "adapters/links/debug/image.hpp"

namespace hil::links::debug {

enum class Architecture { kCortexM, kCortexA, kRiscv };

/// What a call stack is unwound from.
struct Registers {
  Address pc = 0;
  std::array<std::uint32_t, 32> integers{};  ///< By their numbers in the architecture's manual.
};

/// On a Cortex-M, a return to such an address ends an exception.
constexpr bool is_exception_return(Address address) {
  return address >= 0xFFFFFF00;
}

/// A processor behind a GDB server. Its registers and memory can be used while it is halted.
/// Every call throws LinkError.
class Core {
 public:
  /// The image must outlive it.
  Core(std::unique_ptr<Transport> to_server, const Image& image, double timeout_s);

  GdbConnection& server() { return server_; }
  const Image& image() const { return image_; }
  Architecture architecture() const { return architecture_; }
  unsigned stack_pointer() const { return architecture_ == Architecture::kRiscv ? 2 : 13; }
  unsigned link_register() const { return architecture_ == Architecture::kRiscv ? 1 : 14; }

  /// Names are in lower case.
  bool has(const std::string& name) const { return registers_.contains(name); }
  std::uint32_t get(const std::string& name);
  void set(const std::string& name, std::uint32_t value);

  std::uint32_t integer(unsigned number) { return get(integer_names_.at(number)); }
  void set_integer(unsigned number, std::uint32_t value) { set(integer_names_.at(number), value); }
  Address pc() { return get(pc_name_) & ~1U; }
  void jump(Address address);  ///< On a Cortex-A, an odd address is of Thumb code.
  /// Of the function whose first instruction comes next.
  std::uint32_t argument(unsigned i) {
    return integer(architecture_ == Architecture::kRiscv ? 10 + i : i);
  }
  Registers registers();

  /// A float or a double in Arm's sN, or in RISC-V's faN.
  Buffer floating(unsigned number, std::size_t size);
  void set_floating(unsigned number, Bytes value);

  /// At a function's first instruction: leaves it at once.
  void return_from_call();

  /// These give nothing for an address that cannot be read.
  std::optional<Buffer> read(Address address, std::size_t size);
  std::optional<std::uint32_t> read_word(Address address);
  /// Reads it in one request, for the reads that follow.
  void prefetch(Range range);
  void write(Address address, Bytes bytes);

  /// Gives false where the chip has none left.
  bool set_breakpoint(Address address);
  void clear_breakpoint(Address address);
  void watch_writes(Address word, bool is_watched);

  bool is_running() const { return is_running_; }
  void resume();
  void step();
  std::optional<Stop> await_stop(Clock::time_point deadline);
  void halt();

  /// As after "monitor" in GDB. Gives whether the server took it.
  bool monitor(std::string_view command);

 private:
  struct Register {
    unsigned number = 0;
    std::size_t size = 0;
    std::size_t offset = 0;  // In the reply to "g".
  };

  void read_description(const std::string& annex, unsigned& next_number, int depth);
  void name_registers();
  const Register& find(const std::string& name) const;
  Buffer get_bytes(const std::string& name);
  void set_bytes(const std::string& name, Bytes value);
  std::string floating_name(unsigned number, std::size_t size) const;
  std::string breakpoint_request(char kind, Address address) const;
  void forget();

  GdbConnection server_;
  const Image& image_;
  Architecture architecture_ = Architecture::kRiscv;
  std::map<std::string, Register> registers_;
  std::vector<std::string> integer_names_;
  std::string pc_name_;
  std::map<Address, char>
      breakpoints_;  // With the kind of each: '1' is hardware, and '0' software.
  bool is_running_ = false;

  // What is known of the present halt.
  std::optional<Buffer> general_registers_;
  std::map<std::string, Buffer> known_registers_;
  Address prefetched_from_ = 0;
  Buffer prefetched_;
};

}  // namespace hil::links::debug
