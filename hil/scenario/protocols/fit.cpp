#include "hil/scenario/protocols/fit.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "adapters/links/wire_protocol.hpp"
#include "hil/error.hpp"
#include "hil/scenario/commands.hpp"
#include "hil/scenario/estimators/catalogue.hpp"
#include "hil/scenario/protocols/autopilot.hpp"
#include "hil/scenario/protocols/messages.hpp"

namespace hil {
namespace {

void replace_estimator(const Json& estimator, const Node& root, Scenario& scenario) {
  EstimatorSection section =
      read_estimator({estimator, scenario.file.string(), "estimator"}, *scenario.plant);
  section.plan.starts_in_its_own_time = true;
  if (const std::string type = root.at("estimator").at("type").text(); type != kExternal)
    section.plan.stands_in_for = type;
  scenario.plan.estimate = std::move(section.plan);
  scenario.parameters = std::move(section.parameters);
  scenario.binary64 = scenario.binary64 || scenario.plan.estimate.conventions.has_latitude();
  scenario.commands = read_commands(root.at("plant"), scenario.plan.estimate.outputs);
}

void fit_to_messages(const Node& root, std::span<const links::Line> lines, Scenario& scenario) {
  if (!describes_messages(root))
    root.fail_at(
        "link",
        R"(--protocol custom needs "send" and "receive" here, which describe the messages)");
  replace_estimator(estimator_for_messages(root, *scenario.plant), root, scenario);
  scenario.protocol_settings =
      read_messages(root.at("link"), *scenario.plant, lines, scenario.plan.estimate);
}

void fit_to_mavlink(const Node& root, std::span<const links::Line> lines, Scenario& scenario) {
  replace_estimator(estimator_for_mavlink(root, *scenario.plant), root, scenario);
  scenario.plan.estimate.has_fixed_conventions = true;
  scenario.protocol_settings = read_vehicle_for_mavlink(root, scenario, lines);
}

}  // namespace

std::optional<Scenario> fitted_to(const links::Traits& link, const Scenario& scenario) {
  const links::WireProtocol& protocol = describe(link.protocol);
  if (!protocol.is_foreign || scenario.protocol_settings.has_value()) return std::nullopt;
  if (!scenario.plant)
    throw InputError(
        fmt::format("the {} protocol needs a scenario that was read from a text", protocol.name));
  const Json document = parse_json(scenario.json, scenario.file.string());
  const Node root(document, scenario.file.string());
  Scenario fitted = scenario;
  if (link.protocol == links::Protocol::kMavlink) {
    fit_to_mavlink(root, link.lines, fitted);
  } else {
    if (root.at("estimator").find("parameters"))
      root.at("estimator")
          .fail_at("parameters",
                   R"(custom messages carry none. Send them in a message with "once": true)");
    fit_to_messages(root, link.lines, fitted);
  }
  if (!root.find("deadline_us"))
    fitted.plan.deadline_us = 1e6 / fitted.plan.estimate.rate_hz.value();
  return fitted;
}

void require_valid_messages(const Scenario& scenario) {
  const Json document = parse_json(scenario.json, scenario.file.string());
  Scenario trial = scenario;
  fit_to_messages({document, scenario.file.string()}, {}, trial);
}

}  // namespace hil
