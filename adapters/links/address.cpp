#include "adapters/links/address.hpp"

#include <algorithm>
#include <charconv>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace hil::links {
namespace {

template <typename Number>
std::optional<Number> parse_number(std::string_view text) {
  Number value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  return error == std::errc() && end == text.end() ? std::optional(value) : std::nullopt;
}

Query serial_query(std::string_view text) {
  return parse_query(text, {"baud", "flow", "dtr", "rts", "boot_s", "wait_s"});
}

/// The words are in the order of the choices. The first is the default.
template <typename Choice>
Choice parse_choice(const Query& query, std::string_view key,
                    std::initializer_list<std::string_view> words) {
  if (!query.contains(key)) return {};
  const auto* word = std::ranges::find(words, query.at(key));
  if (word != words.end()) return static_cast<Choice>(word - words.begin());
  throw AddressError(fmt::format("{}={}: choose from {}", key, query.at(key),
                                 fmt::join(words.begin(), words.end(), ", ")));
}

double parse_seconds(const Query& query, std::string_view key, double fallback) {
  if (!query.contains(key)) return fallback;
  const std::optional<double> seconds = parse_number<double>(query.at(key));
  if (seconds >= 0 && seconds <= 600) return *seconds;
  throw AddressError(fmt::format("{}={}: give seconds, from 0 to 600", key, query.at(key)));
}

}  // namespace

Query parse_query(std::string_view text, std::initializer_list<std::string_view> keys) {
  return parse_query(text, keys, {});
}

Query parse_query(std::string_view text, std::initializer_list<std::string_view> keys,
                  std::initializer_list<std::string_view> flags) {
  Query query;
  for (std::size_t start = text.find('?'); start != std::string_view::npos;
       start = text.find('&')) {
    text.remove_prefix(start + 1);
    const std::string_view pair = text.substr(0, text.find('&'));
    const std::string_view key = pair.substr(0, pair.find('='));
    if (std::ranges::count(key == pair ? flags : keys, key) == 0) {
      std::vector<std::string> forms(flags.begin(), flags.end());
      if (!std::empty(keys))
        forms.push_back(fmt::format("KEY=VALUE with one of the keys {}",
                                    fmt::join(keys.begin(), keys.end(), ", ")));
      throw AddressError(fmt::format(R"("{}" is not {})", pair, fmt::join(forms, " or ")));
    }
    if (!query.emplace(key, pair.substr(std::min(key.size() + 1, pair.size()))).second) {
      throw AddressError(fmt::format("{} is given twice", key));
    }
  }
  return query;
}

int parse_count(const Query& query, std::string_view key, int fallback) {
  if (!query.contains(key)) return fallback;
  if (const std::optional<int> count = parse_number<int>(query.at(key)); count > 0) return *count;
  throw AddressError(fmt::format("{}={}: give a whole number above 0", key, query.at(key)));
}

UdpAddress parse_udp_address(std::string_view text) {
  const std::size_t colon = text.rfind(':');
  std::string_view host = text.substr(0, colon);
  if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);
  const auto port = parse_number<std::uint16_t>(text.substr(colon + 1));
  if (colon == std::string_view::npos || !port) {
    throw AddressError(fmt::format(R"("{}" is not HOST:PORT, with a port up to 65535)", text));
  }
  return {std::string(host.empty() ? "127.0.0.1" : host), *port};
}

SerialAddress parse_serial_address(std::string_view text) {
  SerialAddress address{std::string(text.substr(0, text.find('?')))};
  if (address.path.empty()) throw AddressError("serial: needs the path of a port");
  address.baud = parse_count(serial_query(text), "baud", address.baud);
  return address;
}

SerialOptions parse_serial_options(std::string_view text) {
  const Query query = serial_query(text);
  const SerialOptions options{
      parse_choice<SerialOptions::Flow>(query, "flow", {"none", "rtscts", "xonxoff"}),
      parse_choice<SerialOptions::Line>(query, "dtr", {"on", "off", "pulse"}),
      parse_choice<SerialOptions::Line>(query, "rts", {"on", "off", "pulse"}),
      parse_seconds(query, "boot_s", 0), parse_seconds(query, "wait_s", 3)};
  if (options.flow == SerialOptions::Flow::kRtsCts && query.contains("rts")) {
    throw AddressError("flow=rtscts drives RTS itself, so rts cannot be given too");
  }
  return options;
}

}  // namespace hil::links
