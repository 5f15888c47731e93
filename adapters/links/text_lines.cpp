#include "adapters/links/text_lines.hpp"

#include <algorithm>
#include <array>
#include <charconv>

#include <fmt/format.h>

#include "adapters/links/number_words.hpp"

namespace hil::links {
namespace {

/// Takes the next field, without its padding, from the front of a line.
std::string_view take_field(std::string_view& line) {
  std::string_view field = line.substr(0, line.find(','));
  line.remove_prefix(std::min(field.size() + 1, line.size()));
  field.remove_prefix(std::min(field.find_first_not_of(" \t+"), field.size()));
  return field.substr(0, field.find_last_not_of(" \t") + 1);
}

template <typename Number>
bool parse_whole(std::string_view field, Number& value) {
  const auto [end, error] = std::from_chars(field.begin(), field.end(), value);
  return error == std::errc() && end == field.end();
}

}  // namespace

double shortened(double value) {
  std::array<char, 32> digits{};
  const char* end = std::to_chars(digits.begin(), digits.end(), static_cast<float>(value)).ptr;
  std::from_chars(digits.begin(), end, value);
  return value;
}

void write_sample_line(const Sample& sample, std::span<const SensorChannel> sensors,
                       std::string& line) {
  line.clear();
  const auto out = std::back_inserter(line);
  fmt::format_to(out, "{},{}", sample.index, sample.time_s + sample.stamp_error_s);
  auto reading = sample.readings.begin();
  for (std::size_t sensor = 0; sensor < sensors.size(); ++sensor) {
    for (std::size_t axis = 0; axis < sensors[sensor].size; ++axis, ++reading) {
      line.push_back(',');
      if (sample.has(sensor)) fmt::format_to(out, "{}", *reading);
    }
  }
  for (const double input : sample.inputs) fmt::format_to(out, ",{}", input);
  line.push_back('\n');
}

std::optional<std::uint64_t> read_answer_line(std::string_view line, std::span<double> outputs) {
  return read_answer_line(line, outputs, false);
}

std::optional<std::uint64_t> read_answer_line(std::string_view line, std::span<double> outputs,
                                              bool expects_words) {
  expects_words = expects_words && std::ranges::count(line, ',') >= std::ssize(outputs);
  std::uint64_t index = 0;
  if (!parse_whole(take_field(line), index)) return std::nullopt;
  for (double& output : outputs) {
    const std::string_view field = take_field(line);
    if (parse_whole(field, output)) continue;
    if (!(expects_words ? may_stand_for_a_number(field) : spells_no_number(field)))
      return std::nullopt;
    output = field == "ovf" ? HUGE_VAL : NAN;
  }
  return line.find_first_not_of(" \t") == std::string_view::npos ? std::optional(index)
                                                                 : std::nullopt;
}

}  // namespace hil::links
