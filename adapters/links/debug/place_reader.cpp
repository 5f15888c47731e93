#include <algorithm>
#include <charconv>

#include <fmt/format.h>

#include "adapters/links/debug/place.hpp"

namespace hil::links::debug {

//   expression = "*" expression | primary { "." NAME | "->" NAME | "[" (NUMBER | expression) "]" }
//   primary    = NAME | "(" expression ")"
class PlaceReader::Parser {
 public:
  struct Value {
    Place place;
    Type type;
    Bits bits{};
  };

  Parser(const PlaceReader& reader, std::string_view text)
      : reader_(reader), text_(text), rest_(text) {
    constexpr std::size_t kLongest = 500;
    if (text.size() > kLongest) throw SymbolError("an expression can have at most 500 characters");
  }

  Value whole() {
    Value value = expression();
    if (take("") && !rest_.empty()) fail("a member, an index or the end");
    return value;
  }

  static void dereference(Value& value) {
    if (value.type.kind() == Type::Kind::kPointer)
      value.place.steps.push_back({.is_dereference = true});
    value.type = value.type.element();
  }

  static Place finish(Value value) {
    value.place.scalars = value.type.scalars();
    if (const Bits bits = value.bits; bits.count > 0)
      value.place.scalars = {{value.type.kind(), 0, (bits.first + bits.count + 7) / 8, bits}};
    value.place.type_name = value.type.name();
    value.place.is_const = value.place.is_const || value.type.is_const();
    return value.place;
  }

  static Place integer(const Value& value) {
    if (!value.type.is_number() || value.type.kind() == Type::Kind::kFloat)
      throw SymbolError(
          fmt::format("it has the type {}, where an integer is needed", value.type.name()));
    return finish(value);
  }

 private:
  Value expression() {
    if (take("*")) {
      Value value = expression();
      require_elements(value);
      dereference(value);
      return value;
    }
    Value value = primary();
    for (;;) {
      if (value.type.is_reference()) dereference(value);
      if (take("->")) {
        require_elements(value);
        dereference(value);
        member(value);
      } else if (take(".")) {
        member(value);
      } else if (take("[")) {
        index(value);
      } else {
        return value;
      }
    }
  }

  Value primary() {
    if (!take("(")) return variable(name());
    Value value = expression();
    if (!take(")")) fail("\")\"");
    return value;
  }

  Value variable(std::string_view name) const {
    std::vector<std::string> parameters;
    for (std::size_t i = 0;
         reader_.function_ != nullptr && i < reader_.function_->parameters.size(); ++i) {
      const Variable& parameter = reader_.function_->parameters[i];
      parameters.push_back(parameter.name);
      if (parameter.name != name) continue;
      Value value{{layout_of(*reader_.function_, reader_.image_).parameters[i]}, parameter.type};
      if (value.place.parameter->is_indirect) value.place.steps.push_back({.is_dereference = true});
      return value;
    }
    try {
      return global(reader_.info_.variable(name));
    } catch (SymbolError& error) {
      if (reader_.function_ != nullptr && !reader_.function_->has_types)
        throw SymbolError(fmt::format("the image has no parameters for {}. Build it with -g",
                                      reader_.function_->name));
      error.known_names.insert(error.known_names.begin(), parameters.begin(), parameters.end());
      throw;
    }
  }

  static Value global(const Variable& variable) {
    if (variable.address) return {{.global = *variable.address}, variable.type};
    throw SymbolError(fmt::format(
        "the compiler has removed {}, as it is never read or never changed. Make it volatile",
        variable.name));
  }

  void member(Value& value) {
    const std::string_view wanted = name();
    if (value.type.kind() == Type::Kind::kPointer)
      throw SymbolError(
          fmt::format(R"({} is a pointer, so write "->{}")", value.type.name(), wanted));
    std::vector<std::string> names;
    for (const Type::Member& member : value.type.members()) {
      names.push_back(member.name);
      if (member.name != wanted) continue;
      if (member.is_in_virtual_base)
        throw SymbolError(fmt::format(
            "{} is in a virtual base class, whose place the bench cannot work out", wanted));
      value.place.steps.push_back({.bytes = static_cast<std::uint32_t>(member.offset)});
      value.type = member.type;
      value.bits = member.bits;
      return;
    }
    throw SymbolError(fmt::format(R"({} has no member "{}")", value.type.name(), wanted),
                      std::string(wanted), names);
  }

