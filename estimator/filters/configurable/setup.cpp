#include "estimator/filters/configurable/setup.hpp"

#include <algorithm>

namespace hil::filters {

void Setup::add_text(std::string_view name, std::string_view text) {
  if (Parameter* parameter = add(name)) parameter->text = keep(text);
}

void Setup::add_values(std::string_view name, int rows, int columns, std::size_t offset,
                       const double* values, std::size_t count) {
  const std::size_t size = static_cast<std::size_t>(rows) * static_cast<std::size_t>(columns);
  Parameter* parameter = find_mutable(name);
  if (parameter == nullptr) {
    auto* storage = reserve<double>(size);
    parameter = storage == nullptr ? nullptr : add(name);
    if (parameter == nullptr) return;
    std::fill_n(storage, size, 0.0);
    parameter->rows = rows;
    parameter->columns = columns;
    parameter->values = storage;
  }
  if (parameter->rows != rows || parameter->columns != columns || offset + count > size) {
    fail({"the parts of the parameter ", name, " disagree in size"});
    return;
  }
  std::copy_n(values, count, parameter->values + offset);
}

std::string_view Setup::text(std::string_view name) const {
  const Parameter* parameter = find(name);
  return parameter == nullptr ? std::string_view() : parameter->text;
}

const double* Setup::require(std::string_view name, int rows, int columns) {
  const Parameter* parameter = find(name);
  if (parameter == nullptr) return fail({"the parameter ", name, " is missing"});
  if (parameter->values == nullptr || parameter->rows != rows || parameter->columns != columns) {
    return fail({"the parameter ", name, " has the wrong size"});
  }
  return parameter->values;
}

int Setup::rows_of(std::string_view name, int most) {
  const Parameter* parameter = find(name);
  if (parameter == nullptr) return 0;
  if (parameter->rows <= most) return parameter->rows;
  fail({"the parameter ", name, " has too many rows"});
  return 0;
}

double Setup::number_or(std::string_view name, double fallback) {
  const double* value = find(name) == nullptr ? nullptr : require(name, 1, 1);
  return value == nullptr ? fallback : *value;
}

std::nullptr_t Setup::fail(std::initializer_list<std::string_view> cause) {
  if (failure() != nullptr) return nullptr;
  std::size_t length = 0;
  for (const std::string_view part : cause) {
    const std::size_t count = std::min(part.size(), failure_.size() - 1 - length);
    std::copy_n(part.data(), count, failure_.data() + length);
    length += count;
  }
  return nullptr;
}

Parameter* Setup::find_mutable(std::string_view name) const {
  Parameter* parameter = parameters_;
  while (parameter != nullptr && parameter->name != name) parameter = parameter->next;
  return parameter;
}

Parameter* Setup::add(std::string_view name) {
  auto* parameter = make<Parameter>();
  if (parameter == nullptr) return nullptr;
  parameter->name = keep(name);
  parameter->next = std::exchange(parameters_, parameter);
  return parameter;
}

std::string_view Setup::keep(std::string_view text) {
  auto* copy = reserve<char>(text.size());
  if (copy == nullptr) return {};
  std::copy(text.begin(), text.end(), copy);
  return {copy, text.size()};
}

}  // namespace hil::filters
