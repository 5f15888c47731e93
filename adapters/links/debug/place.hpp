#pragma once

#include "adapters/links/debug/calling_convention.hpp"

namespace hil::links::debug {

/// What a C expression such as `out->gyro[1]` stands for. It outlives the image that it came from.
struct Place {
  /// What leads from the variable to the value.
  struct Step {
    bool is_dereference = false;
    std::uint32_t bytes = 0;               ///< Added to the address,
    std::shared_ptr<const Place> times{};  ///< so many times.
  };

  std::optional<Location> parameter{};  ///< Where it starts, unless that is a global.
  Address global = 0;
  std::vector<Step> steps{};

  std::vector<Type::Scalar> scalars{};
  std::string type_name{};
  bool is_const = false;

  /// From its start to the end of its last scalar.
  std::size_t size() const;
  bool has_pointers() const;
  /// False for a parameter itself, which the caller does not see.
  bool is_in_memory() const { return !parameter || has_pointers(); }
  /// Where that is known before the run.
  std::optional<Address> fixed_address() const;

  /// Appends the memory that its value depends on: its own, and that of its pointers and indices.
  void add_ranges(Core& core, std::vector<Range>& ranges) const;

  /// These give nothing where a pointer on the way is null, or cannot be read.
  std::optional<Address> locate(Core& core) const;
  std::optional<Buffer> load(Core& core) const;
  std::optional<std::uint32_t> load_word(Core& core) const;  ///< Of an integer or a pointer.
};

/// The bits of one scalar among a value's bytes. Those of a signed bit field fill all 64.
std::uint64_t bits_of(const Type::Scalar& scalar, Bytes value);
void set_bits(const Type::Scalar& scalar, std::uint64_t bits, Buffer& value);

/// Throws SymbolError unless these are just so many numbers.
void require_numbers(const std::vector<Type::Scalar>& scalars, const std::string& type_name,
                     std::size_t count);

/// Reads expressions of an image's globals, and of one function's parameters. They may have
/// members, indices, pointers and parentheses. Both calls throw SymbolError.
class PlaceReader {
 public:
  /// Each must outlive it. The function may be null.
  PlaceReader(const DebugInfo& info, const Image& image, const Function* function);

  /// For so many numbers. A pointer then stands for what it points to.
  Place numbers(std::string_view expression, std::size_t count) const;

  /// For one integer, or for the start of a buffer that is given as a pointer or an array.
  enum class Word { kInteger, kAddress };
  Place word(std::string_view expression, Word kind) const;

 private:
  class Parser;

  const DebugInfo& info_;
  const Image& image_;
  const Function* function_;
};

}  // namespace hil::links::debug
