#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace hil::sim::fmi {

enum class Version { kFmi2, kFmi3 };

/// The types that hold a number. FMI 2 has only kFloat64, kInt32 and kBoolean.
enum class Type {
  kFloat32,
  kFloat64,
  kInt8,
  kUInt8,
  kInt16,
  kUInt16,
  kInt32,
  kUInt32,
  kInt64,
  kUInt64,
  kBoolean,
};

/// As FMI 3 writes it, in its XML and in the names of its functions.
std::string_view name_of(Type type);

/// When a variable may be set from outside.
enum class Access {
  kNever,
  kAtStart,  ///< A fixed parameter, or a start value.
  kTunable,
  kInput,
};

struct Variable {
  std::string name;
  std::uint32_t reference = 0;
  Type type = Type::kFloat64;
  Access access = Access::kNever;
  std::vector<double> start;  ///< One for each element. They are zero where the FMU states none.
};

/// One number of an FMU: a scalar variable, or an element of an array.
struct Element {
  std::size_t variable = 0;
  std::size_t index = 0;

  bool operator==(const Element&) const = default;
};

/// What modelDescription.xml says of an FMU for co-simulation.
struct Description {
  Version version = Version::kFmi2;
  std::string identifier;  ///< The name of its binary.
  std::string token;       ///< By which the binary knows that this is its description.
  bool is_once_per_process = false;
  std::vector<Variable> variables;  ///< Those that hold numbers.

  /// By name, and by alias. An array's elements are NAME[1], or NAME[1,1] and so on.
  std::map<std::string, Element> elements;

  double step_s = 0;  ///< That its maker advises, or zero.
};

/// Throws FileError.
Description read_description(std::string_view xml);

}  // namespace hil::sim::fmi
