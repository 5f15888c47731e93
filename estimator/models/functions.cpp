#include "estimator/models/functions.hpp"

#include <array>
#include <cmath>
#include <numbers>

#include "estimator/models/table.hpp"

namespace hil::models {
namespace {

using Slopes = Function::Slopes;
using std::numbers::inv_sqrtpi;
using std::numbers::ln10;
using std::numbers::ln2;

Symbol sign_of(Symbol a) {
  return choose(Symbol(0) < a, 1, choose(a < Symbol(0), -1, 0));
}

Symbol inverse_root(Symbol a) {
  return 1 / call("sqrt", a);
}

/// Of a function that gives one of its arguments.
Slopes picked(Symbol a, Symbol /*b*/, Symbol y) {
  return {choose(is_equal(y, a), 1, 0), choose(is_equal(y, a), 0, 1)};
}

/// y = a − n·b, for a whole n.
Slopes of_remainder(Symbol a, Symbol b, Symbol y) {
  return {1, call("round", (y - a) / b)};
}

Slopes of_power(Symbol a, Symbol b, Symbol y) {
  return {b * call("pow", a, b - 1), choose(Symbol(0) < a, y * call("log", a), 0)};
}

Slopes of_atan2(Symbol a, Symbol b, Symbol /*y*/) {
  const Symbol inverse = 1 / (a * a + b * b);
  return {b * inverse, -a * inverse};
}

Slopes of_hypot(Symbol a, Symbol b, Symbol y) {
  const Symbol inverse = 1 / y;
  return {a * inverse, b * inverse};
}

Slopes of_copysign(Symbol a, Symbol /*b*/, Symbol y) {
  return {sign_of(a) * sign_of(y)};
}

// A row of the table: the name, and the derivative in terms of the argument a and the value y.
#define HIL_UNARY(name, slope)                                                                    \
  Function {                                                                                      \
#name, 1,                                                                                     \
        [](double a,                                                                              \
           double) { return std::name(a); },                                                      \
                                          []([[maybe_unused]] Symbol a, Symbol,                   \
                                             [[maybe_unused]] Symbol y) { return Slopes{slope}; } \
  }
#define HIL_BINARY(name, slopes)                                         \
  Function {                                                             \
#name, 2, [](double a, double b) { return std::name(a, b); }, slopes \
  }

constexpr std::array kFunctions{
    HIL_UNARY(sin, call("cos", a)),
    HIL_UNARY(cos, -call("sin", a)),
    HIL_UNARY(tan, 1 + y * y),
    HIL_UNARY(asin, inverse_root(1 - a * a)),
    HIL_UNARY(acos, -inverse_root(1 - a * a)),
    HIL_UNARY(atan, 1 / (1 + a * a)),
    HIL_UNARY(sinh, call("cosh", a)),
    HIL_UNARY(cosh, call("sinh", a)),
    HIL_UNARY(tanh, 1 - y * y),
    HIL_UNARY(asinh, inverse_root(a* a + 1)),
    HIL_UNARY(acosh, inverse_root(a* a - 1)),
    HIL_UNARY(atanh, 1 / (1 - a * a)),
    HIL_UNARY(exp, y),
    HIL_UNARY(exp2, ln2* y),
    HIL_UNARY(expm1, call("exp", a)),
    HIL_UNARY(log, 1 / a),
    HIL_UNARY(log2, 1 / a / ln2),
    HIL_UNARY(log10, 1 / a / ln10),
    HIL_UNARY(log1p, 1 / (1 + a)),
    HIL_UNARY(sqrt, 0.5 / y),
    HIL_UNARY(cbrt, 1 / (3 * y * y)),
    HIL_UNARY(erf, 2 * inv_sqrtpi * call("exp", -a* a)),
    HIL_UNARY(erfc, -2 * inv_sqrtpi * call("exp", -a* a)),
    HIL_UNARY(fabs, sign_of(a)),
    HIL_UNARY(floor, 0),
    HIL_UNARY(ceil, 0),
    HIL_UNARY(round, 0),
    HIL_UNARY(trunc, 0),
    HIL_BINARY(pow, of_power),
    HIL_BINARY(atan2, of_atan2),
    HIL_BINARY(hypot, of_hypot),
    HIL_BINARY(fmin, picked),
    HIL_BINARY(fmax, picked),
    HIL_BINARY(fmod, of_remainder),
    HIL_BINARY(remainder, of_remainder),
    HIL_BINARY(copysign, of_copysign),
};

#undef HIL_UNARY
#undef HIL_BINARY

/// By squaring. Products are faster than pow(), and smooth at zero and below it.
Symbol whole_power(Symbol base, int exponent) {
  if (exponent < 0) return 1 / whole_power(base, -exponent);
  if (exponent == 0) return 1;
  const Symbol root = whole_power(base, exponent / 2);
  return exponent % 2 == 0 ? root * root : root * root * base;
}

bool is_small_whole_number(Symbol a) {
  return a.term() == nullptr && std::abs(a.value()) <= 16 && a.value() == std::trunc(a.value());
}

}  // namespace

std::span<const Function> all_functions() {
  return kFunctions;
}

const Function* find_function(std::string_view name) {
  const auto* found = std::ranges::find(kFunctions, name, &Function::name);
  return found == kFunctions.end() ? nullptr : found;
}

Symbol call(const Function& function, Symbol a, Symbol b) {
  const Term* term = a.term() != nullptr ? a.term() : b.term();
  if (term == nullptr) return function.value(a.value(), b.value());
  if (function.name == "pow" && is_small_whole_number(b)) {
    return whole_power(a, static_cast<int>(b.value()));
  }
  return term->trace->record(
      Operation::kCall, function.arguments == 1 ? std::vector{a} : std::vector{a, b}, &function);
}

Symbol call(std::string_view name, Symbol a, Symbol b) {
  const Function* function = find_function(name);
  if (function == nullptr) throw std::logic_error("no function is named " + std::string(name));
  return call(*function, a, b);
}

Symbol table_value(const Table& table, Symbol x) {
  if (x.term() == nullptr) return table.value(x.value());
  return x.term()->trace->record(Operation::kTableValue, {x}, nullptr, &table);
}

Symbol table_slope(const Table& table, Symbol x) {
  if (x.term() == nullptr) return table.slope(x.value());
  return x.term()->trace->record(Operation::kTableSlope, {x}, nullptr, &table);
}

Symbol grid_value(const Table& values, const Table& rows, const Table& columns, Symbol x,
                  Symbol y) {
  // The first knot of the cell, and how far the argument is from it to the next.
  const auto cell_of = [](const Table& axis, Symbol at) {
    const Symbol place = table_value(axis, at);
    const auto last = static_cast<double>(axis.x.size() - 2);
    const Symbol first = call("fmin", call("fmax", floor(place), 0), last);
    return std::pair{first, place - first};
  };
  const auto [row, down] = cell_of(rows, x);
  const auto [column, across] = cell_of(columns, y);
  const auto width = static_cast<double>(columns.x.size());
  const auto along_row = [&values, share = across](Symbol first) {
    const Symbol left = table_value(values, first);
    return left + share * (table_value(values, first + 1) - left);
  };
  const Symbol upper = along_row(row * width + column);
  return upper + down * (along_row(row * width + column + width) - upper);
}

}  // namespace hil::models
