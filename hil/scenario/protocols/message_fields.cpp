#include "hil/scenario/protocols/message_fields.hpp"

#include <boost/algorithm/hex.hpp>
#include <fmt/format.h>

#include "adapters/links/port/stray_bytes.hpp"
#include "hil/conventions/units_and_frames.hpp"
#include "hil/scenario/keys.hpp"
#include "hil/scenario/matrices.hpp"
#include "hil/scenario/protocols/text_template.hpp"

namespace hil {
namespace {

using links::custom::Checksum;
using links::custom::Coding;
using links::custom::Field;

constexpr std::string_view kChecksumKey = "checksum";

Coding read_coding(const Node& as) {
  const std::string name = as.text();
  constexpr std::array kKinds{std::pair{'u', Coding::Kind::kUnsigned},
                              std::pair{'i', Coding::Kind::kSigned},
                              std::pair{'f', Coding::Kind::kFloat}};
  for (const auto& [letter, kind] : kKinds) {
    for (std::size_t size = 1; size <= 8; ++size) {
      if (kind == Coding::Kind::kFloat && size % 4 != 0) continue;
      const std::string stem = fmt::format("{}{}", letter, 8 * size);
      if (name == stem + "le" || (name == stem && size == 1)) return {kind, size, false};
      if (name == stem + "be") return {kind, size, true};
      if (name == stem) as.fail(fmt::format("it needs a byte order: {0}le or {0}be", name));
    }
  }
  as.fail(fmt::format(
      R"("{}" is not u, i or f, the bits, and le or be beyond 8, as in u8, i16be or f32le)", name));
}

const Checksum& read_checksum_name(const std::string& name, const Node& node) {
  if (const Checksum* checksum = links::custom::find_checksum(name)) return *checksum;
  std::string known;
  for (const Checksum& checksum : links::custom::checksums())
    known += fmt::format("{}{}", known.empty() ? "" : ", ", checksum.name);
  node.fail(fmt::format(R"("{}" is not one of the checksums {})", name, known));
}

Coding hexadecimal_for(const Checksum& checksum) {
  return {.kind = Coding::Kind::kText, .format = fmt::format("{{:0{}X}}", 2 * checksum.size)};
}

bool fits(double number, const Coding& coding) {
  const double lowest = coding.kind == Coding::Kind::kSigned ? -coding.modulus() / 2 : 0;
  return !coding.is_integer() ||
         (number == std::floor(number) && number >= lowest && number < lowest + coding.modulus());
}

class FieldReader {
 public:
  FieldReader(const Node& node, std::optional<Node> units, const MessageValues& values,
              links::custom::Message& message)
      : node_(node),
        units_(std::move(units)),
        values_(values),
        message_(message),
        fields_(message.fields) {}

  void read() {
    if (const auto text = node_.find("text")) {
      add_text(*text);
    } else {
      for (const Node& field : node_.at("fields").elements()) add_field(field);
    }
    if (fields_.empty()) node_.fail("the message is empty");
    if (units_) units_->allow_only(words_of(names_with_units_));
  }

  void add_untyped(const Node& node, const Field& field = {.kind = Field::Kind::kNumber},
                   const std::optional<Node>& unit = {}) {
    if (node.is_list()) {
      for (const Node& element : node.elements()) add_untyped(element, field, unit);
    } else if (node.is_object()) {
      add_untyped(node.at("value"), scaled_field(node, {}), node.find("unit"));
    } else if (node.is_text()) {
      for (const NamedValue& named : values_.find(node.text(), node)) add_value(named, field, unit);
    } else {
      if (!values_.is_sent())
        node.fail(R"(give the name of an output, or "_" to pass a value over)");
      Field constant = field;
      constant.value = {
          .kind = links::custom::Value::Kind::kConstant,
          .constant = node.is_number() ? node.number() : static_cast<double>(node.boolean())};
      add(constant, "a number");
    }
  }

 private:
  void add(Field field, const std::string& what) {
    if (fields_.size() == links::custom::Message::kMostFields)
      node_.fail(fmt::format("a message can have at most {} values", fields_.size()));
    field.label = starts_.empty() ? what : fmt::format("{} (fields.{})", what, starts_.size() - 1);
    fields_.push_back(std::move(field));
  }

  void add_literal(const std::string& bytes, bool is_text) {
    const std::vector<std::uint8_t> shown(bytes.begin(), bytes.end());
    add({.literal = bytes, .is_text = is_text}, links::quote_bytes(shown));
  }

  void add_checksum(const Checksum& checksum, const Coding& coding, std::size_t from,
                    std::size_t until, const Node& node) {
    if (from >= until) node.fail("a checksum needs something before it to cover");
    add({.kind = Field::Kind::kChecksum,
         .coding = coding,
         .checksum = &checksum,
         .covered_from = from,
         .covered_until = until},
        fmt::format("the {} checksum", checksum.name));
  }

