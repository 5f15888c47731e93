#include "hil/campaign/variation.hpp"

#include <cmath>

#include <boost/algorithm/string/split.hpp>
#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "hil/error.hpp"
#include "hil/json/json.hpp"

namespace hil {
namespace {

std::vector<std::string> split_at(const std::string& text, char separator) {
  std::vector<std::string> parts;
  boost::split(parts, text, [=](char letter) { return letter == separator; });
  return parts;
}

/// The numbers between colons, or none if any is not one.
std::vector<double> numbers_in(const std::string& text) {
  std::vector<double> numbers;
  for (const std::string& part : split_at(text, ':')) {
    char* end = nullptr;
    numbers.push_back(std::strtod(part.c_str(), &end));
    if (part.empty() || *end != '\0' || !std::isfinite(numbers.back())) return {};
  }
  return numbers;
}

}  // namespace

double Range::at(double share) const {
  return std::stod(fmt::format("{:.14g}", std::lerp(low, high, share)));
}

std::string Range::setting(double value) const {
  return fmt::format("{}={}", path, value);
}

Range parse_range(const std::string& text) {
  const std::size_t equals = text.find('=');
  const std::vector<double> ends = numbers_in(text.substr(equals + 1));
  if (equals == std::string::npos || ends.size() != 2 || ends[0] == ends[1]) {
    throw InputError(
        fmt::format("--vary {}: this is not PATH=LOW:HIGH, with two numbers that differ", text));
  }
  return {text.substr(0, equals), ends[0], ends[1]};
}

Axis parse_axis(const std::string& text) {
  const std::size_t equals = text.find('=');
  const std::string list = text.substr(equals + 1);
  const std::vector<double> numbers = numbers_in(list);
  const bool is_range = numbers.size() == 3 && numbers[2] >= 2 && numbers[2] <= 1e4 &&
                        numbers[2] == std::floor(numbers[2]);
  if (equals == std::string::npos || list.empty() || (numbers.size() > 1 && !is_range)) {
    throw InputError(fmt::format("--vary {}: this is not PATH=A,B,C or PATH=LOW:HIGH:COUNT", text));
  }
  Axis axis{text.substr(0, equals), {}};
  if (is_range) {
    for (int i = 0; i < numbers[2]; ++i)
      axis.values.push_back(
          fmt::format("{}", Range{{}, numbers[0], numbers[1]}.at(i / (numbers[2] - 1))));
  } else if (Json::accept('[' + list + ']')) {
    for (const Json& value : parse_json('[' + list + ']', "--vary"))
      axis.values.push_back(value.dump());
  } else {
    axis.values = split_at(list, ',');  // Plain words.
  }
  if (axis.values.empty()) throw InputError(fmt::format("--vary {}: there is no value", text));
  return axis;
}

}  // namespace hil
