#include "tests/hil/bench.hpp"

namespace hil::test {
namespace {

using namespace testing;

class Outputs : public Test {
 protected:
  Outputs() {
    folder_.write("s.json", shipped("three-sensors", {"duration_s=2", "checks=[]"}).json);
  }

  Finished shell(const std::string& command) const { return run_shell(folder_.path(), command); }

  static constexpr const char* kMistuned = " --set 'estimator.Q=[[0.05,0],[0,0.05]]'";
  ScratchFolder folder_;
};

TEST_F(Outputs, AreWrittenThroughALinkAndAFifo) {
  const Finished run = shell(
      "mkfifo pipe && echo old >kept && ln -s kept link && ln -s new dangling && "
      "{ timeout 60 cat pipe >heard & } && hil test s.json --junit pipe && wait && "
      "hil test s.json --junit link && hil design s.json --plot dangling");
  ASSERT_EQ(run.status, 0) << run.err;
  EXPECT_TRUE(is_fifo(folder_ / "pipe") && is_symlink(folder_ / "link") &&
              is_symlink(folder_ / "dangling"));
  for (const char* name : {"heard", "kept"})
    EXPECT_THAT(text_of(folder_ / name),
                AllOf(HasSubstr(R"(errors="0")"), Not(HasSubstr("did not finish"))));
  EXPECT_THAT(text_of(folder_ / "new"), HasSubstr("<html"));
}

TEST_F(Outputs, ThatAreStandardOutputKeepWhatElseIsPrintedThere) {
  ASSERT_EQ(shell("echo first >log && ln -s log link && hil test s.json --junit link >>log").status,
            0);
  EXPECT_THAT(text_of(folder_ / "log"),
              AllOf(StartsWith("first\n<?xml"), EndsWith("PASS: 1 of 1 passed\n")));
}

TEST_F(Outputs, LeaveNoGreenJunitFileOfAnEarlierSuite) {
  for (const auto& [options, words] :
       {std::pair("--setup false", "`false`"), std::pair("--filter none", "the filters"),
        std::pair("--setup 'kill -KILL $(cat id)'", "did not finish")}) {
    ASSERT_EQ(shell("hil test s.json --junit junit.xml").status, 0);
    EXPECT_NE(
        shell(std::string("echo $$ >id; exec hil test s.json --junit junit.xml ") + options).status,
        0);
    EXPECT_THAT(text_of(folder_ / "junit.xml"),
                AllOf(HasSubstr(R"(errors="1")"), HasSubstr(words)));
  }
}

TEST_F(Outputs, ThatStandardOutputRefusesAreAFailure) {
  for (const std::string command : {"run s.json", "test s.json", "design s.json", "--version"}) {
    const Finished run = shell("hil " + command + " 1<s.json");
    EXPECT_THAT(run, FieldsAre(3, "", Not(IsEmpty()))) << command;
  }
}

TEST_F(Outputs, OfARunReplaceItsOwnBaselineOnlyIfItPasses) {
  ASSERT_EQ(shell("hil run s.json --out base").status, 0);
  const std::string baseline = text_of(folder_ / "base/summary.json");
  const std::string again = "hil run s.json --baseline ./base/summary.json --out base --overwrite";
  for (int time = 0; time < 2; ++time)
    EXPECT_THAT(shell(again + kMistuned),
                FieldsAre(1, HasSubstr("Recorded in base/candidate"), ""));
  EXPECT_EQ(text_of(folder_ / "base/summary.json"), baseline);
  EXPECT_THAT(text_of(folder_ / "base/candidate/summary.json"),
              HasSubstr("worse than the baseline"));

  EXPECT_THAT(shell(again), FieldsAre(0, HasSubstr("Recorded in base\n"), ""));
  EXPECT_THAT(text_of(folder_ / "base/summary.json"), HasSubstr(R"("baseline")"));
  EXPECT_FALSE(exists(folder_ / "base/candidate"));
}

TEST_F(Outputs, OfASuiteDoTheSame) {
  ASSERT_EQ(shell("hil test s.json --out base").status, 0);
  for (int time = 0; time < 2; ++time)
    EXPECT_EQ(
        shell(std::string("hil test s.json --baseline base --out base --overwrite") + kMistuned)
            .status,
        1);
  EXPECT_THAT(text_of(folder_ / "base/suite.json"), HasSubstr("s/candidate"));
}

TEST_F(Outputs, WarnOfAToleranceThatMatchesNoMetric) {
  const std::string tolerances =
      R"( s.json --set 'tolerances=[{"metric":"memory.*","ignore":true},{"metric":"accuracy.a1.rsme","relative":1}]')";
  for (const std::string command : {"hil run", "hil test"}) {
    EXPECT_THAT(
        shell(command + tolerances),
        FieldsAre(0, _,
                  "hil: warning: s.json: tolerances.1.metric: \"accuracy.a1.rsme\" matches no "
                  "metric, so it has no effect. The nearest is \"accuracy.a1.rmse\"\n"));
  }
}

}  // namespace
}  // namespace hil::test
