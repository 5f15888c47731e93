#include <fmt/format.h>

#include "estimator/codegen/c_text.hpp"
#include "hil/error.hpp"
#include "hil/firmware/filter_code.hpp"
#include "hil/firmware/generated_build.hpp"
#include "hil/firmware/sources.hpp"
#include "hil/text/checksum.hpp"
#include "hil/text/embedded.hpp"

namespace hil {
namespace {

using codegen::fill;
using codegen::Precision;

constexpr std::string_view kGapsGlue =
    R"(  /* A replay's rows may have gaps, which only their time stamps show. */
  const float by_time = (float)sample->elapsed_us * ${periods_per_us} + 0.5f;
  if (by_time > (float)periods + 1) periods = (unsigned long)by_time;
)";

constexpr std::string_view kPeriodGlue = R"(
  /* Stamps are whole microseconds, so even steps differ from the period by up to one. */
  const double elapsed_s = (double)sample->elapsed_us / 1e6;
  const double excess_s = elapsed_s - (double)periods * ${period_s};
  const bool is_uneven = periods > 0 && elapsed_s > 0 && (excess_s > 1.001e-6 || excess_s < -1.001e-6);
  filter.dt = (${name}_real)(is_uneven ? elapsed_s / (double)periods : ${period_s});
)";

constexpr std::string_view kClockGlue = R"(
/* The time of the last sample. Its stamp wraps at 2^32, and this does not. */
static int_least64_t time_us;
)";

constexpr std::string_view kTimeGlue = R"(
  time_us += (int_least32_t)(sample->time_us - (uint_least32_t)time_us);
  filter.t = (${name}_real)((double)time_us / 1e6 - (double)periods * (double)${dt});
)";

constexpr std::string_view kNisGlue = R"(
  answer->nis = (hil_real)filter.nis;
  answer->nis_degrees = (uint_least32_t)filter.nis_degrees;
  if (filter.nis_degrees != 0) answer->has |= HIL_HAS_NIS;
)";

constexpr std::string_view kCovarianceGlue = R"(
  ${name}_real P[HIL_TRIANGLE(HIL_MAX_COVARIANCE)];
  answer->covariance_rows = (uint_least32_t)${name}_covariance(&filter, P);
  if (answer->covariance_rows == 0) return;
  for (unsigned i = 0; i < sizeof P / sizeof P[0]; ++i) answer->covariance[i] = (hil_real)P[i];
  answer->has |= HIL_HAS_COVARIANCE;
)";

std::string seal_of(std::string_view text) {
  return fmt::format("/* hil codegen replaces this file, unless it has been edited: {:08x} */\n",
                     checksum(text));
}

const links::Parameter* find_sent(const Scenario& scenario, std::string_view name) {
  const auto found = std::ranges::find(scenario.parameters, name, &links::Parameter::name);
  return found == scenario.parameters.end() ? nullptr : &*found;
}

std::string list_channels(const Plan& plan) {
  std::string lines;
  const auto add = [&](std::string_view role, std::string_view name, std::size_t size) {
    lines += fmt::format("    {{{}, {}, {}}},\n", role, codegen::c_string(name), size);
  };
  for (const auto& [name, size] : plan.sensors) add("HIL_SENSOR", name, size);
  for (const std::string& name : plan.inputs) add("HIL_INPUT", name, 1);
  for (const std::string& name : plan.estimate.outputs)
    add("HIL_OUTPUT", plan.estimate.conventions.name_of(name), 1);
  return lines;
}

void add_glue(const Scenario& scenario, const codegen::Options& options, const codegen::Code& code,
              Sources& sources) {
  const Plan& plan = scenario.plan;
  const auto as_float = [](double value) { return codegen::c_number(value, Precision::kFloat); };
  const bool is_replay = find_sent(scenario, "period_s") != nullptr;
  const double tolerance = is_replay ? 0.01 : 1e-4;  // A replay's rate is measured.
  const bool sends_covariance = code.has_covariance && scenario.covariance;
  const std::string period_s = codegen::c_number(1 / plan.rate_hz, Precision::kDouble);
  const codegen::Fields timing{{"name", options.name},
                               {"period_s", period_s},
                               {"dt", code.has_period ? "filter.dt" : period_s}};
  sources["firmware.c"] =
      fill(embedded_file("hil/firmware/templates/firmware.c.in"),
           {{"name", options.name},
            {"channels", list_channels(plan)},
            {"lowest_hz", as_float(plan.rate_hz * (1 - tolerance))},
            {"highest_hz", as_float(plan.rate_hz * (1 + tolerance))},
            {"rate_hz", fmt::format("{:g}", plan.rate_hz)},
            {"gaps",
             is_replay ? fill(kGapsGlue, {{"periods_per_us", as_float(plan.rate_hz / 1e6)}}) : ""},
            {"period", code.has_period ? fill(kPeriodGlue, timing) : ""},
            {"clock", std::string(code.has_time ? kClockGlue : "")},
            {"clock_start", code.has_time ? "  time_us = 0;" : ""},
            {"time", code.has_time ? fill(kTimeGlue, timing) : ""},
            {"nis", std::string(code.has_nis ? kNisGlue : "")},
            {"covariance", sends_covariance ? fill(kCovarianceGlue, {{"name", options.name}}) : ""},
            {"title", codegen::c_string(plan.name.substr(0, 63))},
            {"build", generated_build(scenario)}});
  sources["hil_config.h"] =
      fill(embedded_file("hil/firmware/templates/hil_config.h.in"),
           {{"readings", std::to_string(plan.readings())},
            {"inputs", std::to_string(std::max<std::size_t>(plan.inputs.size(), 1))},
            {"outputs", std::to_string(plan.estimate.outputs.size())},
            {"covariance", std::to_string(sends_covariance ? plan.estimate.outputs.size() : 1)},
            {"bits", scenario.binary64 || options.precision == Precision::kDouble ? "64" : "32"}});
}

}  // namespace

void require_filter_name(const std::string& name) {
  if (!codegen::is_a_filter_name(name)) {
    throw InputError(fmt::format(
        R"(the name "{}" must be a C identifier in lower case, of at most 24 letters)", name));
  }
  if (name == "main" || name == "firmware" || name == "hil" || name.starts_with("hil_"))
    throw InputError(fmt::format(R"(the name "{}" is taken by another of the files)", name));
}

Sources generate_sources(const Scenario& scenario, const CodegenOptions& options) {
  const links::Parameter* stated = find_sent(scenario, "precision");
  const codegen::Options chosen{
      options.name,
      options.precision.value_or(stated != nullptr && stated->text == "float" ? Precision::kFloat
                                                                              : Precision::kDouble),
      options.form};
  require_filter_name(options.name);

  Sources sources = agent_sources();
  add_embedded("adapters/boards/stdio/", sources);
  try {
    const codegen::Code code = filter_code(scenario, chosen);
    sources[options.name + ".h"] = code.header;
    sources[options.name + ".c"] = code.source;
    add_glue(scenario, chosen, code, sources);
  } catch (const codegen::Refusal& refusal) {
    throw InputError(fmt::format("estimator: {}", refusal.what()));
  }
  for (auto& [name, text] : sources) text.insert(0, seal_of(text));
  return sources;
}

bool is_unedited(std::string_view text) {
  return text.starts_with(seal_of(text.substr(text.find('\n') + 1)));
}

}  // namespace hil
