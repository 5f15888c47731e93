#pragma once

#include <map>

#include "adapters/links/debug/bytes.hpp"
#include "adapters/links/debug/dwarf.hpp"

namespace hil::links::debug {

/// The structures of an image by name, as a source file may know one only by its name.
using Definitions = std::map<std::string, Dwarf_Die>;

/// A type of C or C++. The image and the definitions must outlive it.
class Type {
 public:
  enum class Kind {
    kVoid,
    kBool,
    kUnsigned,
    kSigned,
    kFloat,
    kPointer,
    kArray,
    kStruct,
    kUnion,
    kOther
  };
  struct Member;
  struct Scalar;

  Type() = default;
  /// The type of a variable, a parameter, a member or a function's result.
  static Type of(Dwarf_Die entry, const Definitions& definitions);

  Kind kind() const { return kind_; }
  std::string name() const;  ///< As it was declared.
  std::size_t size() const;
  bool is_const() const { return is_const_; }
  bool is_reference() const;
  bool is_number() const { return kind_ >= Kind::kBool && kind_ <= Kind::kFloat; }
  bool has_members() const { return kind_ == Kind::kStruct || kind_ == Kind::kUnion; }

  Type element() const;       ///< Of an array, or what a pointer points to.
  std::size_t count() const;  ///< Of an array.

  /// With those of its base classes and of its unnamed members.
  std::vector<Member> members() const;

  /// Each number or pointer in it, up to kMostScalars. Of a union, it takes the first member alone
  /// or each in turn.
  static constexpr std::size_t kMostScalars = 1025;
  enum class Unions { kFirstMember, kEachMember };
  std::vector<Scalar> scalars(Unions unions = Unions::kFirstMember) const;

  /// A call passes a class by its address if it has its own destructor or copy constructor.
  bool is_trivial(int depth = 0) const;

 private:
  Type(std::optional<Dwarf_Die> declared, const Definitions& definitions);
  std::vector<Dwarf_Die> dimensions() const;
  void add_members(std::size_t offset, int depth, std::vector<Member>& members) const;
  void add_scalars(const Member& at, Unions unions, std::size_t& budget,
                   std::vector<Scalar>& scalars) const;

  const Definitions* definitions_ = nullptr;
  std::optional<Dwarf_Die> declared_;
  mutable Dwarf_Die die_{};  // Without typedefs and qualifiers.
  Kind kind_ = Kind::kVoid;
  bool is_const_ = false;
  std::size_t dimension_ = 0;  // For a row of an array that has several.
};

/// The part of a bit field's bytes that it takes.
struct Bits {
  unsigned first = 0;
  unsigned count = 0;  ///< Zero for anything but a bit field.
};

struct Type::Member {
  std::string name;
  Type type;
  std::size_t offset = 0;
  Bits bits{};
  bool is_in_virtual_base = false;  ///< Its offset is then not known.
};

struct Type::Scalar {
  Kind kind = Kind::kUnsigned;
  std::size_t offset = 0;
  std::size_t size = 0;
  Bits bits{};
};

}  // namespace hil::links::debug
