#include "hil/recording/metadata.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "hil/json/node.hpp"
#include "hil/plan/outline_json.hpp"
#include "hil/recording/channel_json.hpp"
#include "hil/scenario/checks.hpp"
#include "hil/scenario/conventions.hpp"
#include "hil/scenario/names.hpp"
#include "hil/scoring/crash_json.hpp"
#include "hil/scoring/energy.hpp"
#include "hil/scoring/traceability.hpp"

namespace hil {
namespace {

struct EndingName {
  std::string_view name;
  Ending::Kind kind;
};

constexpr std::array kEndingNames{
    EndingName{"complete", Ending::Kind::kComplete},
    EndingName{"interrupted", Ending::Kind::kInterrupted},
    EndingName{"bad_input", Ending::Kind::kBadInput},
    EndingName{"broken", Ending::Kind::kBroken},
    EndingName{"lost_control", Ending::Kind::kLostControl},
};

constexpr std::array kEnergyMatrices{
    std::pair("A", &EnergyModel::A),
    std::pair("B", &EnergyModel::B),
    std::pair("C", &EnergyModel::C),
    std::pair("L", &EnergyModel::L),
    std::pair("x0", &EnergyModel::x0),
    std::pair("initial_weight", &EnergyModel::initial_weight),
    std::pair("process_weight", &EnergyModel::process_weight),
    std::pair("sensor_weight", &EnergyModel::sensor_weight),
};

template <typename AnEnding, typename Visit>
void for_each_count(AnEnding& ending, const Visit& visit) {
  visit("resent", ending.mishaps.resent);
  visit("corrupt_frames", ending.mishaps.corrupt_frames);
  visit("foreign_frames", ending.mishaps.foreign_frames);
  visit("overflown_octets", ending.mishaps.overflown_octets);
  visit("resets", ending.mishaps.resets);
  visit("reconnections", ending.mishaps.reconnections);
  visit("lost_nodes", ending.mishaps.lost_nodes);
  visit("flash_bytes", ending.footprint.flash_bytes);
  visit("ram_bytes", ending.footprint.ram_bytes);
  visit("stack_bytes", ending.footprint.stack_bytes);
}

using hil::json_of;

Json json_of(const EnergyModel& model) {
  Json json{{"gamma", model.gamma}, {"error_weight", model.error_weight}};
  for (const auto& [name, matrix] : kEnergyMatrices) json[name] = model.*matrix;
  return json;
}

Json json_of(const EstimatePlan& estimate) {
  Json json{{"name", estimate.name}, {"type", estimate.type}, {"outputs", estimate.outputs}};
  for (const auto& [name, weights] : estimate.combinations) {
    json["combinations"].push_back({{"name", name}, {"weights", weights}});
  }
  if (estimate.tolerance) json["tolerance"] = *estimate.tolerance;
  if (estimate.energy) json["energy"] = json_of(*estimate.energy);
  if (estimate.rate_hz) json["rate_hz"] = *estimate.rate_hz;
  if (!estimate.delays_s.empty()) json["delays_s"] = estimate.delays_s;
  if (estimate.starts_in_its_own_time) json["starts_in_its_own_time"] = true;
  if (estimate.has_fixed_conventions) json["has_fixed_conventions"] = true;
  if (!estimate.stands_in_for.empty()) json["stands_in_for"] = estimate.stands_in_for;
  if (!estimate.flipped.empty()) json["flipped"] = estimate.flipped;
  if (!estimate.units_in_messages.empty()) json["units_in_messages"] = estimate.units_in_messages;
  if (const std::optional<sim::Frames>& frames = estimate.sensor_frames)
    json["sensor_frames"] = {{"world_frame", names_of(frames->world).name},
                             {"body_frame", names_of(frames->body).name}};
  json["channels"] = json_of(estimate.channels);
  json["conventions"] = json_of(estimate.conventions);
  return json;
}

Json json_of(const FaultKind& kind) {
  Json json{{"may_lose_samples", kind.may_lose_samples}};
  if (kind.only_delays) json["only_delays"] = true;
  if (kind.resets_target) json["resets_target"] = true;
  if (kind.is_cancelled) json["is_cancelled"] = true;
  if (kind.sensor) json["sensor"] = *kind.sensor;
  return json;
}

bool is_set(const Node& object, std::string_view key) {
  return object.find(key) && object.at(key).boolean();
}

FaultKind read_fault_kind(const Node& node) {
  FaultKind kind{node.at("may_lose_samples").boolean(),
                 {},
                 is_set(node, "only_delays"),
                 is_set(node, "resets_target"),
                 is_set(node, "is_cancelled")};
  if (const auto sensor = node.find("sensor"))
    kind.sensor = static_cast<std::size_t>(sensor->within(0, 31));
  return kind;
}

Json json_of(const Check& check) {
  Json json{{"metric", check.metric}};
  if (check.min) json["min"] = *check.min;
  if (check.max) json["max"] = *check.max;
  return json;
}

Json json_of(const Requirement& requirement) {
  Json json{{"require", requirement.require}};
  add_label(requirement.label, json);
  if (requirement.form == Requirement::Form::kAlone) return json;
  json[requirement.trigger_key()] = requirement.trigger;
  json["within_s"] = requirement.within_s;
  if (requirement.form == Requirement::Form::kWhen) json["for_s"] = requirement.for_s;
  return json;
}

std::vector<std::string> read_texts(const Node& list, std::size_t most) {
  std::vector<std::string> texts;
  for (const Node& element : list.elements()) texts.push_back(element.text());
  if (texts.size() > most) list.fail("the list is too long");
  return texts;
}

std::map<std::string, std::string> read_texts_by_name(const std::optional<Node>& object) {
  std::map<std::string, std::string> texts;
  if (!object) return texts;
  for (const auto& [name, text] : object->members()) texts[name] = text.text();
  return texts;
}

Json json_of(const Baseline& baseline) {
  Json json{{"file", baseline.file},
            {"target", baseline.target},
            {"differences", baseline.differences},
            {"metrics", Json::object()}};
  for (const auto& [name, value] : baseline.metrics) json["metrics"][name] = value;
  write_outline(baseline.outline, json);
  return json;
}

Baseline read_recorded_baseline(const Node& node) {
  Baseline baseline{node.at("file").text(),
                    node.at("target").text(),
                    {},
                    {},
                    read_texts(node.at("differences"), kMostChannels),
                    read_outline(node)};
  for (const auto& [name, value] : node.at("metrics").members())
    baseline.metrics.emplace_back(name, value.number());
  return baseline;
}

ReplayFindings read_replay_findings(const Node& node) {
  ReplayFindings findings;
  for (const auto& [name, count] : node.at("repairs").members())
    findings.repairs[name] = count.whole();
  for (const Node& note : node.elements_at("notes")) findings.notes.push_back(note.text());
  return findings;
}

EstimatePlan read_estimate_plan(const Node& node, const Plan& plan) {
  EstimatePlan estimate{node.at("name").text(), node.at("type").text(),
                        node.elements_at("outputs").empty() ? std::vector<std::string>()
                                                            : read_names(node.at("outputs"))};
  for (const Node& combination : node.elements_at("combinations")) {
    estimate.combinations.push_back(
        {combination.at("name").text(), combination.at("weights").numbers()});
    if (estimate.combinations.back().weights.size() > plan.truth.size()) {
      combination.fail("it has more weights than there are states");
    }
  }
  if (const auto tolerance = node.find("tolerance")) estimate.tolerance = tolerance->number();
  if (const auto rate = node.find("rate_hz"))
    estimate.rate_hz = rate->within(plan.rate_hz / 1e6, 2 * plan.rate_hz);
  if (const auto delays = node.find("delays_s")) {
    for (const auto& [sensor, delay] : delays->members())
      estimate.delays_s[sensor] = delay.number();
  }
  estimate.starts_in_its_own_time = node.find("starts_in_its_own_time").has_value();
  estimate.has_fixed_conventions = node.find("has_fixed_conventions").has_value();
  if (const auto type = node.find("stands_in_for")) estimate.stands_in_for = type->text();
  for (const Node& name : node.elements_at("flipped")) estimate.flipped.push_back(name.text());
  for (const Node& name : node.elements_at("units_in_messages"))
    estimate.units_in_messages.push_back(name.text());
  if (const auto frames = node.find("sensor_frames")) estimate.sensor_frames = read_frames(*frames);
  estimate.channels = read_recorded_channels(node, "channels");
  if (const auto conventions = node.find("conventions"))
    estimate.conventions = read_recorded_conventions(*conventions);
  if (const auto energy = node.find("energy")) {
    EnergyModel& model = estimate.energy.emplace();
    model.gamma = energy->at("gamma").positive();
    model.error_weight = energy->at("error_weight").positive();
    for (const auto& [name, matrix] : kEnergyMatrices) model.*matrix = energy->at(name).numbers();
    if (!EnergyScore::fits(model, estimate, plan)) energy->fail("its sizes do not fit the plan");
  }
  return estimate;
}

}  // namespace

std::string to_json(const Plan& plan) {
  Json json{{"version", kRecordingVersion},
            {"name", plan.name},
            {"seed", plan.seed},
            {"mode", name_of(plan.mode)},
            {"target", plan.target},
            {"rate_hz", plan.rate_hz},
            {"samples", plan.samples},
            {"deadline_us", plan.deadline_us},
            {"truth", plan.truth},
            {"inputs", plan.inputs},
            {"faults", plan.faults},
            {"estimate", json_of(plan.estimate)},
            {"score", {{"from_s", plan.score_from_s}, {"to_s", plan.score_to_s}}}};
  if (plan.instructions_per_us > 0) json["instructions_per_us"] = plan.instructions_per_us;
  json["shares_host"] = plan.shares_host;
  json["arguments"] = plan.arguments;
  json["fingerprint"] = plan.fingerprint;
  for (const auto& [metric, relative, absolute, is_ignored, higher_is_better] : plan.tolerances) {
    json["tolerances"].push_back({{"metric", metric},
                                  {"relative", relative},
                                  {"absolute", absolute},
                                  {"ignore", is_ignored},
                                  {"higher_is_better", higher_is_better}});
  }
  if (plan.baseline) json["baseline"] = json_of(*plan.baseline);
  if (plan.is_closed_loop) json["is_closed_loop"] = true;
  for (const FaultKind& kind : plan.fault_kinds) json["fault_kinds"].push_back(json_of(kind));
  for (const auto& [name, band] : plan.recovery_bands) json["score"]["recovery_band"][name] = band;
  for (const auto& [name, share] : plan.min_coverage) json["score"]["min_coverage"][name] = share;
  for (const auto& [name, text] : plan.measures) json["score"]["measures"][name] = text;
  if (plan.flag_hold_s != Plan().flag_hold_s) json["score"]["flag_hold_s"] = plan.flag_hold_s;
  for (const auto& [name, size] : plan.sensors) {
    json["sensors"].push_back({{"name", name}, {"size", size}});
  }
  json["sensor_channels"] = json_of(plan.sensor_channels);
  if (plan.replay)
    json["replay"] = {{"repairs", plan.replay->repairs}, {"notes", plan.replay->notes}};
  for (const EstimatePlan& estimate : plan.compare) json["compare"].push_back(json_of(estimate));
  for (const Check& check : plan.checks) json["checks"].push_back(json_of(check));
  for (const auto& [place, label] : plan.check_labels) {
    if (place < plan.checks.size()) add_label(label, json["checks"][place]);
  }
  for (const Requirement& requirement : plan.requirements)
    json["requirements"].push_back(json_of(requirement));
  return pretty(json);
}

std::uint64_t recording_version(std::string_view plan, const std::string& source) {
  const Json json = parse_json(plan, source);
  const Node root(json, source);
  const std::uint64_t version = root.at("version").whole();
  if (version < 1 || version > kRecordingVersion) {
    root.fail(fmt::format("the recording is of version {}, and this release of hil reads 1 to {}",
                          version, kRecordingVersion));
  }
  return version;
}

Plan plan_from_json(std::string_view text, const std::string& source) {
  recording_version(text, source);
  const Json json = parse_json(text, source);
  const Node root(json, source);
  Plan plan;
  plan.name = root.at("name").text();
  plan.seed = root.at("seed").whole();
  plan.mode =
      root.at("mode").text() == name_of(Mode::kRealtime) ? Mode::kRealtime : Mode::kLockstep;
  plan.target = root.at("target").text();
  plan.rate_hz = root.at("rate_hz").positive();
  plan.samples = root.at("samples").whole();
  plan.deadline_us = root.at("deadline_us").not_negative();
  plan.instructions_per_us = root.number_or("instructions_per_us", 0);
  plan.truth = read_texts(root.at("truth"), 2 * kMostChannels);
  plan.inputs = read_texts(root.at("inputs"), kMostChannels);
  plan.faults =
      read_texts(root.at("faults"), std::numeric_limits<decltype(Record::faults)>::digits);
  for (const Node& sensor : root.elements_at("sensors")) {
    if (plan.sensors.size() == std::numeric_limits<decltype(links::Sample::present)>::digits) {
      sensor.fail("there are too many sensors");
    }
    plan.sensors.push_back({sensor.at("name").text(),
                            static_cast<std::size_t>(sensor.at("size").within(1, kMostChannels))});
  }
  for (const Node& kind : root.elements_at("fault_kinds"))
    plan.fault_kinds.push_back(read_fault_kind(kind));
  if (plan.fault_kinds.size() > plan.faults.size())
    root.fail_at("fault_kinds", "the list is too long");
  plan.is_closed_loop = is_set(root, "is_closed_loop");
  plan.shares_host = is_set(root, "shares_host");
  if (const auto arguments = root.find("arguments")) plan.arguments = arguments->text();
  plan.fingerprint = read_texts_by_name(root.find("fingerprint"));
  if (const auto baseline = root.find("baseline"))
    plan.baseline = read_recorded_baseline(*baseline);
  plan.sensor_channels = read_recorded_channels(root, "sensor_channels");
  if (const auto replay = root.find("replay")) plan.replay = read_replay_findings(*replay);
  plan.estimate = read_estimate_plan(root.at("estimate"), plan);
  for (const Node& estimate : root.elements_at("compare")) {
    plan.compare.push_back(read_estimate_plan(estimate, plan));
  }
  read_scoring(root, plan);
  return plan;
}

std::string to_json(const InjectedFault& fault) {
  Json json = json_of(fault.kind);
  json["name"] = fault.name;
  return pretty(json);
}

InjectedFault injected_fault_from_json(std::string_view text, const std::string& source) {
  const Json json = parse_json(text, source);
  const Node root(json, source);
  return {root.at("name").text(), read_fault_kind(root)};
}

std::string to_json(const links::Firmware& firmware) {
  return pretty({{"name", firmware.name}, {"build", firmware.build}});
}

links::Firmware firmware_from_json(std::string_view text, const std::string& source) {
  const Json json = parse_json(text, source);
  const Node root(json, source);
  return {root.at("name").text(), root.at("build").text()};
}

std::string to_json(const Ending& ending) {
  Json json{{"kind", std::ranges::find(kEndingNames, ending.kind, &EndingName::kind)->name},
            {"reason", ending.reason}};
  for_each_count(ending, [&](const char* name, std::uint64_t count) { json[name] = count; });
  if (!ending.scheduling.empty()) json["scheduling"] = ending.scheduling;
  if (!ending.caveats.notes.empty()) json["notes"] = ending.caveats.notes;
  if (ending.caveats.lacks_round_trips) json["lacks_round_trips"] = true;
  if (!ending.caveats.figures.empty()) json["figures"] = ending.caveats.figures;
  if (ending.crash) json["crash"] = json_of(*ending.crash);
  if (!ending.profile.empty()) json["profile"] = ending.profile;
  return pretty(json);
}

Ending ending_from_json(std::string_view text, const std::string& source) {
  const Json json = parse_json(text, source);
  const Node root(json, source);
  Ending ending{root.at("kind").entry_of(kEndingNames).kind, root.at("reason").text()};
  for_each_count(ending, [&](const char* name, std::uint64_t& count) {
    if (const auto node = root.find(name)) count = node->whole();
  });
  ending.scheduling = read_texts_by_name(root.find("scheduling"));
  for (const Node& note : root.elements_at("notes")) ending.caveats.notes.push_back(note.text());
  ending.caveats.lacks_round_trips = root.find("lacks_round_trips").has_value();
  for (const auto& [key, numbers] :
       {std::pair("figures", &ending.caveats.figures), std::pair("profile", &ending.profile)}) {
    if (!root.find(key)) continue;
    for (const auto& [name, value] : root.at(key).members()) (*numbers)[name] = value.number();
  }
  if (const auto crash = root.find("crash")) ending.crash = read_crash(*crash);
  return ending;
}

}  // namespace hil
