#include "adapters/links/debug/calling_convention.hpp"

#include <algorithm>
#include <bitset>
#include <utility>

namespace hil::links::debug {
namespace {

using Home = Location::Piece::Home;

/// The integer registers and the stack, which both conventions fill from the start.
class WordAllocator {
 public:
  WordAllocator(unsigned first_register, unsigned registers)
      : next_(first_register), end_(first_register + registers) {}

  bool has_register() const { return next_ < end_; }
  bool fits(std::size_t size) const { return next_ + (size + kWord - 1) / kWord <= end_; }
  bool has_used_stack() const { return stack_ > 0; }
  void skip_odd_register() { next_ += next_ % 2; }
  void skip_all_registers() { next_ = end_; }

  Location::Piece in_register(std::size_t offset, std::size_t size, bool is_signed) {
    return {Home::kInteger, next_++, offset, size, is_signed};
  }

  Location::Piece on_stack(std::size_t offset, std::size_t size, unsigned alignment) {
    stack_ = (stack_ + alignment - 1) / alignment * alignment;
    return {Home::kStack, std::exchange(stack_, stack_ + static_cast<unsigned>(size)), offset,
            size};
  }

  /// In registers as far as they go, and the rest on the stack.
  Location place(std::size_t size, unsigned alignment, bool is_signed) {
    Location location{.size = size};
    std::size_t offset = 0;
    for (; offset < size && has_register(); offset += kWord)
      location.pieces.push_back(
          in_register(offset, std::min<std::size_t>(size - offset, kWord), is_signed));
    if (offset < size)
      location.pieces.push_back(on_stack(offset, size - offset, offset == 0 ? alignment : kWord));
    return location;
  }

  Location place_address() {
    Location location = place(kWord, kWord, false);
    location.is_indirect = true;
    return location;
  }

 private:
  unsigned next_;
  unsigned end_;
  unsigned stack_ = 0;
};

unsigned alignment_of(const Type& type) {
  const auto is_wide = [](const Type::Scalar& one) {
    return one.size > kWord && one.offset % 8 == 0;
  };
  return std::ranges::any_of(type.scalars(Type::Unions::kEachMember), is_wide) ? 8 : kWord;
}

class ArmCall {
 public:
  explicit ArmCall(bool uses_fpu) : uses_fpu_(uses_fpu) {}

  bool returns_indirectly(const Type& type) const {
    return !type.is_trivial() ||
           (type.has_members() && type.size() > kWord && float_size_of(type) == 0);
  }

  Location place_address() { return words_.place_address(); }

  Location place(const Type& type) {
    if (!type.is_trivial()) return place_address();
    if (const std::size_t float_size = float_size_of(type))
      return place_floats(type.size(), float_size);
    const unsigned alignment = alignment_of(type);
    if (alignment > kWord) words_.skip_odd_register();
    if (!words_.fits(type.size()) && words_.has_used_stack()) words_.skip_all_registers();
    return words_.place(type.size(), alignment, type.kind() == Type::Kind::kSigned);
  }

 private:
  /// For one to four floats or doubles, and nothing else, which go in the FPU. Otherwise it is 0.
  std::size_t float_size_of(const Type& type) const {
    const std::vector<Type::Scalar> scalars = type.scalars(Type::Unions::kEachMember);
    if (!uses_fpu_ || scalars.empty()) return 0;
    const std::size_t size = scalars.front().size;
    const auto is_alike = [&](const Type::Scalar& one) {
      return one.kind == Type::Kind::kFloat && one.size == size;
    };
    return std::ranges::all_of(scalars, is_alike) && type.size() <= 4 * size ? size : 0;
  }

  // A float may fill a gap that the alignment of a double has left.
  Location place_floats(std::size_t size, std::size_t float_size) {
    const auto width = static_cast<unsigned>(float_size / kWord);
    const auto needed = static_cast<unsigned>(size / kWord);
    const Singles wanted((1U << needed) - 1);
    Location location{.size = size};
    for (unsigned first = 0; first + needed <= taken_.size(); first += width) {
      if ((taken_ & (wanted << first)).any()) continue;
      taken_ |= wanted << first;
      for (unsigned i = 0; i < needed; i += width)
        location.pieces.push_back({Home::kFloat, first + i, i * kWord, float_size});
      return location;
    }
    taken_.set();
    location.pieces = {words_.on_stack(0, size, static_cast<unsigned>(float_size))};
    return location;
  }

  using Singles = std::bitset<16>;

