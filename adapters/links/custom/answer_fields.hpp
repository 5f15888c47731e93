#pragma once

#include "adapters/links/custom/numbers.hpp"
#include "adapters/links/messages.hpp"

namespace hil::links::custom {

/// Sets what a received field stands for, from its number as it was on the wire.
inline void put_in_answer(const Field& field, double number, Answer& answer) {
  const double value = value_of(field, number);
  const std::size_t index = field.value.index;
  if (field.value.kind == Value::Kind::kOutput) answer.outputs[index] = value;
  if (field.value.kind == Value::Kind::kHealth && value >= 0 && value < 0x1p32)
    answer.health = static_cast<std::uint32_t>(value);
  if (field.value.kind == Value::Kind::kDistrusts && !std::isnan(value))
    answer.health = (answer.health.value_or(0) & ~(1U << index)) | (value != 0 ? 1U << index : 0);
  if (field.value.kind == Value::Kind::kStepUs)
    answer.step_us = value >= 0 ? std::optional(value) : std::nullopt;
}

}  // namespace hil::links::custom