  void add_value(const NamedValue& value, Field field, std::optional<Node> unit) {
    // A sensor's stamp shares the unit of t, and not that of its readings.
    const std::string group =
        value.value.is_time() ? "t" : value.name.substr(0, value.name.rfind('.'));
    for (const std::string& name : {value.name, group}) {
      names_with_units_.push_back(name);
      if (!unit && units_) unit = units_->find(name);
    }
    if (unit) field.factor *= factor_for(value, *unit);
    field.has_own_unit = unit.has_value();
    field.kind = Field::Kind::kNumber;
    field.value = value.value;
    message_.sensors |= value.sensors;
    add(std::move(field), "a number for " + value.name);
  }

  void add_text(const Node& text) {
    for (const auto& [literal, name, format] : split_template(text)) {
      if (!literal.empty()) add_literal(literal, true);
      if (name.empty()) continue;
      if (name == kChecksumKey) {
        const Checksum& checksum = read_checksum_name(format.empty() ? "nmea" : format, text);
        add_checksum(checksum, hexadecimal_for(checksum), 0, fields_.size(), text);
        continue;
      }
      if (!values_.is_sent() && !fields_.empty() && fields_.back().coding.is_text())
        text.fail(fmt::format("nothing separates {{{}}} from the value before it", name));
      const std::vector<NamedValue> found = values_.find(name, text);
      if (found.size() > 1)
        text.fail(
            fmt::format("{0} has {1} readings. Write each, as in {{{0}.0}}", name, found.size()));
      add_value(found.front(),
                {.coding = {.kind = Coding::Kind::kText, .format = read_format(format, text)}}, {});
    }
  }

  void add_field(const Node& field) {
    starts_.push_back(fields_.size());
    if (const auto text = field.find("text")) {
      field.allow_only({"text"});
      add_text(*text);
    } else if (const auto hex = field.find("hex")) {
      field.allow_only({"hex"});
      add_hex(*hex);
    } else if (field.find(kChecksumKey)) {
      add_binary_checksum(field);
    } else {
      field.allow_only({"value", "as", "unit", "scale", "offset", "range", "count"});
      add_numbers(field);
    }
  }

  void add_hex(const Node& hex) {
    std::string digits = hex.text();
    std::erase(digits, ' ');
    if (digits.empty() || digits.size() % 2 != 0 ||
        digits.find_first_not_of("0123456789abcdefABCDEF") != std::string::npos)
      hex.fail(R"(must be pairs of hexadecimal digits, as in "AA55")");
    add_literal(boost::algorithm::unhex(digits), false);
  }

  void add_binary_checksum(const Node& field) {
    field.allow_only({kChecksumKey, "from", "to", "as"});
    const Checksum& checksum =
        read_checksum_name(field.at(kChecksumKey).text(), field.at(kChecksumKey));
    Coding coding = checksum.name == links::custom::kNmeaChecksum
                        ? hexadecimal_for(checksum)
                        : Coding{Coding::Kind::kUnsigned, checksum.size, checksum.is_big_endian};
    if (const auto as = field.find("as")) {
      coding = as->text() == "hex" ? hexadecimal_for(checksum) : read_coding(*as);
      if (!coding.is_text() &&
          (coding.kind != Coding::Kind::kUnsigned || coding.size != checksum.size))
        as->fail(fmt::format(R"({} is an unsigned number of {} bits, or "hex" text)", checksum.name,
                             8 * checksum.size));
    }
    const auto start_after = [&](std::string_view key, std::size_t skipped, std::size_t fallback) {
      const std::optional<Node> place = field.find(key);
      if (!place) return fallback;
      if (place->whole() >= starts_.size() - 1)
        place->fail("must be a field before the checksum, counted from 0");
      return starts_[place->whole() + skipped];
    };
    add_checksum(checksum, coding, start_after("from", 0, 0), start_after("to", 1, fields_.size()),
                 field);
  }

  Field scaled_field(const Node& node, const Coding& coding) const {
    Field field{.kind = Field::Kind::kNumber,
                .coding = coding,
                .factor = node.number_or("scale", 1),
                .offset = node.number_or("offset", 0)};
    if (field.factor == 0) node.fail_at("scale", "must not be zero");
    if (const auto range = node.find("range")) {
      if (!values_.is_sent()) range->fail("only what is sent can be limited");
      std::tie(field.lowest, field.highest) = read_range(*range);
    }
    return field;
  }

  void add_numbers(const Node& node) {
    const Node value = node.at("value");
    const Field field = scaled_field(node, read_coding(node.at("as")));
    const std::uint64_t count = node.find("count") ? node.at("count").whole() : 1;
    for (std::uint64_t i = 0; i < count; ++i) {
      if (value.is_number()) {
        add_constant(node, field);
        continue;
      }
      for (const NamedValue& named : values_.find(value.text(), value)) {
        add_value(named, field, node.find("unit"));
        require_fine_time(fields_.back(), node);
      }
    }
  }

