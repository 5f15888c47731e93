#pragma once

#include <span>
#include <string_view>

#include "estimator/models/symbol.hpp"

namespace hil::models {

/// A function of math.h. One that takes a single argument ignores `b`.
struct Function {
  struct Slopes {
    Symbol by_a;
    Symbol by_b = 0;
  };

  std::string_view name;  ///< In C99.
  std::size_t arguments;
  double (*value)(double a, double b);

  /// Its partial derivatives, given its value y. They need not be finite, as that of sqrt at 0.
  Slopes (*slopes)(Symbol a, Symbol b, Symbol y);
};

std::span<const Function> all_functions();

/// Null if there is none of that name.
const Function* find_function(std::string_view name);

Symbol call(const Function& function, Symbol a, Symbol b = 0);

/// For a name that is known to be a function's.
Symbol call(std::string_view name, Symbol a, Symbol b = 0);

Symbol table_value(const Table& table, Symbol x);
Symbol table_slope(const Table& table, Symbol x);

/// Bilinear between the knots, and beyond them. See axis_name().
Symbol grid_value(const Table& values, const Table& rows, const Table& columns, Symbol x, Symbol y);

/// For the filters' templates.
inline Symbol floor(Symbol a) {
  return call("floor", a);
}

}  // namespace hil::models
