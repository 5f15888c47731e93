#include "adapters/links/wire_protocol.hpp"

#include <algorithm>
#include <array>

namespace hil::links {

extern const WireProtocol kBinaryProtocol;
extern const WireProtocol kTextProtocol;
extern const WireProtocol kCustomProtocol;
extern const WireProtocol kMavlinkProtocol;
extern const WireProtocol kSymbolsProtocol;

namespace {

/// In the order of Protocol.
constexpr std::array kProtocols{&kBinaryProtocol, &kTextProtocol, &kCustomProtocol,
                                &kMavlinkProtocol, &kSymbolsProtocol};

}  // namespace

const WireProtocol& describe(Protocol protocol) {
  return *kProtocols.at(static_cast<std::size_t>(protocol));
}

std::vector<std::string> protocol_names() {
  std::vector<std::string> names(kProtocols.size());
  std::ranges::transform(kProtocols, names.begin(), &WireProtocol::name);
  return names;
}

Protocol protocol_named(std::string_view name) {
  const auto* found = std::ranges::find(kProtocols, name, &WireProtocol::name);
  if (found == kProtocols.end()) throw std::out_of_range("there is no such protocol");
  return static_cast<Protocol>(found - kProtocols.begin());
}

}  // namespace hil::links