  bool uses_fpu_;
  WordAllocator words_{0, 4};
  Singles taken_;
};

class RiscvCall {
 public:
  explicit RiscvCall(std::size_t widest_float) : widest_float_(widest_float) {}

  bool returns_indirectly(const Type& type) const {
    return RiscvCall(widest_float_).place(type).is_indirect;
  }

  Location place_address() { return words_.place_address(); }

  Location place(const Type& type) {
    if (!type.is_trivial()) return place_address();
    if (std::optional<Location> location = place_in_fpu(type)) return *location;
    if (type.size() > 2 * kWord) return place_address();
    return words_.place(type.size(), alignment_of(type), type.kind() == Type::Kind::kSigned);
  }

 private:
  /// For a float, two of them, or one with an integer, while there are registers for each.
  std::optional<Location> place_in_fpu(const Type& type) {
    constexpr unsigned kFloatRegisters = 8;
    const std::vector<Type::Scalar> parts = type.scalars(Type::Unions::kEachMember);
    const auto is_float = [&](const Type::Scalar& one) {
      return one.kind == Type::Kind::kFloat && one.size <= widest_float_;
    };
    const auto is_integer = [](const Type::Scalar& one) {
      return one.kind < Type::Kind::kFloat && one.size <= kWord;
    };
    const auto floats = static_cast<unsigned>(std::ranges::count_if(parts, is_float));
    const auto integers = static_cast<unsigned>(std::ranges::count_if(parts, is_integer));
    const bool has_union =
        type.kind() == Type::Kind::kUnion || parts.size() != type.scalars().size();
    if (has_union || parts.size() > 2 || floats == 0 || floats + integers != parts.size() ||
        next_float_ + floats > kFloatRegisters || (integers > 0 && !words_.has_register()))
      return std::nullopt;
    Location location{.size = type.size()};
    for (const Type::Scalar& part : parts) {
      location.pieces.push_back(
          is_float(part)
              ? Location::Piece{Home::kFloat, next_float_++, part.offset, part.size}
              : words_.in_register(part.offset, part.size, part.kind == Type::Kind::kSigned));
    }
    return location;
  }

  std::size_t widest_float_;
  WordAllocator words_{10, 8};
  unsigned next_float_ = 0;
};

/// A result goes where a first argument of its type would, or else to an address that is passed
/// first.
template <typename Call>
CallLayout layout_by(const Call& fresh, const Function& function) {
  Call call = fresh;
  CallLayout layout;
  if (function.result.kind() != Type::Kind::kVoid)
    layout.result = fresh.returns_indirectly(function.result) ? call.place_address()
                                                              : Call(fresh).place(function.result);
  if (!function.has_types) layout.result = {Call(fresh).place_address().pieces, kWord};
  for (const Variable& parameter : function.parameters)
    layout.parameters.push_back(call.place(parameter.type));
  return layout;
}

}  // namespace

Buffer Location::load(Core& core) const {
  Buffer value(size);
  for (const Piece& piece : pieces) {
    Buffer part;
    if (piece.home == Home::kInteger) part = bytes_of(core.integer(piece.number), piece.size);
    if (piece.home == Home::kFloat) part = core.floating(piece.number, piece.size);
    if (piece.home == Home::kStack)
      part =
          core.read(core.integer(core.stack_pointer()) + piece.number, piece.size).value_or(part);
    if (piece.offset + part.size() <= size) std::ranges::copy(part, &value[piece.offset]);
  }
  return value;
}

void Location::store(Core& core, Bytes value) const {
  if (is_indirect) return core.write(static_cast<Address>(number_in(load(core))), value);
  for (const Piece& piece : pieces) {
    if (piece.offset + piece.size > value.size()) continue;
    const Bytes part = value.subspan(piece.offset, piece.size);
    if (piece.home == Home::kFloat) core.set_floating(piece.number, part);
    if (piece.home != Home::kInteger) continue;
    const std::size_t unused = piece.is_signed ? 64 - 8 * piece.size : 0;
    core.set_integer(
        piece.number,
        static_cast<std::uint32_t>(static_cast<std::int64_t>(number_in(part) << unused) >> unused));
  }
}

CallLayout layout_of(const Function& function, const Image& image) {
  const std::size_t widest_float = image.float_argument_size();
  if (image.is_riscv()) return layout_by(RiscvCall(widest_float), function);
  return layout_by(ArmCall(widest_float > 0 && !function.is_variadic), function);
}

}  // namespace hil::links::debug
