#include "adapters/links/debug/core.hpp"

#include <algorithm>
#include <pugixml.hpp>
#include <utility>

#include <fmt/format.h>

namespace hil::links::debug {
namespace {

constexpr std::uint32_t kThumbState = 1U << 5;  // In the CPSR.

constexpr std::array<std::string_view, 32> kRiscvNames{
    "zero", "ra", "sp", "gp", "tp",  "t0",  "t1", "t2", "fp", "s1", "a0",
    "a1",   "a2", "a3", "a4", "a5",  "a6",  "a7", "s2", "s3", "s4", "s5",
    "s6",   "s7", "s8", "s9", "s10", "s11", "t3", "t4", "t5", "t6"};

/// Each server has its own choice of a register's names.
std::vector<std::string> names_of_integer(unsigned number, bool is_riscv) {
  if (is_riscv)
    return {std::string(kRiscvNames.at(number)), fmt::format("x{}", number),
            number == 8 ? "s0" : ""};
  constexpr std::array kSpecial{"sp", "lr", "pc"};
  return {fmt::format("r{}", number), number >= 13 ? kSpecial.at(number - 13) : ""};
}

}  // namespace

Core::Core(std::unique_ptr<Transport> to_server, const Image& image, double timeout_s)
    : server_(std::move(to_server), timeout_s), image_(image) {
  unsigned next_number = 0;
  read_description("target.xml", next_number, 0);
  name_registers();
}

void Core::read_description(const std::string& annex, unsigned& next_number, int depth) {
  constexpr int kDeepest = 2;
  pugi::xml_document document;
  document.load_string(server_.read_object("features", annex).c_str());
  for (const pugi::xpath_node& found : document.select_nodes("//*")) {
    const pugi::xml_node node = found.node();
    if (std::string_view(node.name()) == "xi:include" && depth < kDeepest)
      read_description(node.attribute("href").value(), next_number, depth + 1);
    if (std::string_view(node.name()) != "reg") continue;
    next_number = node.attribute("regnum").as_uint(next_number);
    registers_.emplace(in_lower_case(node.attribute("name").value()),
                       Register{next_number++, node.attribute("bitsize").as_uint() / 8});
  }
}

void Core::name_registers() {
  std::map<unsigned, Register*> by_number;
  for (auto& [name, one] : registers_) by_number[one.number] = &one;
  for (std::size_t offset = 0; const auto& [number, one] : by_number)
    one->offset = std::exchange(offset, offset + one->size);

  const bool is_riscv = image_.is_riscv();
  if (!is_riscv) architecture_ = has("xpsr") ? Architecture::kCortexM : Architecture::kCortexA;
  for (unsigned number = 0; number < (is_riscv ? 32 : 16); ++number) {
    const std::vector<std::string> names = names_of_integer(number, is_riscv);
    const auto name = std::ranges::find_if(names, [&](const auto& one) { return has(one); });
    if (name == names.end() || find(*name).size != kWord) {
      throw LinkError(fmt::format("{} does not describe a 32-bit {} core, which {} is built for",
                                  server_.name(), is_riscv ? "RISC-V" : "Arm", image_.name()));
    }
    integer_names_.push_back(*name);
  }
  pc_name_ = is_riscv ? "pc" : integer_names_.back();
}

const Core::Register& Core::find(const std::string& name) const {
  const auto found = registers_.find(name);
  if (found != registers_.end()) return found->second;
  throw LinkError(fmt::format("{} has no register {}", server_.name(), name));
}

Buffer Core::get_bytes(const std::string& name) {
  if (const auto known = known_registers_.find(name); known != known_registers_.end())
    return known->second;
  const auto [number, size, offset] = find(name);
  // Servers agree on the order of that reply only as far as the program counter.
  if (number <= find(pc_name_).number) {
    if (!general_registers_) general_registers_ = from_hex(server_.ask("g")).value_or(Buffer());
    if (offset + size <= general_registers_->size()) {
      const Bytes value = Bytes(*general_registers_).subspan(offset, size);
      return {value.begin(), value.end()};
    }
  }
  const std::optional<Buffer> value = from_hex(server_.ask(fmt::format("p{:x}", number)));
  if (!value || value->size() != size || size > sizeof(std::uint64_t))
    throw LinkError(fmt::format("{} cannot read the register {}", server_.name(), name));
  return known_registers_[name] = *value;
}

void Core::set_bytes(const std::string& name, Bytes value) {
  server_.order(fmt::format("P{:x}={}", find(name).number, to_hex(value)));
  if (name == "cpsr") forget();  // Another mode has other registers.
  known_registers_[name].assign(value.begin(), value.end());
}

std::uint32_t Core::get(const std::string& name) {
  return static_cast<std::uint32_t>(number_in(get_bytes(name)));
}

void Core::set(const std::string& name, std::uint32_t value) {
  set_bytes(name, bytes_of(value, kWord));
}

Registers Core::registers() {
  Registers all{pc()};
  for (unsigned i = 0; i < integer_names_.size(); ++i) all.integers.at(i) = integer(i);
  return all;
}

std::string Core::floating_name(unsigned number, std::size_t size) const {
  if (architecture_ == Architecture::kRiscv)
    return has("fa0") ? fmt::format("fa{}", number) : fmt::format("f{}", 10 + number);
  const bool is_single = has("s0") && (size == kWord || !has("d0"));
  return is_single ? fmt::format("s{}", number) : fmt::format("d{}", number / 2);
}

// Arm's dN is made of s2N and s2N+1, and a server may offer only one of the two views.
Buffer Core::floating(unsigned number, std::size_t size) {
  const std::string name = floating_name(number, size);
  Buffer bytes = get_bytes(name);
  if (bytes.size() < size)
    return bytes_of(number_in(bytes) | number_in(floating(number + 1, kWord)) << 32, size);
  if (name.starts_with('d') && number % 2 == 1) return bytes_of(number_in(bytes) >> 32, size);
  bytes.resize(size);
  return bytes;
}

void Core::set_floating(unsigned number, Bytes value) {
  const std::string name = floating_name(number, value.size());
  const std::size_t size = find(name).size;
  if (size < value.size() && name.starts_with('s')) {
    set_floating(number, value.first(kWord));
    set_floating(number + 1, value.last(kWord));
    return;
  }
  if (size < value.size() || size > sizeof(std::uint64_t))
    throw LinkError(fmt::format("{}: the register {} has another size than the image needs",
                                server_.name(), name));
  // RISC-V takes a float in a wider register only if the rest is all ones.
  const bool is_half = name.starts_with('d') && value.size() < size;
  Buffer bytes = is_half ? get_bytes(name) : Buffer(size, 0xFF);
  std::ranges::copy(value, bytes.begin() + (is_half && number % 2 == 1 ? kWord : 0));
  set_bytes(name, bytes);
}

void Core::jump(Address address) {
  if (architecture_ == Architecture::kCortexA) {
    const std::uint32_t status = get("cpsr");
    if (((status & kThumbState) != 0) != ((address & 1U) != 0)) set("cpsr", status ^ kThumbState);
  }
  set(pc_name_, address & ~1U);
}

void Core::return_from_call() {
  const Address address = integer(link_register());
  if (architecture_ != Architecture::kCortexM || !is_exception_return(address))
    return jump(address);
  // Only an instruction can end an exception. Any "bx lr" in the image will do.
  constexpr std::uint16_t kBxLr = 0x4770;
  const std::optional<Address> instruction =
      image_.find_halfword(kBxLr, [&](Address place) { return !breakpoints_.contains(place); });
  if (!instruction) throw LinkError("a hook cannot stand for this interrupt handler");
  jump(*instruction);
}

std::optional<Buffer> Core::read(Address address, std::size_t size) {
  if (address >= prefetched_from_ && address - prefetched_from_ + size <= prefetched_.size()) {
    const Bytes known = Bytes(prefetched_).subspan(address - prefetched_from_, size);
    return Buffer(known.begin(), known.end());
  }
  Buffer bytes;
  while (bytes.size() < size) {
    const std::size_t asked = std::min<std::size_t>(size - bytes.size(), server_.chunk_size());
    const auto part =
        from_hex(server_.ask(fmt::format("m{:x},{:x}", address + bytes.size(), asked)));
    if (!part || part->empty() || part->size() > asked) return std::nullopt;
    bytes.insert(bytes.end(), part->begin(), part->end());
  }
  return bytes;
}

std::optional<std::uint32_t> Core::read_word(Address address) {
  const std::optional<Buffer> bytes = read(address, kWord);
  return bytes ? std::optional(static_cast<std::uint32_t>(number_in(*bytes))) : std::nullopt;
}

void Core::prefetch(Range range) {
  prefetched_ = read(range.start, range.size).value_or(Buffer());
  prefetched_from_ = range.start;
}

void Core::write(Address address, Bytes bytes) {
  prefetched_.clear();
  for (std::size_t done = 0; done < bytes.size(); done += server_.chunk_size()) {
    const Bytes part =
        bytes.subspan(done, std::min<std::size_t>(bytes.size() - done, server_.chunk_size()));
    server_.order(fmt::format("M{:x},{:x}:{}", address + done, part.size(), to_hex(part)));
  }
}

std::string Core::breakpoint_request(char kind, Address address) const {
  return fmt::format("{},{:x},{}", kind, address, image_.breakpoint_size(address));
}

bool Core::set_breakpoint(Address address) {
  constexpr Address kEndOfFlash = 0x20000000;
  for (const char kind : {'1', '0'}) {
    const std::string reply = server_.ask('Z' + breakpoint_request(kind, address));
    if (reply == "OK") {
      breakpoints_[address] = kind;
      return true;
    }
    // OpenOCD would write a breakpoint instruction to flash, and not see that the write was
    // ignored.
    if (!reply.empty() && architecture_ == Architecture::kCortexM && address < kEndOfFlash) break;
  }
  return false;
}

void Core::clear_breakpoint(Address address) {
  if (const auto entry = breakpoints_.extract(address))
    server_.order('z' + breakpoint_request(entry.mapped(), address));
}

void Core::watch_writes(Address word, bool is_watched) {
  server_.order(fmt::format("{}2,{:x},4", is_watched ? 'Z' : 'z', word));
}

void Core::forget() {
  general_registers_.reset();
  known_registers_.clear();
  prefetched_.clear();
}

void Core::resume() {
  forget();
  server_.start("c");
  is_running_ = true;
}

void Core::step() {
  constexpr std::chrono::seconds kLongestStep(2);
  forget();
  server_.start("s");
  if (!server_.await_stop(Clock::now() + kLongestStep)) server_.interrupt();
}

std::optional<Stop> Core::await_stop(Clock::time_point deadline) {
  const std::optional<Stop> stop = server_.await_stop(deadline);
  is_running_ = !stop;
  return stop;
}

void Core::halt() {
  if (is_running_ && !await_stop({})) server_.interrupt();
  is_running_ = false;
}

bool Core::monitor(std::string_view command) {
  forget();
  const Buffer bytes(command.begin(), command.end());
  const std::string reply = server_.ask("qRcmd," + to_hex(bytes));
  // Some servers reply with what they printed, in place of "OK".
  return reply == "OK" || (!reply.empty() && from_hex(reply));
}

}  // namespace hil::links::debug
