#include "adapters/links/symbols/hook_server.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "adapters/links/custom/answer_fields.hpp"
#include "adapters/links/custom/numbers.hpp"

namespace hil::links::symbols {
namespace {

using debug::Buffer;
using debug::Core;
using Scalar = debug::Type::Scalar;

constexpr std::uint32_t kLongestTransfer = 4096;

/// Globals that lie close together are read in one request.
std::optional<debug::Range> range_around(const std::vector<Binding>& reads) {
  constexpr std::uint64_t kLongest = 256;
  std::uint64_t start = UINT32_MAX;
  std::uint64_t end = 0;
  for (const Binding& read : reads) {
    const std::optional<debug::Address> address = read.place.fixed_address();
    if (!address) continue;
    start = std::min<std::uint64_t>(start, *address);
    end = std::max(end, *address + read.place.size());
  }
  if (end <= start || end - start > kLongest) return std::nullopt;
  return debug::Range{static_cast<debug::Address>(start), static_cast<std::uint32_t>(end - start)};
}

/// Its padding, and the other fields of a bit field's bytes, must then stay as they are.
bool has_gaps(const debug::Place& place) {
  std::size_t filled = 0;
  for (const Scalar& scalar : place.scalars) filled += scalar.bits.count == 0 ? scalar.size : 0;
  return filled != place.size();
}

}  // namespace

custom::Coding coding_of(const Scalar& scalar) {
  using Kind = custom::Coding::Kind;
  const std::size_t size = scalar.bits.count > 0 ? sizeof(std::uint64_t) : scalar.size;
  if (scalar.kind == debug::Type::Kind::kFloat) return {Kind::kFloat, size};
  return {scalar.kind == debug::Type::Kind::kSigned ? Kind::kSigned : Kind::kUnsigned, size};
}

HookServer::HookServer(const Hooks& hooks, const RunConfig& config)
    : hooks_(hooks),
      writer_(hooks.messages, config),
      period_s_(1 / config.rate_hz),
      whole_answer_(range_around(hooks.reads)) {
  writer_.set_time(clock_s_ = hooks.uptime_s);
}

void HookServer::take(const Sample& sample, const FrameAction& faults) {
  sample_ = sample;
  faults_ = faults;
  // What the firmware waited for before its first sample stays on its clock.
  if (!std::exchange(has_sample_, true))
    clock_offset_s_ = std::max(clock_s_ - hooks_.uptime_s - sample.time_s, 0.0);
  sample_.stamp_error_s += clock_offset_s_;
  clock_s_ = sample_.time_s + sample_.stamp_error_s;
  if (faults.is_lost()) sample_.present = 0;
  writer_.take(sample_);
  polls_.clear();
}

void HookServer::note_reset() {
  faults_ = {};
  written_registers_.clear();
  has_sample_ = false;
}

// Time moves only with the samples, so a loop that waits for the next period would never end.
void HookServer::follow_polling(debug::Address caller) {
  constexpr unsigned kCallsOfPoll = 8;
  const unsigned calls = ++polls_[caller];
  if (calls < kCallsOfPoll) return;
  const double next_s = sample_.time_s + sample_.stamp_error_s + period_s_;
  // A loop may wait for a little more than the period.
  const double tick_s = period_s_ / 100;
  clock_s_ = has_sample_ ? std::max(clock_s_ + (calls > kCallsOfPoll ? tick_s : 0), next_s)
                         : clock_s_ + period_s_;
  writer_.set_time(clock_s_);
  is_paced_by_hook_ = is_paced_by_hook_ || has_sample_;
}

bool HookServer::Transfer::overlaps(const RegisterBlock& block) const {
  return block.device.value_or(device) == device && first < block.first + block.size &&
         block.first < first + size;
}

bool HookServer::Transfer::has_start_of(const RegisterBlock& block) const {
  return overlaps(block) && first <= block.first;
}

HookServer::Transfer HookServer::transfer_of(const BusCall& call, Core& core) const {
  Transfer transfer{selected_.device, selected_.first};
  if (call.device) transfer.device = call.device->load_word(core).value_or(0);
  if (call.first_register)
    transfer.first = call.first_register->load_word(core).value_or(0) & call.register_mask;
  if (call.buffer) transfer.buffer = call.buffer->locate(core);
  if (!transfer.buffer) return transfer;
  *transfer.buffer += call.skipped_bytes;
  const std::uint32_t length =
      call.length ? call.length->load_word(core).value_or(0) : call.fixed_length;
  transfer.size = std::min(length - std::min(length, call.skipped_bytes), kLongestTransfer);
  return transfer;
}

bool HookServer::asks_for_sample(const Hook& hook, Core& core) {
  if (hook.takes_sample || !hook.bus || hook.bus->is_write) return hook.takes_sample;
  const Transfer transfer = transfer_of(*hook.bus, core);
  return std::ranges::any_of(hooks_.registers, [&](const RegisterBlock& block) {
    return block.takes_sample && transfer.has_start_of(block);
  });
}

void HookServer::serve(const Hook& hook, Core& core) {
  called_.insert(&hook);
  if (hook.returns_time) follow_polling(core.integer(core.link_register()));
  const bool is_sound =
      hook.bus ? serve_bus(*hook.bus, core)
               : !hook.error || (!faults_.is_lost() && faults_.sensors_with_bus_error == 0);
  for (const Binding& binding : hook.writes) {
    if (is_sound) write(binding, core);
  }
  const std::optional<Binding>& result = is_sound || !hook.error ? hook.returns : hook.error;
  const Buffer zeros(hook.result_size);
  hook.result.store(core, result ? laid_out(*result, zeros) : zeros);
  core.return_from_call();
}

std::uint32_t HookServer::sensors_of(const Transfer& transfer) const {
  std::uint32_t sensors = 0;
  for (const RegisterBlock& block : hooks_.registers) {
    if (block.device.value_or(transfer.device) == transfer.device) sensors |= block.sensors;
  }
  return sensors;
}

/// Gives false for a transfer that fails.
bool HookServer::serve_bus(const BusCall& call, Core& core) {
  const Transfer transfer = selected_ = transfer_of(call, core);
  selected_.first += transfer.size;
  // A fault of one sensor strikes the whole of its chip.
  const auto is_struck = [&](std::uint32_t sensors) {
    return sensors == kAllSensors || (sensors & sensors_of(transfer)) != 0;
  };
  if (faults_.is_lost() || is_struck(faults_.sensors_with_bus_error)) return false;
  if (!transfer.buffer) return true;
  if (call.is_write) {
    for (std::uint32_t i = 0;
         const std::uint8_t byte : core.read(*transfer.buffer, transfer.size).value_or(Buffer()))
      written_registers_[{transfer.device, transfer.first + i++}] = byte;
    return true;
  }
  core.write(*transfer.buffer, is_struck(faults_.sensors_reading_ones) ? Buffer(transfer.size, 0xFF)
                                                                       : read_registers(transfer));
  return true;
}

Buffer HookServer::read_registers(const Transfer& transfer) {
  Buffer bytes(transfer.size);
  bool is_known = false;
  for (std::uint32_t i = 0; i < transfer.size; ++i) {
    const auto written = written_registers_.find({transfer.device, transfer.first + i});
    if (written == written_registers_.end()) continue;
    bytes[i] = written->second;
    is_known = true;
  }
  for (const RegisterBlock& block : hooks_.registers) {
    if (!transfer.overlaps(block)) continue;
    is_known = true;
    if (transfer.has_start_of(block)) writer_.claim(block.message);
    for (std::uint32_t number = block.first;
         const std::uint8_t byte : writer_.write(block.message)) {
      if (const std::uint32_t i = number++ - transfer.first; i < transfer.size) bytes[i] = byte;
    }
  }
  constexpr std::size_t kMostNoted = 8;
  if (!is_known && unknown_registers_.size() < kMostNoted)
    unknown_registers_.emplace(transfer.device, transfer.first);
  return bytes;
}

Buffer HookServer::laid_out(const Binding& binding, Buffer value) {
  writer_.claim(binding.message);
  debug::Bytes coded = writer_.write(binding.message);
  value.resize(std::max(value.size(), binding.place.size()));
  for (const Scalar& scalar : binding.place.scalars) {
    const std::size_t size = coding_of(scalar).size;
    set_bits(scalar, debug::number_in(coded.first(size)), value);
    coded = coded.subspan(size);
  }
  return value;
}

// A null pointer is how a caller says that it does not want a value.
void HookServer::write(const Binding& binding, Core& core) {
  const std::optional<debug::Address> address = binding.place.locate(core);
  if (!address) return;
  const std::optional<Buffer> before =
      has_gaps(binding.place) ? core.read(*address, binding.place.size()) : std::nullopt;
  core.write(*address, laid_out(binding, before.value_or(Buffer())));
}

void HookServer::write_parameters(Core& core) {
  for (const Binding& parameter : hooks_.parameters) write(parameter, core);
}

std::span<const debug::Range> HookServer::read(Core& core, Answer& answer) {
  if (whole_answer_) core.prefetch(*whole_answer_);
  answer_ranges_.clear();
  answer.health.reset();
  answer.step_us.reset();
  for (const auto& [place, message] : hooks_.reads) {
    const std::vector<custom::Field>& fields = hooks_.messages.received[message].fields;
    const std::optional<Buffer> value = place.load(core);
    for (std::size_t i = 0; i < fields.size(); ++i) {
      const Buffer coded =
          debug::bytes_of(value ? bits_of(place.scalars[i], *value) : 0, fields[i].coding.size);
      put_in_answer(fields[i], value ? read_number(fields[i].coding, coded, true).number : NAN,
                    answer);
    }
    const auto is_output = [](const custom::Field& field) {
      return field.value.kind == custom::Value::Kind::kOutput;
    };
    if (std::ranges::any_of(fields, is_output)) place.add_ranges(core, answer_ranges_);
  }
  return answer_ranges_;
}

std::vector<std::string> HookServer::notes() const {
  std::vector<std::string> notes;
  for (const Hook& hook : hooks_.hooks) {
    if (has_sample_ && !called_.contains(&hook))
      notes.push_back(fmt::format("The firmware never called {}.", hook.function));
  }
  std::vector<std::string> registers;
  for (const auto& [device, number] : unknown_registers_)
    registers.push_back(fmt::format("{:#04x}{}", number,
                                    device == 0 ? "" : fmt::format(" of device {:#04x}", device)));
  if (!registers.empty())
    notes.push_back(
        fmt::format("It read zeros from registers that link.registers does not have: {}.",
                    fmt::join(registers, ", ")));
  return notes;
}

}  // namespace hil::links::symbols
