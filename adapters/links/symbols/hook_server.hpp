#pragma once

#include <set>

#include "adapters/links/custom/message_writer.hpp"
#include "adapters/links/faults/link_fault_injector.hpp"
#include "adapters/links/symbols/hooks.hpp"

namespace hil::links::symbols {

/// Does what the hooks stand for, on a core that is halted at the first instruction of one.
class HookServer {
 public:
  /// The hooks must outlive it.
  HookServer(const Hooks& hooks, const RunConfig& config);

  void round(Sample& sample) const { writer_.round(sample); }

  /// Later calls get its values. `faults` are those of the link in that sample.
  void take(const Sample& sample, const FrameAction& faults);
  void note_reset();

  bool asks_for_sample(const Hook& hook, debug::Core& core);
  /// Writes the hook's values, and returns from its function.
  void serve(const Hook& hook, debug::Core& core);
  void write_parameters(debug::Core& core);

  /// Gives where in memory the answer was.
  std::span<const debug::Range> read(debug::Core& core, Answer& answer);

  /// Whether the firmware has waited for a sample's time on a hook, and not on a timer.
  bool is_paced_by_hook() const { return is_paced_by_hook_; }

  /// The hooks that were never called, and the registers that were read but never described.
  std::vector<std::string> notes() const;

 private:
  struct Transfer {
    std::uint32_t device = 0;
    std::uint32_t first = 0;
    std::uint32_t size = 0;
    std::optional<debug::Address> buffer{};

    bool overlaps(const RegisterBlock& block) const;
    bool has_start_of(const RegisterBlock& block) const;
  };

  void write(const Binding& binding, debug::Core& core);
  debug::Buffer laid_out(const Binding& binding, debug::Buffer value);
  Transfer transfer_of(const BusCall& call, debug::Core& core) const;
  bool serve_bus(const BusCall& call, debug::Core& core);
  debug::Buffer read_registers(const Transfer& transfer);
  std::uint32_t sensors_of(const Transfer& transfer) const;
  void follow_polling(debug::Address caller);

  const Hooks& hooks_;
  custom::MessageWriter writer_;
  double period_s_;
  Sample sample_;
  FrameAction faults_;
  bool has_sample_ = false;
  std::optional<debug::Range> whole_answer_;
  std::vector<debug::Range> answer_ranges_;

  Transfer selected_;
  std::map<std::pair<std::uint32_t, std::uint32_t>, std::uint8_t> written_registers_;
  std::set<std::pair<std::uint32_t, std::uint32_t>> unknown_registers_;
  std::set<const Hook*> called_;

  // The clock of firmware that polls the time.
  std::map<debug::Address, unsigned> polls_;  // By caller, since the last sample.
  double clock_offset_s_ = 0;
  double clock_s_ = 0;
  bool is_paced_by_hook_ = false;
};

}  // namespace hil::links::symbols
