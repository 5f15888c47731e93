#include "adapters/links/debug/types.hpp"

#include <algorithm>

#include <fmt/format.h>

namespace hil::links::debug {
namespace {

bool is_qualifier(int tag) {
  return tag == DW_TAG_const_type || tag == DW_TAG_volatile_type || tag == DW_TAG_restrict_type ||
         tag == DW_TAG_atomic_type;
}

bool is_reference_tag(int tag) {
  return tag == DW_TAG_reference_type || tag == DW_TAG_rvalue_reference_type;
}

Type::Kind kind_of_number(Dwarf_Die die) {
  using enum Type::Kind;
  const std::uint64_t size = number_of(die, DW_AT_byte_size).value_or(0);
  const std::uint64_t encoding = number_of(die, DW_AT_encoding).value_or(DW_ATE_unsigned);
  if (size == 0 || size > sizeof(std::uint64_t) || encoding == DW_ATE_complex_float) return kOther;
  if (encoding == DW_ATE_float)
    return size == sizeof(float) || size == sizeof(double) ? kFloat : kOther;
  if (encoding == DW_ATE_boolean) return kBool;
  return encoding == DW_ATE_signed || encoding == DW_ATE_signed_char ? kSigned : kUnsigned;
}

Type::Kind kind_of(Dwarf_Die die) {
  using enum Type::Kind;
  const int tag = dwarf_tag(&die);
  if (tag == DW_TAG_base_type || tag == DW_TAG_enumeration_type) return kind_of_number(die);
  if (tag == DW_TAG_pointer_type || is_reference_tag(tag)) return kPointer;
  if (tag == DW_TAG_structure_type || tag == DW_TAG_class_type) return kStruct;
  if (tag == DW_TAG_array_type) return kArray;
  return tag == DW_TAG_union_type ? kUnion : kOther;
}

std::size_t length_of(Dwarf_Die dimension) {
  if (const auto count = number_of(dimension, DW_AT_count)) return *count;
  const std::optional<std::uint64_t> last = number_of(dimension, DW_AT_upper_bound);
  return last ? static_cast<std::uint32_t>(*last + 1) : 0;
}

std::string declared_name(std::optional<Dwarf_Die> die, int depth) {
  if (!die || depth > kDeepestNesting) return "void";
  const int tag = dwarf_tag(&*die);
  if (std::string name = text_of(*die, DW_AT_name); !name.empty()) return name;
  if (tag == DW_TAG_subroutine_type) return "function";
  std::string inner = declared_name(reference_of(*die, DW_AT_type), depth + 1);
  if (tag == DW_TAG_const_type)
    return inner.starts_with("const ") || inner.ends_with('*') ? inner : "const " + inner;
  if (is_qualifier(tag)) return inner;
  if (tag == DW_TAG_pointer_type) return inner + '*';
  if (is_reference_tag(tag)) return inner + '&';
  if (tag == DW_TAG_enumeration_type) return "enum";
  if (tag != DW_TAG_array_type) return tag == DW_TAG_union_type ? "union" : "struct";
  for (const Dwarf_Die dimension : children_of(*die))
    inner += fmt::format("[{}]", length_of(dimension));
  return inner;
}

/// DWARF 2 gives even a fixed offset as an expression.
std::size_t offset_of(Dwarf_Die member) {
  Dwarf_Attribute location;
  Dwarf_Op* operations = nullptr;
  std::size_t count = 0;
  const bool is_known =
      dwarf_getlocation(dwarf_attr(&member, DW_AT_data_member_location, &location), &operations,
                        &count) == 0;
  return is_known && count == 1 ? operations->number : 0;
}

Type::Member member_at(Dwarf_Die die, const Type& type, std::size_t offset) {
  Type::Member member{text_of(die, DW_AT_name), type, offset + offset_of(die)};
  const std::uint64_t bits = number_of(die, DW_AT_bit_size).value_or(0);
  if (bits == 0) return member;
  std::uint64_t first = number_of(die, DW_AT_data_bit_offset).value_or(0);
  // Before DWARF 4, it counts from the highest bit of the word.
  if (const auto from_top = number_of(die, DW_AT_bit_offset))
    first = 8 * number_of(die, DW_AT_byte_size).value_or(type.size()) - *from_top - bits;
  member.offset += first / 8;
  member.bits = {static_cast<unsigned>(first % 8),
                 static_cast<unsigned>(std::min<std::uint64_t>(bits, 56))};
  return member;
}

/// Whether it is a destructor or a copy constructor that the class's author wrote.
bool is_own_special_member(Dwarf_Die function, const Type& owner, const std::string& name,
                           const Definitions& definitions) {
  if (dwarf_hasattr(&function, DW_AT_artificial) != 0 ||
      number_of(function, DW_AT_defaulted) == DW_DEFAULTED_in_class)
    return false;
  const std::string own_name = text_of(function, DW_AT_name);
  if (own_name.starts_with('~')) return true;
  std::vector<Dwarf_Die> parameters = children_of(function);
  if (own_name != name.substr(0, name.find('<')) || parameters.size() != 2) return false;
  const Type other = Type::of(parameters.back(), definitions);
  return other.is_reference() && other.element().has_members() &&
         other.element().size() == owner.size() && other.element().name().ends_with(name);
}

}  // namespace

Type Type::of(Dwarf_Die entry, const Definitions& definitions) {
  return {reference_of(entry, DW_AT_type), definitions};
}

Type::Type(std::optional<Dwarf_Die> declared, const Definitions& definitions)
    : definitions_(&definitions), declared_(declared) {
  for (int depth = 0; declared && depth < kDeepestNesting; ++depth) {
    const int tag = dwarf_tag(&*declared);
    if (tag != DW_TAG_typedef && !is_qualifier(tag)) break;
    is_const_ = is_const_ || tag == DW_TAG_const_type;
    declared = reference_of(*declared, DW_AT_type);
  }
  if (!declared) return;
  die_ = *declared;
  kind_ = kind_of(die_);
  if (dwarf_hasattr(&die_, DW_AT_declaration) == 0) return;
  if (const auto found = definitions.find(text_of(die_, DW_AT_name)); found != definitions.end())
    die_ = found->second;
}

std::string Type::name() const {
  if (dimension_ == 0) return declared_name(declared_, 0);
  return fmt::format("{}[{}]", element().name(), count());
}

std::size_t Type::size() const {
  if (kind_ == Kind::kVoid) return 0;
  if (kind_ == Kind::kPointer) return kWord;
  Dwarf_Word size = 0;
  dwarf_aggregate_size(&die_, &size);
  for (std::size_t i = 0; i < dimension_; ++i)
    size /= std::max<std::size_t>(length_of(dimensions().at(i)), 1);
  return static_cast<std::uint32_t>(size);
}

bool Type::is_reference() const {
  return kind_ == Kind::kPointer && is_reference_tag(dwarf_tag(&die_));
}

std::vector<Dwarf_Die> Type::dimensions() const {
  return children_of(die_);
}

Type Type::element() const {
  if (kind_ == Kind::kArray && dimension_ + 1 < dimensions().size()) {
    Type row = *this;
    ++row.dimension_;
    return row;
  }
  Type element = of(die_, *definitions_);
  element.is_const_ = element.is_const_ || (kind_ == Kind::kArray && is_const_);
  return element;
}

std::size_t Type::count() const {
  const std::vector<Dwarf_Die> all = dimensions();
  return dimension_ < all.size() ? length_of(all[dimension_]) : 0;
}

std::vector<Type::Member> Type::members() const {
  std::vector<Member> members;
  add_members(0, 0, members);
  return members;
}

void Type::add_members(std::size_t offset, int depth, std::vector<Member>& members) const {
  constexpr int kDeepestInheritance = 16;
  if (!has_members() || depth > kDeepestInheritance) return;
  for (Dwarf_Die child : children_of(die_)) {
    const int tag = dwarf_tag(&child);
    const bool is_static = dwarf_hasattr(&child, DW_AT_declaration) != 0;
    if ((tag != DW_TAG_member && tag != DW_TAG_inheritance) || is_static) continue;
    Member member = member_at(child, of(child, *definitions_), offset);
    member.type.is_const_ = member.type.is_const_ || is_const_;
    if (member.name.empty()) {
      const std::size_t first = members.size();
      member.type.add_members(member.offset, depth + 1, members);
      for (Member& inherited : std::span(members).subspan(first))
        inherited.is_in_virtual_base |= number_of(child, DW_AT_virtuality).value_or(0) != 0;
    } else {
      members.push_back(member);
    }
  }
}

std::vector<Type::Scalar> Type::scalars(Unions unions) const {
  std::vector<Scalar> scalars;
  std::size_t budget = 4 * kMostScalars;
  add_scalars({}, unions, budget, scalars);
  return scalars;
}

void Type::add_scalars(const Member& at, Unions unions, std::size_t& budget,
                       std::vector<Scalar>& scalars) const {
  if (budget == 0 || scalars.size() == kMostScalars) return;
  --budget;
  if (kind_ == Kind::kArray) {
    const Type one = element();
    for (std::size_t i = 0; i < std::min(count(), kMostScalars); ++i)
      one.add_scalars({.name = {}, .type = {}, .offset = at.offset + i * one.size()}, unions,
                      budget, scalars);
  } else if (has_members()) {
    // The other members of a union, named or not, lie where an earlier one does.
    for (std::size_t taken_bits = 0; Member member : members()) {
      const std::size_t first_bit = 8 * member.offset + member.bits.first;
      if (unions == Unions::kFirstMember && first_bit < taken_bits) continue;
      taken_bits = first_bit + (member.bits.count > 0 ? member.bits.count : 8 * member.type.size());
      member.offset += at.offset;
      member.type.add_scalars(member, unions, budget, scalars);
    }
  } else {
    scalars.push_back({kind_, at.offset,
                       at.bits.count > 0 ? (at.bits.first + at.bits.count + 7) / 8 : size(),
                       at.bits});
  }
}

bool Type::is_trivial(int depth) const {
  constexpr int kDeepestMember = 12;
  if (depth > kDeepestMember) return true;
  if (kind_ == Kind::kArray) return element().is_trivial(depth + 1);
  if (!has_members()) return true;
  if (const auto convention = number_of(die_, DW_AT_calling_convention))
    return convention != DW_CC_pass_by_reference;
  return std::ranges::all_of(children_of(die_), [&](Dwarf_Die child) {
    const int tag = dwarf_tag(&child);
    if (tag == DW_TAG_subprogram)
      return number_of(child, DW_AT_virtuality).value_or(0) == 0 &&
             !is_own_special_member(child, *this, text_of(die_, DW_AT_name), *definitions_);
    const bool is_part = (tag == DW_TAG_member || tag == DW_TAG_inheritance) &&
                         dwarf_hasattr(&child, DW_AT_declaration) == 0;
    return !is_part || of(child, *definitions_).is_trivial(depth + 1);
  });
}

}  // namespace hil::links::debug