  void add_constant(const Node& node, Field field) {
    node.allow_only({"value", "as", "count"});
    double number = node.at("value").number();
    const Coding& coding = field.coding;
    if (!fits(number, coding))
      node.fail_at("value", fmt::format("{} does not fit {}", number, node.at("as").text()));
    if (!coding.is_integer() && coding.size == sizeof(float)) number = static_cast<float>(number);
    field.value = {.kind = links::custom::Value::Kind::kConstant, .constant = number};
    add(std::move(field), fmt::format("the number {}", number));
  }

  static void require_fine_time(const Field& field, const Node& node) {
    if (!field.value.is_time()) return;
    if (field.coding.is_integer() && field.factor == 1 && !node.find("unit"))
      node.fail_at("unit", R"(a time in whole numbers needs one, such as "ms" or "us")");
  }

  const Node& node_;
  std::optional<Node> units_;
  const MessageValues& values_;
  links::custom::Message& message_;
  std::vector<Field>& fields_;
  std::vector<std::size_t> starts_;  // Of each field as it is written, which may be several.
  std::vector<std::string> names_with_units_;
};

}  // namespace

Shape message_field_shape() {
  using namespace shape;
  return named("field", object({{"hex", text()},
                                {"text", text()},
                                {"value", text() | number()},
                                {"as", text(), "Such as u8, i16be or f32le."},
                                {"unit", unit_shape()},
                                {"scale", number()},
                                {"offset", number()},
                                {"range", numbers()},
                                {"count", whole()},
                                {kChecksumKey, text(), "Such as xor8, crc16_ccitt or crc32."},
                                {"from", whole(), "The first field that the checksum covers."},
                                {"to", whole(), "The last field that it covers."}}));
}

void read_message_fields(const Node& node, const MessageValues& values,
                         links::custom::Message& message) {
  FieldReader(node, node.find("units"), values, message).read();
}

std::vector<std::string> names_in_message(const Node& node) {
  std::vector<std::string> names;
  std::vector<Node> parts = node.elements_at("fields");
  parts.push_back(node);
  for (const Node& part : parts) {
    if (const auto value = part.find("value"); value && value->is_text())
      names.push_back(value->text());
    if (!part.find("text")) continue;
    for (const TemplatePiece& piece : split_template(part.at("text"))) names.push_back(piece.name);
  }
  return names;
}

Shape untyped_values_shape() {
  using namespace shape;
  const Shape plain = text() | number() | boolean();
  const Shape one = plain | object({required({"value", one_or_list(plain)}),
                                    {"unit", unit_shape()},
                                    {"scale", number()},
                                    {"offset", number()},
                                    {"range", numbers()}});
  return named("values", one_or_list(one));
}

std::vector<std::string> names_in_values(const Node& node) {
  if (node.is_object()) return names_in_values(node.at("value"));
  if (node.is_text()) return {node.text()};
  std::vector<std::string> names;
  for (const Node& element : node.is_list() ? node.elements() : std::vector<Node>())
    std::ranges::copy(names_in_values(element), std::back_inserter(names));
  return names;
}

links::custom::Message read_untyped_values(const Node& node, const std::optional<Node>& units,
                                           const MessageValues& values) {
  links::custom::Message message{node.path()};
  FieldReader(node, units, values, message).add_untyped(node);
  return message;
}

void require_fitting_value(const Field& field, std::string_view type, const Node& node) {
  using Kind = links::custom::Value::Kind;
  const double constant = field.value.constant;
  if (field.value.kind == Kind::kConstant &&
      (!fits(constant, field.coding) || constant < field.lowest || constant > field.highest))
    node.fail(fmt::format("{} does not fit {}", constant, type));
  if (field.value.is_time() && field.coding.is_integer() && field.factor == 1 &&
      !field.has_own_unit)
    node.fail(R"(a time in whole numbers needs a unit, as in "units": {"t": "us"})");
}

void require_used_units(const Node& owner, const Words& keys, const MessageValues& values) {
  const std::optional<Node> units = owner.find("units");
  if (!units) return;
  std::vector<Node> parts;
  for (const std::string_view key : keys) {
    const std::optional<Node> node = owner.find(key);
    if (node && (key == "write" || key == "read")) {
      for (const auto& [expression, part] : node->members()) parts.push_back(part);
    } else if (node) {
      parts.push_back(*node);
    }
  }
  std::vector<std::string> names;
  for (const Node& part : parts) {
    for (const std::string& name : names_in_values(part)) {
      for (const NamedValue& value : values.find(name, part))
        names.insert(names.end(), {value.name, value.name.substr(0, value.name.rfind('.'))});
    }
  }
  units->allow_only(words_of(names));
}

}  // namespace hil
