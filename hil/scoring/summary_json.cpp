#include <cmath>

#include <nlohmann/json.hpp>

#include "hil/json/json.hpp"
#include "hil/plan/outline_json.hpp"
#include "hil/scoring/coverage.hpp"
#include "hil/scoring/crash_json.hpp"
#include "hil/scoring/summary.hpp"
#include "hil/scoring/traceability.hpp"

namespace hil {
namespace {

constexpr int kSummaryVersion = 1;

/// Counts are written as integers.
Json json_number(double value) {
  const bool is_whole = value == std::floor(value) && std::abs(value) < 0x1p53;
  return is_whole ? Json(static_cast<std::int64_t>(value)) : Json(value);
}

using hil::json_of;

Json json_of(const CheckResult& result, const Summary& summary) {
  Json json{{"metric", result.check.metric}};
  if (const Label* label = label_of(result, summary)) add_label(*label, json);
  if (const Requirement* requirement = requirement_of(result, summary)) {
    json["requirement"] = requirement->name();
    json["require"] = requirement->require;
  }
  if (result.check.min) json["min"] = json_number(*result.check.min);
  if (result.check.max) json["max"] = json_number(*result.check.max);
  json["value"] = result.value ? json_number(*result.value) : Json();
  json["passed"] = result.passed;
  if (summary.is_undecided(result)) json["undecided"] = true;
  if (!result.note.empty()) json["note"] = result.note;
  return json;
}

}  // namespace

std::string to_json(const Summary& summary) {
  Json json{{"version", kSummaryVersion}, {"verdict", name_of(summary.verdict)}};
  if (!summary.reason.empty()) json["reason"] = summary.reason;
  json["cut_short"] = summary.ending.kind != Ending::Kind::kComplete;
  if (summary.ending.crash) json["crash"] = json_of(*summary.ending.crash);
  json["name"] = summary.plan.name;
  json["seed"] = summary.plan.seed;
  json["mode"] = name_of(summary.plan.mode);
  json["target"] = summary.plan.target;
  if (summary.firmware) {
    json["firmware"] = {{"name", summary.firmware->name}, {"build", summary.firmware->build}};
  }
  for (const auto& [name, value] : summary.metrics) member_at(json, name) = json_number(value);
  for (const auto& [name, text] : summary.metrics.texts()) member_at(json, name) = text;
  json["left_out"] = left_out_of(summary.metrics);
  if (summary.plan.replay) json["replay"]["notes"] = summary.plan.replay->notes;
  if (const auto& notes = summary.ending.caveats.notes; !notes.empty())
    json["link"]["notes"] = notes;
  if (!summary.plan.fingerprint.empty()) json["fingerprint"] = summary.plan.fingerprint;
  if (const std::optional<Baseline>& baseline = summary.plan.baseline) {
    json["baseline"] = {{"file", baseline->file},
                        {"differences", baseline->differences},
                        {"worse", Json::array()},
                        {"better", Json::array()}};
    if (const auto note = note_on_baseline(summary.plan)) json["baseline"]["note"] = *note;
    for (const auto& [metric, before, now, allowed, is_worse] : summary.changes) {
      json["baseline"][is_worse ? "worse" : "better"].push_back({{"metric", metric},
                                                                 {"baseline", json_number(before)},
                                                                 {"value", json_number(now)},
                                                                 {"tolerance", allowed}});
    }
  }
  json["checks"] = Json::array();
  for (const CheckResult& result : summary.checks)
    json["checks"].push_back(json_of(result, summary));
  json["diagnosis"] = Json::array();
  for (const auto& [kind, message, set] : summary.diagnosis)
    json["diagnosis"].push_back({{"kind", kind}, {"message", message}, {"set", set}});
  write_outline(summary.outline, json);
  return pretty(json);
}

}  // namespace hil
