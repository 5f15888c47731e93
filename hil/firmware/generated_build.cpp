#include "hil/firmware/generated_build.hpp"

#include <fmt/format.h>

#include "hil/text/checksum.hpp"

namespace hil {
namespace {

constexpr std::string_view kGenerator = "hil codegen ";
constexpr std::size_t kChecksumDigits = 8;

std::string checksum_of_settings(const Scenario& scenario) {
  const auto found = scenario.plan.fingerprint.find("estimator");
  return fmt::format("{:08x}",
                     checksum(found == scenario.plan.fingerprint.end() ? "" : found->second));
}

/// Of few digits, so that another machine's rounding does not change it.
std::string checksum_of_design(const Scenario& scenario) {
  std::string text;
  for (const links::Parameter& parameter : scenario.parameters) {
    if (parameter.name == "precision" || parameter.name == "period_s") continue;
    text += parameter.name + parameter.text.value_or("");
    double largest = 0;
    for (const double value : parameter.values) largest = std::max(largest, std::abs(value));
    for (const double value : parameter.values)
      text += fmt::format(" {:.5g}", std::abs(value) < 1e-10 * largest ? 0 : value + 0.0);
  }
  return fmt::format("{:08x}", checksum(text));
}

}  // namespace

std::string generated_build(const Scenario& scenario) {
  return fmt::format("{}{} {}-{}", kGenerator, HIL_VERSION, checksum_of_settings(scenario),
                     checksum_of_design(scenario));
}

void note_stale_code(const Scenario& scenario, const links::Firmware& firmware,
                     links::Caveats& caveats) {
  std::string_view checksums = firmware.build;
  if (!checksums.starts_with(kGenerator) || scenario.plan.estimate.type == kExternal) return;
  checksums.remove_prefix(checksums.rfind(' ') + 1);
  if (checksums.size() != 2 * kChecksumDigits + 1 ||
      checksums.ends_with(checksum_of_design(scenario)))
    return;
  // To run a fixed filter on a changed plant is a fair test. To change a filter that is not run is
  // not.
  if (checksums.starts_with(checksum_of_settings(scenario))) {
    caveats.notes.emplace_back(
        "The image may be stale: its filter was generated for another plant or other sensors.");
  } else {
    caveats.figures[links::kImageIsStale] = 1;
  }
}

}  // namespace hil