  void index(Value& value) {
    require_elements(value);
    const Type outer = value.type;
    dereference(value);
    Place::Step step{.bytes = static_cast<std::uint32_t>(value.type.size())};
    std::uint32_t number = 0;
    take("");
    if (const auto [end, error] = std::from_chars(rest_.begin(), rest_.end(), number);
        error == std::errc()) {
      if (outer.kind() == Type::Kind::kArray && outer.count() > 0 && number >= outer.count())
        throw SymbolError(fmt::format("{} has no element {}", outer.name(), number));
      rest_ = {end, rest_.end()};
      step.bytes *= number;
    } else {
      step.times = std::make_shared<Place>(integer(expression()));
    }
    value.place.steps.push_back(step);
    if (!take("]")) fail("\"]\"");
  }

  static void require_elements(const Value& value) {
    const Type::Kind kind = value.type.kind();
    if (kind != Type::Kind::kPointer && kind != Type::Kind::kArray)
      throw SymbolError(fmt::format("{} is neither a pointer nor an array", value.type.name()));
  }

  std::string_view name() {
    take("");
    const std::size_t after_file = rest_.starts_with('\'') ? rest_.find('\'', 1) + 1 : 0;
    // A template's arguments may have any sign in them.
    const auto* end = std::find_if(
        rest_.begin() + after_file, rest_.end(), [depth = 0](unsigned char letter) mutable {
          if (letter == '<' || (letter == '>' && depth > 0))
            return (depth += letter == '<' ? 1 : -1) < 0;
          return depth == 0 && std::isalnum(letter) == 0 && letter != '_' && letter != ':';
        });
    const std::string_view name(rest_.begin(), end);
    if (name.empty()) fail("a name");
    rest_.remove_prefix(name.size());
    return name;
  }

  bool take(std::string_view sign) {
    rest_.remove_prefix(std::min(rest_.find_first_not_of(' '), rest_.size()));
    if (!rest_.starts_with(sign)) return false;
    rest_.remove_prefix(sign.size());
    return true;
  }

  [[noreturn]] void fail(std::string_view expected) const {
    throw SymbolError(
        fmt::format("column {}: expected {}", text_.size() - rest_.size() + 1, expected));
  }

  const PlaceReader& reader_;
  std::string_view text_;
  std::string_view rest_;
};

PlaceReader::PlaceReader(const DebugInfo& info, const Image& image, const Function* function)
    : info_(info), image_(image), function_(function) {}

Place PlaceReader::numbers(std::string_view expression, std::size_t count) const {
  Parser::Value value = Parser(*this, expression).whole();
  const bool is_pointer = value.type.kind() == Type::Kind::kPointer;
  if (is_pointer) Parser::dereference(value);
  Place place = Parser::finish(value);
  // C passes an array as the address of its first element.
  for (std::size_t i = 1; is_pointer && value.type.is_number() && i < count; ++i)
    place.scalars.push_back({value.type.kind(), i * value.type.size(), value.type.size()});
  if (const std::optional<Address> address = place.fixed_address()) {
    const Image::Section* section = image_.section_at(*address);
    place.is_const = place.is_const || section == nullptr || !section->is_writable;
  }
  require_numbers(place.scalars, place.type_name, count);
  return place;
}

Place PlaceReader::word(std::string_view expression, Word kind) const {
  Parser::Value value = Parser(*this, expression).whole();
  if (kind == Word::kInteger) return Parser::integer(value);
  if (value.type.kind() != Type::Kind::kPointer && value.type.kind() != Type::Kind::kArray)
    throw SymbolError(fmt::format("it has the type {}, where a pointer or an array is needed",
                                  value.type.name()));
  Parser::dereference(value);
  return Parser::finish(value);
}

void require_numbers(const std::vector<Type::Scalar>& scalars, const std::string& type_name,
                     std::size_t count) {
  constexpr std::size_t kLargestValue = 1 << 16;
  const auto is_number = [](const Type::Scalar& one) {
    return one.kind != Type::Kind::kVoid && one.kind <= Type::Kind::kFloat &&
           one.offset < kLargestValue;
  };
  if (scalars.empty() || !std::ranges::all_of(scalars, is_number))
    throw SymbolError(
        fmt::format("it has the type {}, which is not made of numbers alone", type_name));
  if (scalars.size() == count) return;
  throw SymbolError(fmt::format(
      "it has the type {}, which holds {} number{} and not {}", type_name,
      scalars.size() == Type::kMostScalars ? "over 1,024" : std::to_string(scalars.size()),
      scalars.size() == 1 ? "" : "s", count));
}

}  // namespace hil::links::debug
