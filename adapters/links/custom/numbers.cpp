#include "adapters/links/custom/numbers.hpp"

#include <algorithm>
#include <bit>
#include <charconv>

#include <fmt/format.h>

#include "adapters/links/text_lines.hpp"

namespace hil::links::custom {
namespace {

bool is_counter(const Value& value) {
  return value.is_time() || value.kind == Value::Kind::kSequence;
}

double as_integer(const Field& field, double number) {
  if (std::isnan(number)) return 0;
  const Coding& coding = field.coding;
  const double modulus = coding.is_text() ? 0x1p64 : coding.modulus();
  const double lowest = coding.kind == Coding::Kind::kUnsigned ? 0 : -modulus / 2;
  number = std::round(number);
  if (is_counter(field.value) && modulus < 0x1p64)
    number -= modulus * std::floor((number - lowest) / modulus);
  return std::clamp(number, lowest, std::floor(std::nextafter(lowest + modulus, 0.0)));
}

std::uint64_t bits_of(const Coding& coding, double number) {
  if (coding.kind == Coding::Kind::kUnsigned) return static_cast<std::uint64_t>(number);
  if (coding.kind == Coding::Kind::kSigned)
    return static_cast<std::uint64_t>(static_cast<std::int64_t>(number));
  return coding.size == sizeof(float) ? std::bit_cast<std::uint32_t>(static_cast<float>(number))
                                      : std::bit_cast<std::uint64_t>(number);
}

double number_of(const Coding& coding, std::uint64_t bits) {
  if (coding.kind == Coding::Kind::kUnsigned) return static_cast<double>(bits);
  if (coding.kind == Coding::Kind::kSigned) {
    const std::size_t unused = 64 - 8 * coding.size;
    return static_cast<double>(static_cast<std::int64_t>(bits << unused) >> unused);
  }
  return coding.size == sizeof(float) ? std::bit_cast<float>(static_cast<std::uint32_t>(bits))
                                      : std::bit_cast<double>(bits);
}

std::size_t shift_of_byte(const Coding& coding, std::size_t i) {
  return 8 * (coding.is_big_endian ? coding.size - 1 - i : i);
}

ReadNumber read_text_number(const Coding& coding, Bytes bytes, bool is_final) {
  constexpr std::size_t kLongest = 64;
  const std::string_view text(reinterpret_cast<const char*>(bytes.data()),
                              std::min(bytes.size(), kLongest));
  const std::size_t start = text.find_first_not_of(" +");
  const std::size_t end = text.find_first_not_of("0123456789+-.abcdefinABCDEFIN", start);
  if (end == std::string_view::npos && bytes.size() < kLongest && !is_final)
    return {{Match::Kind::kPartial}};
  if (start == std::string_view::npos) return {};

  double number = 0;
  std::int64_t whole = 0;
  const char* last = text.data() + text.size();
  const auto [after, error] = coding.is_hexadecimal()
                                  ? std::from_chars(&text[start], last, whole, 16)
                                  : std::from_chars(&text[start], last, number);
  if (error == std::errc::invalid_argument) return {};
  if (error == std::errc::result_out_of_range)
    return {{Match::Kind::kWhole, static_cast<std::size_t>(after - text.data())}, NAN};
  return {{Match::Kind::kWhole, static_cast<std::size_t>(after - text.data())},
          coding.is_hexadecimal() ? static_cast<double>(whole) : number};
}

}  // namespace

void write_value(const Field& field, double value, bool is_binary64,
                 std::vector<std::uint8_t>& bytes) {
  const Coding& coding = field.coding;
  double number = std::clamp(value * field.factor + field.offset, field.lowest, field.highest);
  if (coding.is_integer()) {
    number = as_integer(field, number);
  } else if (coding.is_text() && is_counter(field.value)) {
    number = std::round(number * 1e6) / 1e6;  // Or 0.007 s would be 7.000000000000001 ms.
  } else if (coding.is_text() && coding.format.empty() && !is_binary64) {
    number = shortened(number);
  }
  write_number(coding, number, bytes);
}

void write_number(const Coding& coding, double number, std::vector<std::uint8_t>& bytes) {
  const auto out = std::back_inserter(bytes);
  if (!coding.is_text()) {
    const std::uint64_t bits = bits_of(coding, number);
    for (std::size_t i = 0; i < coding.size; ++i)
      bytes.push_back(static_cast<std::uint8_t>(bits >> shift_of_byte(coding, i)));
  } else if (coding.format.empty()) {
    fmt::format_to(out, "{}", number);
  } else if (coding.is_integer()) {
    fmt::format_to(out, fmt::runtime(coding.format), static_cast<std::int64_t>(number));
  } else {
    fmt::format_to(out, fmt::runtime(coding.format), number);
  }
}

ReadNumber read_number(const Coding& coding, Bytes bytes, bool is_final) {
  if (coding.is_text()) return read_text_number(coding, bytes, is_final);
  if (bytes.size() < coding.size) return {{Match::Kind::kPartial}};
  std::uint64_t bits = 0;
  for (std::size_t i = 0; i < coding.size; ++i)
    bits |= std::uint64_t{bytes[i]} << shift_of_byte(coding, i);
  return {{Match::Kind::kWhole, coding.size}, number_of(coding, bits)};
}

}  // namespace hil::links::custom
