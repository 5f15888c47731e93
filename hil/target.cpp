#include "hil/target.hpp"

#include <fmt/format.h>

#include "adapters/links/fusion_link.hpp"
#include "adapters/links/wire_protocol.hpp"
#include "estimator/filters/configurable/limits.hpp"
#include "estimator/nonlinear/types.hpp"
#include "hil/error.hpp"
#include "hil/firmware/boards.hpp"
#include "hil/firmware/generated_route.hpp"
#include "hil/scenario/names.hpp"

namespace hil {
namespace {

template <typename Make>
auto or_blame_the_target(const Make& make) {
  try {
    return make();
  } catch (const links::AddressError& error) {
    throw InputError(fmt::format("--target: {}", error.what()));
  }
}

/// The part before an equals sign, unless that is within a target's own address.
std::optional<std::string_view> node_of(std::string_view target) {
  const std::string_view name = target.substr(0, target.find('='));
  return name == target || name.find(':') != std::string_view::npos ? std::nullopt
                                                                    : std::optional(name);
}

std::unique_ptr<links::Link> link_to_nodes(const Scenario& scenario,
                                           const std::vector<std::string>& targets) {
  const Plan& plan = scenario.plan;
  if (!plan.estimate.type.starts_with("decentralized_")) {
    throw links::AddressError(
        fmt::format(R"(SENSOR=TARGET needs a decentralized estimator, and this one is "{}")",
                    plan.estimate.type));
  }
  if (filters::local_report_size(static_cast<int>(plan.estimate.outputs.size())) >
      static_cast<int>(kMostChannels)) {
    throw links::AddressError("a local filter on a target of its own can have at most 14 states");
  }
  std::vector<std::string> sensors;
  for (const links::SensorChannel& sensor : plan.sensors) sensors.push_back(sensor.name);
  std::vector<std::unique_ptr<links::Link>> nodes(sensors.size());
  for (const std::string_view target : targets) {
    const std::optional<std::string_view> name = node_of(target);
    if (!name)
      throw links::AddressError(
          fmt::format(R"(of several targets each must be SENSOR=TARGET, and "{}" is not)", target));
    const std::optional<std::size_t> i = index_of(sensors, *name);
    if (!i)
      throw links::AddressError(
          fmt::format(R"(there is no sensor "{}"{})", *name, suggestion(*name, words_of(sensors))));
    if (nodes[*i]) throw links::AddressError(fmt::format(R"("{}" is given two targets)", *name));
    nodes[*i] = links::make_link(target.substr(name->size() + 1));
  }
  for (std::unique_ptr<links::Link>& node : nodes) {
    if (!node) node = links::make_link(links::kNativeTarget);
  }
  return make_fusion_link(std::move(nodes));
}

/// For firmware that listens on one link and answers on another.
std::vector<links::Route> routes_of_lines(const Scenario& scenario,
                                          const std::vector<std::string>& targets,
                                          links::Protocol protocol) {
  std::vector<links::Route> routes;
  for (const std::string_view target : targets) {
    const std::string_view name = node_of(target).value_or("");
    if (std::ranges::count(routes, name, &links::Route::name) != 0) {
      throw links::AddressError(name.empty() ? "of several targets, all but one must be NAME=TARGET"
                                             : fmt::format(R"("{}" is given two targets)", name));
    }
    routes.push_back(
        route_for(scenario, target.substr(name.empty() ? 0 : name.size() + 1), protocol));
    routes.back().name = name;
  }
  if (protocol == links::Protocol::kMavlink) {
    const auto rank = [](const links::Route& route) {
      return (route.name == "telemetry" ? 1 : 0) + (route.name == "program" ? 2 : 0);
    };
    std::ranges::sort(routes, {}, rank);
    if (std::ranges::count(routes, 0, rank) != 1)
      throw links::AddressError(
          "MAVLink takes one target for the sensors, and may take telemetry=TARGET and "
          "program=exec:COMMAND beside it");
  }
  return routes;
}

/// A reference image has no room for a parser, so a filter of equations needs an image of its own.
void require_a_reference_image(const Scenario& scenario, const std::string& board) {
  const std::string& type = scenario.plan.estimate.type;
  if (type == nonlinear::kUnscented) {
    throw links::AddressError(
        R"(no board runs "unscented_kalman". Use native or hil-target, or use "extended_kalman", )"
        "which `hil codegen` writes as C");
  }
  if (type != nonlinear::kExtended) return;
  throw links::AddressError(fmt::format(
      R"(the reference image cannot run "extended_kalman". Build an image of the code that `hil )"
      R"-(codegen` writes, with `hil_add_board_image(filter BOARD {0} SCENARIO "{1}" )-"
      "CODEGEN_OPTIONS --precision float)` from cmake/board_image.cmake. Then use --target "
      "'emulator:{0}?firmware=build/filter.elf'",
      board, std::filesystem::absolute(scenario.file).string()));
}

/// A board by name runs on its chip's emulator, with its own UART and clock.
links::EmulatorAddress emulator_address_of(std::string_view text) {
  const std::string_view name = text.substr(0, text.find('?'));
  const Board* board = find_board(name);
  if (board == nullptr || board->chip == name) return links::parse_emulator_address(text);
  auto address = links::parse_emulator_address(board->chip + std::string(text.substr(name.size())));
  if (!address.uart) address.uart = board->uart;
  address.named_board = name;
  address.core_hz = board->core_hz;
  return address;
}

links::Route emulator_route_for(const Scenario& scenario, std::string_view text,
                                links::Protocol protocol) {
  const links::EmulatorAddress address = emulator_address_of(text);
  if (address.firmware.empty()) {
    if (describe(protocol).has_hooks)
      throw links::AddressError("the symbols protocol needs your image, as ?firmware=ELF");
    const bool has_ready_image = address.board != "atmega2560" && address.board != "riscv32";
    if (!has_ready_image && protocol == links::Protocol::kBinary)
      return route_to_generated_code(address, scenario);
    require_a_reference_image(scenario, std::string(text.substr(0, text.find('?'))));
  }
  links::Route route = route_to_emulator(address);
  route.traits.protocol = protocol;
  return route;
}

}  // namespace

std::unique_ptr<links::Link> link_for(const Scenario& scenario,
                                      const std::vector<std::string>& targets,
                                      links::Protocol protocol) {
  if (targets.empty()) return link_for(scenario, links::kNativeTarget, protocol);
  if (targets.size() == 1 && !node_of(targets.front()))
    return link_for(scenario, targets.front(), protocol);
  if (describe(protocol).most_lines > 1)
    return or_blame_the_target(
        [&] { return make_link(routes_of_lines(scenario, targets, protocol)); });
  if (protocol != links::Protocol::kBinary)
    throw InputError("--target: several targets need the binary protocol, or custom or mavlink");
  return or_blame_the_target([&] { return link_to_nodes(scenario, targets); });
}

std::unique_ptr<links::Link> link_for(const Scenario& scenario,
                                      const std::vector<std::string>& targets,
                                      links::Protocol protocol,
                                      const std::function<void(links::Route&)>& change) {
  if (targets.empty() || targets.front() == links::kNativeTarget ||
      (node_of(targets.front()) && describe(protocol).most_lines == 1))
    throw InputError("--debug-server and --reset-command need one board as the --target");
  return or_blame_the_target([&] {
    std::vector<links::Route> routes = routes_of_lines(scenario, targets, protocol);
    change(routes.front());
    return make_link(std::move(routes));
  });
}

links::Route route_for(const Scenario& scenario, std::string_view target,
                       links::Protocol protocol) {
  return or_blame_the_target([&] {
    if (constexpr std::string_view kScheme = "emulator:"; target.starts_with(kScheme))
      return emulator_route_for(scenario, target.substr(kScheme.size()), protocol);
    return links::route_to(target, protocol);
  });
}

std::unique_ptr<links::Link> link_for(const Scenario& scenario, std::string_view target,
                                      links::Protocol protocol) {
  if (target != links::kNativeTarget)
    return or_blame_the_target([&] { return make_link(route_for(scenario, target, protocol)); });
  if (scenario.plan.estimate.type == kExternal) {
    throw InputError(
        fmt::format("{}: estimator.type: an external estimator needs a --target, which under "
                    "pytest is --hil-target",
                    scenario.file.string()));
  }
  return or_blame_the_target([&] { return links::make_link(target, protocol); });
}

}  // namespace hil
