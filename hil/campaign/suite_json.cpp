#include <nlohmann/json.hpp>

#include "hil/campaign/suite.hpp"
#include "hil/json/json.hpp"
#include "hil/run/run_folder.hpp"
#include "hil/scoring/traceability.hpp"

namespace hil {
namespace {

/// One id of the test plan, with its result in each test that has it.
using Trace = std::vector<std::pair<const TestResult*, TracedResult>>;

Json json_of(const std::optional<links::Firmware>& firmware) {
  return firmware ? Json{{"name", firmware->name}, {"build", firmware->build}} : Json();
}

int badness_of(Verdict verdict) {
  constexpr std::array kOrder{Verdict::kPass, Verdict::kInconclusive, Verdict::kError,
                              Verdict::kFail};
  return static_cast<int>(std::ranges::find(kOrder, verdict) - kOrder.begin());
}

Json json_of(const Trace& trace) {
  Json json{{"id", trace.front().second.label.id}, {"text", ""}};
  Verdict verdict = Verdict::kPass;
  const Trace::value_type* worst = nullptr;
  Json exercised_by = Json::array();
  Json builds = Json::array();
  Json tests = Json::array();
  for (const auto& entry : trace) {
    const auto& [test, result] = entry;
    if (!result.label.text.empty()) json["text"] = result.label.text;
    if (badness_of(result.verdict) > badness_of(verdict)) verdict = result.verdict;
    tests.push_back({{"name", test->name},
                     {"verdict", name_of(result.verdict)},
                     {"margin", result.margin ? Json(*result.margin) : Json()},
                     {"finding", result.finding}});
    if (!result.margin) continue;
    exercised_by.push_back(test->name);
    if (worst == nullptr || result.margin < worst->second.margin) worst = &entry;
    const Json build = json_of(test->summary->firmware);
    if (!build.is_null() && std::find(builds.begin(), builds.end(), build) == builds.end())
      builds.push_back(build);
  }
  json["verdict"] = name_of(verdict);
  json["exercised_by"] = exercised_by;
  json["worst_margin"] = worst != nullptr ? Json(*worst->second.margin) : Json();
  if (worst != nullptr) {
    json["margin_unit"] = worst->second.margin_unit;
    json["worst_in"] = worst->first->name;
  }
  json["firmware"] = builds;
  json["tests"] = tests;
  return json;
}

Json requirements_of(const std::vector<TestResult>& results) {
  std::map<std::string, Trace> traces;
  for (const TestResult& test : results) {
    if (!test.summary) continue;
    for (const TracedResult& result : traced_results(*test.summary))
      traces[result.label.id].emplace_back(&test, result);
  }
  Json all = Json::array();
  for (const auto& [id, trace] : traces) all.push_back(json_of(trace));
  return all;
}

}  // namespace

std::string to_json(const std::vector<TestResult>& results) {
  Json json{{"version", 1},
            {"verdict", TestResult{{}, {}, status_of(results)}.verdict()},
            {"tests", Json::array()}};
  for (const TestResult& test : results) {
    json["tests"].push_back({{"name", test.name},
                             {"file", test.file},
                             {"verdict", test.verdict()},
                             {"reason", test.reason},
                             {"seconds", test.seconds},
                             {"has_run", test.summary.has_value()}});
    if (test.summary && test.summary->ending.crash)
      json["tests"].back()["crash"] = test.summary->ending.crash->kind;
    if (test.is_candidate)
      json["tests"].back()["folder"] = std::filesystem::path(test.name) / kCandidateFolder;
  }
  json["requirements"] = requirements_of(results);
  return pretty(json);
}

}  // namespace hil
