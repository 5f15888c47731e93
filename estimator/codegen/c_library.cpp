#include "estimator/codegen/c_library.hpp"

#include <array>

#include "estimator/codegen/c_text.hpp"

namespace hil::codegen {
namespace {

constexpr std::string_view kSegmentSearch =
    R"(/* The segment of a table that holds x. The first and the last go on without end. */
static int segment_of(const real* knots, int segments, real x) {
  int first = 0;
  while (segments > 1) {
    const int half = segments / 2;
    if (knots[first + half] <= x) first += half;
    segments -= half;
  }
  return first;
}

)";

constexpr std::string_view kTableValue = R"(static real ${table}_value(real x) {
  const int i = segment_of(${table}_x, ${segments}, x);
  return ${table}_y[i] + ${table}_slopes[i] * (x - ${table}_x[i]);
}

)";

constexpr std::string_view kTableSlope = R"(static real ${table}_slope(real x) {
  return ${table}_slopes[segment_of(${table}_x, ${segments}, x)];
}

)";

/// The AVR's double is a float, so one form serves both. Near zero they lose relative precision.
constexpr std::array<std::pair<std::string_view, std::string_view>, 8> kMissingOnAvr{{
    {"acosh", "(a) log((a) + sqrt((a) * (a) - 1))"},
    {"asinh", "(a) copysign(log(fabs(a) + hypot(a, 1)), a)"},
    {"atanh", "(a) (log((1 + (a)) / (1 - (a))) / 2)"},
    {"exp2", "(a) pow(2, a)"},
    {"expm1", "(a) (exp(a) - 1)"},
    {"log1p", "(a) log(1 + (a))"},
    {"log2", "(a) (log(a) / log(2))"},
    {"remainder", "(a, b) ((a) - (b) * round((a) / (b)))"},
}};

std::string c_array(const std::string& name, const std::vector<double>& values,
                    Precision precision) {
  const Eigen::VectorXd column = Eigen::VectorXd::Map(values.data(), std::ssize(values));
  return wrapped("static const real " + name + "[] = " + c_list(column, precision) + ';', "",
                 "    ");
}

}  // namespace

std::string c_function_name(std::string_view name, Precision precision) {
  return std::string(name) + (precision == Precision::kFloat ? "f" : "");
}

std::string c_missing_functions(std::string_view code, Precision precision) {
  std::string macros;
  for (const auto& [name, definition] : kMissingOnAvr) {
    const std::string function = c_function_name(name, precision);
    if (code.find(function + '(') == std::string_view::npos) continue;
    macros.append("#define ").append(function).append(definition) += '\n';
  }
  return macros.empty() ? macros : "#ifdef __AVR__\n" + macros + "#endif\n\n";
}

std::string c_table_name(const models::Table& table) {
  // An axis is NAME.x or NAME.y, and no other table's name has a dot.
  const std::size_t dot = table.name.find('.');
  if (dot == std::string::npos) return "table_" + table.name;
  return "axis_" + table.name.substr(dot + 1) + '_' + table.name.substr(0, dot);
}

std::string c_tables(std::span<const models::Table> tables, std::string_view code,
                     Precision precision) {
  std::string text;
  for (const models::Table& table : tables) {
    const std::string name = c_table_name(table);
    const bool needs_value = code.find(name + "_value(") != std::string_view::npos;
    const bool needs_slope = code.find(name + "_slope(") != std::string_view::npos;
    if (!needs_value && !needs_slope) continue;

    std::vector<double> slopes(table.x.size() - 1);
    for (std::size_t i = 0; i < slopes.size(); ++i) slopes[i] = table.slope_of(i);
    text += c_array(name + "_x", table.x, precision);
    if (needs_value) text += c_array(name + "_y", table.y, precision);
    text += c_array(name + "_slopes", slopes, precision) + '\n';
    const Fields fields{{"table", name}, {"segments", std::to_string(slopes.size())}};
    if (needs_value) text += fill(kTableValue, fields);
    if (needs_slope) text += fill(kTableSlope, fields);
  }
  return text.empty() ? text : std::string(kSegmentSearch) + text;
}

}  // namespace hil::codegen
