#include <nlohmann/json.hpp>

#include "hil/error.hpp"
#include "hil/json/json.hpp"
#include "tests/hil/bench.hpp"
#include "tests/support/errors.hpp"

namespace hil::test {
namespace {

using namespace testing;

class ScenarioFile : public Test {
 protected:
  std::string refusal(std::string_view text) const {
    return message_of<InputError>([&] { load_scenario(folder_.write("s.json", text)); });
  }

  ScratchFolder folder_;
};

TEST_F(ScenarioFile, AsEditorsSaveItGivesTheSameRun) {
  folder_.write("clean.json", R"({"rate_hz": 100, "duration_s": 1,
    "plant": {"type": "discrete", "states": ["höhe ü", "v"], "A": [[0.5, 0], [0, 0.5]], "Q": [[1, 0], [0, 2]], "x0": [[1], [2]]},
    "sensors": [{"name": "baro é", "C": [[1, 1]], "R": [[3]]}], "estimator": {"type": "kalman"}})");
  folder_.write("typed.json", R"(// Höhe
    {"rate_hz": 1e2, "duration_s": 1.0, /* Short. */
    "plant": {"type": "discrete", "states": ["höhe ü", "v"], "A": [[0.5, 0], [0, 0.5]], "Q": [1, 2], "x0": [1, 2]},
    "sensors": [{"name": "baro é", "C": [1, 1], "R": 3}], "estimator": {"type": "kalman"}})");
  const Outcome clean = run_on(load_scenario(folder_ / "clean.json"));
  for (const std::string saver :
       {"cat", "sed 's/$/\\r/'", R"(sed '1s/^/\xEF\xBB\xBF/')", "iconv -f UTF-8 -t UTF-16",
        "iconv -f UTF-8 -t UTF-16BE", "iconv -f UTF-8 -t UTF-16LE", "iconv -f UTF-8 -t UTF-32"}) {
    run_shell(folder_.path(),
              "mkdir -p 'my café' && " + saver + " <typed.json >'my café/é 1.json'");
    const Outcome saved = run_on(load_scenario(folder_ / "my café/é 1.json"));
    EXPECT_TRUE(saved.estimates() == clean.estimates()) << saver;
    EXPECT_EQ(saved["accuracy.höhe ü.rmse"], clean["accuracy.höhe ü.rmse"]);
  }
  EXPECT_THAT(refusal("{\n\"name\": \"caf\xE9\"}"),
              EndsWith("s.json: line 2: this is not UTF-8. Save the file as UTF-8"));
}

TEST_F(ScenarioFile, ExtendsAnotherAndKeepsItsPaths) {
  std::filesystem::create_directory(folder_ / "base");
  folder_.write("base/log.csv", "t,x\n0,1\n1,2\n2,3\n");
  folder_.write(
      "base/replay.json",
      R"({"name": "base", "plant": {"type": "replay", "file": "log.csv", "time": "t", "truth": {"x": "x"}},
    "sensors": [{"name": "y", "columns": "x"}], "estimator": {"type": "kalman", "A": 1, "Q": 1, "C": 1, "R": 1, "gate": 0.9},
    "score": {"from_s": 1, "to_s": 5}, "checks": [{"metric": "a", "max": 1}, {"metric": "b", "max": 1}]})");
  folder_.write(
      "middle.json",
      R"({"extends": "base/replay.json", "seed": 7, "score": {"from_s": null}, "checks": [{"metric": "c", "min": 0}]})");
  const Scenario scenario = load_scenario(folder_.write(
      "top.json",
      R"({"$schema": "any", "extends": "middle.json", "estimator": {"type": "external"}})"));
  EXPECT_EQ(scenario.plan.name, "top");
  EXPECT_EQ(scenario.plan.seed, 7);
  EXPECT_EQ(scenario.plan.samples, 3);
  EXPECT_THAT(std::pair(scenario.plan.score_from_s, scenario.plan.score_to_s), Pair(0, 5));
  EXPECT_THAT(scenario.plan.checks, ElementsAre(Field(&Check::metric, "c")));
  EXPECT_EQ(parse_scenario(scenario.json, "/elsewhere/scenario.json").json, scenario.json);

  EXPECT_THAT(refusal(R"({"extends": "s.json"})"), HasSubstr("in a circle"));
  EXPECT_THAT(refusal(R"({"extends": "absent.json"})"),
              HasSubstr("s.json: extends: there is no file"));
}

TEST_F(ScenarioFile, PastALimitIsRefused) {
  EXPECT_THAT(refusal(std::string(17 << 20, ' ')), EndsWith("the file is over 16 MiB"));
  EXPECT_THAT(refusal(std::string(100'000, '[')), EndsWith("the nesting is more than 32 deep"));
  Json wide = Json::parse(kStillScenario);
  wide["plant"].erase("states");
  wide["plant"]["A"] = std::vector(256, std::vector(256, 0));
  EXPECT_THAT(refusal(wide.dump()), HasSubstr("255"));
}

}  // namespace
}  // namespace hil::test
