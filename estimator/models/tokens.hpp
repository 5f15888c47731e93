#pragma once

#include <string_view>

#include "estimator/models/equations.hpp"

namespace hil::models {

struct Token {
  enum class Kind { kNumber, kName, kSign, kEnd };

  Kind kind;
  std::string_view text;  ///< A part of the expression's.
  std::size_t column;     ///< From 1.
  double number = 0;

  /// Without any quotes. It is empty for a token of another kind.
  std::string_view name() const {
    if (kind != Kind::kName) return {};
    return text.starts_with('\'') ? text.substr(1, text.size() - 2) : text;
  }
};

/// The last is of the kind kEnd. Throws EquationError.
std::vector<Token> tokens_of(const Expression& expression);

/// A letter or an underscore, and then digits too.
bool is_identifier(std::string_view text);

/// Whether an expression can have this name without quotes, as with sensor.gyro.0 or y[1].
bool is_plain_name(std::string_view text);

}  // namespace hil::models
