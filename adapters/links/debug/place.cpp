#include "adapters/links/debug/place.hpp"

#include <algorithm>

namespace hil::links::debug {
namespace {

/// An offset into a parameter's own bytes, or an address.
struct Position {
  std::uint32_t at = 0;
  std::optional<Buffer> parameter;

  std::optional<Buffer> read(Core& core, std::size_t size) const {
    if (!parameter) return core.read(at, size);
    if (at + size > parameter->size()) return std::nullopt;
    const Bytes part = Bytes(*parameter).subspan(at, size);
    return Buffer(part.begin(), part.end());
  }
};

std::optional<Position> follow(const Place& place, Core& core,
                               std::vector<Range>* passed = nullptr) {
  Position position{place.global,
                    place.parameter ? std::optional(place.parameter->load(core)) : std::nullopt};
  for (const Place::Step& step : place.steps) {
    if (passed != nullptr && step.times) step.times->add_ranges(core, *passed);
    if (step.is_dereference) {
      if (passed != nullptr && !position.parameter) passed->push_back({position.at, kWord});
      const std::optional<Buffer> pointer = position.read(core, kWord);
      if (!pointer || number_in(*pointer) == 0) return std::nullopt;
      position = {static_cast<Address>(number_in(*pointer)), std::nullopt};
    }
    const std::optional<std::uint32_t> times = step.times ? step.times->load_word(core) : 1;
    if (!times) return std::nullopt;
    position.at += step.bytes * *times;
  }
  return position;
}

std::uint64_t mask_of(const Bits& bits) {
  return ((std::uint64_t{1} << bits.count) - 1) << bits.first;
}

}  // namespace

std::size_t Place::size() const {
  std::size_t size = 0;
  for (const Type::Scalar& scalar : scalars) size = std::max(size, scalar.offset + scalar.size);
  return size;
}

bool Place::has_pointers() const {
  return std::ranges::any_of(steps, &Step::is_dereference);
}

std::optional<Address> Place::fixed_address() const {
  Address address = global;
  for (const Step& step : steps) {
    if (step.is_dereference || step.times) return std::nullopt;
    address += step.bytes;
  }
  return parameter ? std::nullopt : std::optional(address);
}

void Place::add_ranges(Core& core, std::vector<Range>& ranges) const {
  const std::optional<Position> position = follow(*this, core, &ranges);
  if (position && !position->parameter)
    ranges.push_back({position->at, static_cast<std::uint32_t>(size())});
}

std::optional<Address> Place::locate(Core& core) const {
  const std::optional<Position> position = follow(*this, core);
  return position && !position->parameter ? std::optional(position->at) : std::nullopt;
}

std::optional<Buffer> Place::load(Core& core) const {
  const std::optional<Position> position = follow(*this, core);
  return position ? position->read(core, size()) : std::nullopt;
}

std::optional<std::uint32_t> Place::load_word(Core& core) const {
  const std::optional<Buffer> value = load(core);
  return value ? std::optional(static_cast<std::uint32_t>(bits_of(scalars.front(), *value)))
               : std::nullopt;
}

std::uint64_t bits_of(const Type::Scalar& scalar, Bytes value) {
  const std::uint64_t whole = number_in(value.subspan(scalar.offset, scalar.size));
  const Bits& bits = scalar.bits;
  if (bits.count == 0) return whole;
  const std::uint64_t at_top = whole << (64 - bits.first - bits.count);
  if (scalar.kind != Type::Kind::kSigned) return at_top >> (64 - bits.count);
  return static_cast<std::uint64_t>(static_cast<std::int64_t>(at_top) >> (64 - bits.count));
}

void set_bits(const Type::Scalar& scalar, std::uint64_t bits, Buffer& value) {
  if (scalar.bits.count > 0) {
    const std::uint64_t others =
        number_in(Bytes(value).subspan(scalar.offset, scalar.size)) & ~mask_of(scalar.bits);
    bits = others | (bits << scalar.bits.first & mask_of(scalar.bits));
  }
  std::ranges::copy(bytes_of(bits, scalar.size), &value[scalar.offset]);
}

}  // namespace hil::links::debug
