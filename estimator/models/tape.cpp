#include "estimator/models/tape.hpp"

#include <array>
#include <cmath>

#include "estimator/models/functions.hpp"
#include "estimator/models/graph.hpp"
#include "estimator/models/table.hpp"

namespace hil::models {

/// Gives each variable, number and term a slot, and each term an instruction.
template <typename Scalar>
class Tape<Scalar>::Compiler {
 public:
  explicit Compiler(Tape& tape) : tape_(tape) {}

  void add_variable(Symbol variable, bool varies) {
    slots_[{variable.term(), false}] = add_slot(0, varies);
  }

  void add_term(const Term& term) {
    if (term.operation == Operation::kRead) return;
    // Operands that it does not have repeat the first, so that every slot can be read.
    std::array<Slot, 3> operands{};
    operands.fill(slot_of(term.operands.front()));
    for (std::size_t i = 1; i < term.operands.size(); ++i) operands[i] = slot_of(term.operands[i]);
    const auto [a, b, c] = operands;
    slots_[{&term, false}] = emit({term.operation, 0, a, b, c, term.function, term.table});
  }

  Slot slot_of(Symbol symbol) {
    if (symbol.term() == nullptr) return add_slot(static_cast<Scalar>(symbol.value()), false);
    const Slot positive = slots_.at({symbol.term(), false});
    if (!symbol.is_negative()) return positive;
    const auto [negative, is_new] = slots_.try_emplace({symbol.term(), true});
    if (is_new) {
      negative->second =
          emit({Operation::kMultiply, 0, positive, slot_of(-1), positive, nullptr, nullptr});
    }
    return negative->second;
  }

 private:
  Slot add_slot(Scalar value, bool varies) {
    tape_.slots_.push_back(value);
    varies_.push_back(varies);
    return static_cast<Slot>(varies_.size() - 1);
  }

  Slot emit(Instruction instruction) {
    const bool varies = varies_[instruction.a] || varies_[instruction.b] || varies_[instruction.c];
    instruction.result = add_slot(0, varies);
    (varies ? tape_.instructions_ : tape_.preparation_).push_back(instruction);
    return instruction.result;
  }

  Tape& tape_;
  std::map<std::pair<const Term*, bool>, Slot> slots_;  ///< By term, and whether it is negated.
  std::vector<bool> varies_;
};

template <typename Scalar>
Tape<Scalar>::Tape(std::span<const Symbol> variables, std::span<const Symbol> parameters,
                   std::span<const Symbol> results)
    : first_parameter_(variables.size()) {
  Compiler compiler(*this);
  for (const Symbol variable : variables) compiler.add_variable(variable, true);
  for (const Symbol parameter : parameters) compiler.add_variable(parameter, false);
  for (const Term* term : terms_of(results)) compiler.add_term(*term);
  for (const Symbol result : results) results_.push_back(compiler.slot_of(result));
}

template <typename Scalar>
void Tape<Scalar>::run(Scalar* results) {
  run();
  for (const Slot slot : results_) *results++ = slots_[slot];
}

template <typename Scalar>
void Tape<Scalar>::execute(const std::vector<Instruction>& instructions) {
  Scalar* const slots = slots_.data();
  for (const Instruction& step : instructions) {
    const Scalar a = slots[step.a];
    const Scalar b = slots[step.b];
    Scalar& y = slots[step.result];
    switch (step.operation) {
      case Operation::kAdd:
        y = a + b;
        break;
      case Operation::kSubtract:
        y = a - b;
        break;
      case Operation::kMultiply:
        y = a * b;
        break;
      case Operation::kInvert:
        y = 1 / a;
        break;
      case Operation::kDivide:
        y = a / b;
        break;
      case Operation::kLess:
        y = a < b;
        break;
      case Operation::kAtMost:
        y = a <= b;
        break;
      case Operation::kEqual:
        y = a == b;
        break;
      case Operation::kBoth:
        y = a != 0 && b != 0;
        break;
      case Operation::kFinite:
        y = std::isfinite(a);
        break;
      case Operation::kChoose:
        y = a != 0 ? b : slots[step.c];
        break;
      case Operation::kCall:
        y = static_cast<Scalar>(step.function->value(a, b));
        break;
      case Operation::kTableValue:
        y = static_cast<Scalar>(step.table->value(a));
        break;
      case Operation::kTableSlope:
        y = static_cast<Scalar>(step.table->slope(a));
        break;
      case Operation::kRead:
        break;
    }
  }
}

template class Tape<float>;
template class Tape<double>;

}  // namespace hil::models
