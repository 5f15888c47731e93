#include <fmt/format.h>

#include "estimator/models/functions.hpp"
#include "hil/error.hpp"
#include "tests/hil/nonlinear_filters/generated_code.hpp"
#include "tests/hil/nonlinear_filters/rover.hpp"
#include "tests/support/errors.hpp"

namespace hil::test {
namespace {

using namespace testing;

void expect_code_to_match_the_library(const Scenario& scenario, const CodegenOptions& options = {},
                                      double tolerance = 1e-11) {
  SCOPED_TRACE(scenario.json);
  const Outcome library = run_on(scenario);
  const Outcome code = run_as_generated_code(scenario, options);
  ASSERT_LT(disagreement(code, library), tolerance) << code.summary.reason;
  EXPECT_EQ(health_of(code), health_of(library));
  EXPECT_NEAR(code["consistency.nees"] / library["consistency.nees"], 1, 1e4 * tolerance);
}

TEST(GeneratedExtendedFilter, MatchesTheLibraryInEitherFormAndPrecision) {
  const Scenario scenario = rover({"link.values=binary64"});
  expect_code_to_match_the_library(scenario);
  expect_code_to_match_the_library(scenario, {.form = codegen::Form::kPlain});
  expect_code_to_match_the_library(scenario, {.precision = codegen::Precision::kFloat}, 1e-5);
}

TEST(GeneratedExtendedFilter, MatchesTheLibraryForEachKindOfStep) {
  for (Settings settings : std::vector<Settings>{
           {"estimator.substeps=1"},
           {"estimator.substeps=3", "estimator.Q=0.01"},
           {"estimator.Q=0"},
           {"estimator.Q=0.01", R"-(estimator.next={"x": "x + dt*speed*cos(heading)",
              "y": "y + dt*speed*sin(heading)", "heading": "heading + dt*speed*steering",
              "speed": "t > 20 && t < 21 ? sqrt(-speed) : speed"})-"}}) {
    settings.emplace_back("link.values=binary64");
    expect_code_to_match_the_library(rover(settings));
  }
}

TEST(GeneratedExtendedFilter, FollowsAReplaysUnevenSteps) {
  const ScratchFolder folder;
  expect_code_to_match_the_library(uneven_replay(folder));
}

TEST(GeneratedExtendedFilter, CanCallEveryFunction) {
  std::string sum = "x";
  for (const models::Function& function : models::all_functions()) {
    const char* argument = function.name == "acosh" ? "2 + x^2" : "0.4 + sin(x)/4";
    sum += fmt::format(" + 1e-3*{}({}{})", function.name, argument,
                       function.arguments == 2 ? ", -2 - x^2" : "");
  }
  const ScratchFolder folder;
  expect_code_to_match_the_library(
      uneven_replay(folder, {"estimator.reads=" + sum, "estimator.R=1e-6"}));
}

TEST(GeneratedExtendedFilter, SharesSubexpressionsAndDropsStructuralZeros) {
  const std::string code = generate_sources(parse_scenario(R"-({"rate_hz": 10, "duration_s": 1,
    "plant": {"type": "equations", "states": ["a", "b"], "constants": {"k": 3}, "Q": 1,
              "next": {"a": "sin(a)^2 + cos(a)", "b": "k*k*b"}},
    "sensors": [{"name": "y", "reads": "a", "R": 1}], "estimator": {"type": "extended_kalman"}})-",
                                                           "apart.json"))["estimator.c"];
  EXPECT_EQ(code.find("sin("), code.rfind("sin("));
  EXPECT_EQ(code.find("cos("), code.rfind("cos("));
  EXPECT_THAT(code, AllOf(HasSubstr("cos("), HasSubstr("9.0 * f->x[1]"), Not(HasSubstr("u_a_b"))));
}

TEST(GeneratedExtendedFilter, HasNoUnscentedTwin) {
  EXPECT_THAT(
      message_of<InputError>([] { generate_sources(rover({"estimator.type=unscented_kalman"})); }),
      HasSubstr(R"(no code is generated for "unscented_kalman". Use "extended_kalman")"));
}

}  // namespace
}  // namespace hil::test
