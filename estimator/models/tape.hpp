#pragma once

#include <span>

#include "estimator/models/symbol.hpp"

namespace hil::models {

/// A graph as a flat list of instructions, in float or double. Only making one allocates. It does
/// not need the trace afterwards, but does need the tables.
template <typename Scalar>
class Tape {
 public:
  /// What depends on `parameters` alone is worked out only after one of them has changed.
  Tape(std::span<const Symbol> variables, std::span<const Symbol> parameters,
       std::span<const Symbol> results);

  /// In the order in which they were given. Set them, and then run.
  Scalar* variables() { return slots_.data(); }

  void set_parameter(std::size_t index, Scalar value) {
    Scalar& slot = slots_[first_parameter_ + index];
    is_prepared_ = is_prepared_ && slot == value;
    slot = value;
  }

  /// Writes all the results.
  void run(Scalar* results);

  /// The same in two steps, for a tape so short that copying its results would take as long.
  void run() {
    if (!is_prepared_) execute(preparation_);
    is_prepared_ = true;
    execute(instructions_);
  }
  Scalar result(std::size_t index) const { return slots_[results_[index]]; }

 private:
  using Slot = std::uint32_t;

  struct Instruction {
    Operation operation;
    Slot result;
    Slot a;
    Slot b;
    Slot c;
    const Function* function;
    const Table* table;
  };

  class Compiler;

  void execute(const std::vector<Instruction>& instructions);

  std::vector<Scalar> slots_;
  std::vector<Instruction> preparation_;
  std::vector<Instruction> instructions_;
  std::vector<Slot> results_;
  std::size_t first_parameter_;
  bool is_prepared_ = false;
};

extern template class Tape<float>;
extern template class Tape<double>;

}  // namespace hil::models
