#include "hil/plan/fingerprint.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <nlohmann/json.hpp>

#include "hil/json/node.hpp"
#include "hil/text/checksum.hpp"

namespace hil {
namespace {

std::string canonical(const Json& value) {
  if (value.is_number_float() && std::abs(value.get<double>()) < 1e15)
    return fmt::to_string(value.get<double>());
  if (value.is_primitive()) return value.dump(-1, ' ', true, Json::error_handler_t::replace);
  std::vector<std::string> parts;
  for (const auto& [key, part] : value.items()) {
    if (part.is_null()) continue;
    // These are the times that the run itself gave to a fault that reacts.
    if (key == "episodes_s" && value.value("when", Json()).is_string()) continue;
    const bool is_path = key == "file" && part.is_string();
    parts.push_back(key + ':' +
                    canonical(is_path
                                  ? Json(std::filesystem::path(part.get<std::string>()).filename())
                                  : part));
  }
  if (value.is_object()) std::ranges::sort(parts);
  return fmt::format("({})", fmt::join(parts, ","));
}

}  // namespace

Fingerprint fingerprint_of(const Json& scenario) {
  Fingerprint fingerprint;
  for (const char* key :
       {"rate_hz", "duration_s", "seed", "deadline_us", "plant", "sensors", "faults", "score",
        "link", "estimator", "compare", "signals", "tables", "uptime_s"}) {
    Json part = scenario.contains(key) ? scenario[key] : Json();
    // It changes what is accepted of the scores, and not the scores.
    if (part.is_object()) part.erase("min_coverage");
    if (!part.empty()) fingerprint[key] = fmt::format("{:08x}", checksum(canonical(part)));
  }
  const Json requirements = scenario.value("requirements", Json::array());
  for (std::size_t i = 0; requirements.is_array() && i < requirements.size(); ++i) {
    Json requirement = requirements[i];
    if (!requirement.is_object()) continue;
    const Json id = requirement.value("id", Json());
    requirement.erase("text");
    fingerprint["requirements." + (id.is_string() ? id.get<std::string>() : std::to_string(i))] =
        fmt::format("{:08x}", checksum(canonical(requirement)));
  }
  return fingerprint;
}

std::vector<std::string> differences_from(const Baseline& baseline, const Plan& plan) {
  std::vector<std::string> keys;
  if (baseline.fingerprint.empty()) {
    // An older summary tells only these two.
    for (const auto& [name, value] : baseline.metrics) {
      if (name == "seed" && value != static_cast<double>(plan.seed)) keys.emplace_back("seed");
      if (name == "samples.planned" && value != static_cast<double>(plan.samples))
        keys.emplace_back("duration_s");
    }
    return keys;
  }
  Fingerprint differing;
  std::ranges::set_symmetric_difference(baseline.fingerprint, plan.fingerprint,
                                        std::inserter(differing, differing.end()));
  for (const auto& [key, checksum] : differing) keys.push_back(key);
  return keys;
}

void note_change_of_scenario(Plan& plan, std::string_view scenario) {
  auto fmu = plan.fingerprint.extract("fmu");  // The text does not tell of it.
  const Json document = parse_json(scenario, "scenario.json");
  const std::vector<Node> faults = Node(document, "scenario.json").elements_at("faults");
  for (std::size_t i = 0; i < std::min(faults.size(), plan.fault_kinds.size()); ++i) {
    if (const auto cancelled = faults[i].find("cancelled"))
      plan.fault_kinds[i].is_cancelled = cancelled->boolean();
  }
  const Fingerprint before = std::exchange(plan.fingerprint, fingerprint_of(document));
  const bool has_other_faults = before != plan.fingerprint;
  plan.fingerprint.insert(std::move(fmu));
  if (has_other_faults && plan.baseline && !index_of(plan.baseline->differences, "faults"))
    plan.baseline->differences.emplace_back("faults");
}

}  // namespace hil
