#pragma once

#include <stdexcept>

#include "adapters/links/debug/image.hpp"
#include "adapters/links/debug/types.hpp"

namespace hil::links::debug {

/// A name or an expression does not fit the image.
class SymbolError : public std::runtime_error {
 public:
  explicit SymbolError(const std::string& message, std::string unknown = {},
                       std::vector<std::string> known = {})
      : std::runtime_error(message),
        unknown_name(std::move(unknown)),
        known_names(std::move(known)) {}

  std::string unknown_name;
  std::vector<std::string> known_names;
};

struct Variable {
  std::string name;  ///< With its namespaces, its class, or the function that it is static in.
  std::string file{};
  Type type{};
  std::optional<Address>
      address{};  ///< None for a parameter, or where the compiler has removed it.
};

struct Function {
  std::string name;
  std::string file{};
  std::string symbol{};
  std::optional<Address> address{};  ///< None where it is only inlined.
  std::string inlined_in{};          ///< A function that has a copy of its code.
  std::string clone{};               ///< A copy that the compiler gave other parameters.

  bool has_types = false;  ///< The rest is known only then.
  Type result{};
  std::vector<Variable> parameters{};
  bool is_variadic = false;

  /// Such as "int imu_read(Sample* out)".
  std::string declaration() const;
  /// A hook that needs no parameters can then name that clone.
  bool is_only_cloned() const { return !clone.empty() && !address && inlined_in.empty(); }
  /// Why a breakpoint would miss some of its calls. It is empty if it would not.
  std::string why_not_hookable() const;
};

/// The functions and the globals of an image, with their types.
class DebugInfo {
 public:
  /// The image must outlive it.
  explicit DebugInfo(const Image& image);
  DebugInfo(const DebugInfo&) = delete;
  DebugInfo& operator=(const DebugInfo&) = delete;

  bool has_types() const { return has_types_; }
  const std::vector<Function>& functions() const { return functions_; }
  const std::vector<Variable>& variables() const { return variables_; }

  /// A name may leave its outer scopes out, and may start with a file, as in 'imu.c'::state.
  /// A function's may have its parameters' types, as in read(float*). These throw SymbolError for a
  /// name that is unknown or ambiguous.
  const Function& function(std::string_view name) const;
  const Variable& variable(std::string_view name) const;

 private:
  class Reader;

  const Image& image_;
  bool has_types_ = false;
  Definitions definitions_;
  std::vector<Function> functions_;
  std::vector<Variable> variables_;
};

}  // namespace hil::links::debug
