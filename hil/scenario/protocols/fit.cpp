#include "hil/scenario/protocols/fit.hpp"

#include <fmt/format.h>

#include "adapters/links/wire_protocol.hpp"
#include "hil/error.hpp"
#include "hil/scenario/commands.hpp"
#include "hil/scenario/document.hpp"

namespace hil {

// Each is in a file of its own.
void fit_to_messages(const Node& root, const links::Traits& link, Scenario& scenario);
void fit_to_mavlink(const Node& root, const links::Traits& link, Scenario& scenario);
void fit_to_hooks(const Node& root, const links::Traits& link, Scenario& scenario);

namespace {

/// What a protocol that was not made for the bench takes from a scenario.
struct ProtocolFit {
  std::string_view protocol;
  void (*fit)(const Node& root, const links::Traits& link, Scenario& scenario);
};

constexpr std::array kProtocolFits{
    ProtocolFit{"custom", fit_to_messages},
    ProtocolFit{"mavlink", fit_to_mavlink},
    ProtocolFit{"symbols", fit_to_hooks},
};

}  // namespace

std::optional<Scenario> fitted_to(const links::Traits& link, const Scenario& scenario) {
  const std::string_view protocol = describe(link.protocol).name;
  const auto* found = std::ranges::find(kProtocolFits, protocol, &ProtocolFit::protocol);
  if (found == kProtocolFits.end() || scenario.protocol_settings.has_value()) return std::nullopt;
  if (!scenario.plant || !scenario.document)
    throw InputError(
        fmt::format("the {} protocol needs a scenario that was read from a text", protocol));

  Scenario fitted = scenario;
  found->fit({tree_of(scenario), scenario.file.string()}, link, fitted);
  EstimatePlan& estimate = fitted.plan.estimate;
  estimate.starts_in_its_own_time = true;
  if (!estimate.rate_hz) estimate.rate_hz = fitted.plan.rate_hz;
  fitted.binary64 = fitted.binary64 || estimate.conventions.has_latitude();
  // A deadline from the file, or from a program, stays as it is.
  if (fitted.plan.deadline_us == scenario.document->default_deadline_us)
    fitted.plan.deadline_us = 1e6 / estimate.rate_hz.value();
  return fitted;
}

void replace_estimator(EstimatorSection estimator, const Node& root, Scenario& scenario) {
  if (const std::string& type = scenario.plan.estimate.type; type != kExternal)
    estimator.plan.stands_in_for = type;
  scenario.plan.estimate = std::move(estimator.plan);
  scenario.parameters = std::move(estimator.parameters);
  scenario.commands = read_commands(root.at("plant"), scenario.plan.estimate.outputs);
}

}  // namespace hil
