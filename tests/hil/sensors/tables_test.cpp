#include "tests/hil/sensors/simulated.hpp"

namespace hil::test {
namespace {

using namespace testing;

class TableOf : public Test {
 protected:
  static Settings settings(const std::string& table, const std::string& call) {
    return {"tables.f=" + table, R"(sensors=[{"name": "y", "R": 0, "reads": ")" + call + R"("}])"};
  }
  Series values(const std::string& table, const std::string& call) const {
    return readings_of(rising(settings(table, call), folder_ / "s.json")).front();
  }
  std::string refusal(const std::string& table, const std::string& call = "f(x)") const {
    return refusal_of_rising(settings(table, call), folder_ / "s.json");
  }
  std::string file(std::string_view text, const std::string& more = "") const {
    folder_.write("f.csv", text);
    return R"({"file": "f.csv")" + more + "}";
  }

  ScratchFolder folder_;
};

TEST_F(TableOf, OneArgumentComesFromAFileAsPeopleSaveIt) {
  const auto bent = follows([](double t) { return t < 0.5 ? 1 + 2 * t : 4 * t; });
  EXPECT_THAT(values(file("0,1\n0.5,2\n1,4\n"), "f(x)"), bent);
  EXPECT_THAT(values(file("\xEF\xBB\xBFsoc;volts\r\n1;4\r\n0,5;2\r\n0;1"), "f(x)"), bent);
  EXPECT_THAT(
      values(file("v,n,soc\n1,7,0\n2,7,0.5\n4,7,1\n", R"(, "columns": ["soc", 0])"), "f(x)"), bent);
}

// The table is |x − 0.5|·y + 10·y at its knots, which bilinear interpolation gives exactly.
TEST_F(TableOf, TwoArgumentsIsBilinearWithinAndBeyondItsKnots) {
  for (const auto& [text, is_file] : std::initializer_list<std::pair<const char*, bool>>{
           {R"({"x": [0.25, 0.5, 0.75], "y": [0, 2], "z": [[0, 20.5], [0, 20], [0, 20.5]]})",
            false},
           {"soc,0,2\n0.25,0,20.5\n0.5,0,20\n0.75,0,20.5\n", true},
           {",0,2\n0.25,0,20.5\n0.5,0,20\n0.75,0,20.5\n", true},
           {"x,y,z\n0.5,2,20\n0.25,0,0\n0.25,2,20.5\n0.5,0,0\n0.75,0,0\n0.75,2,20.5\n", true}}) {
    EXPECT_THAT(values(is_file ? file(text) : text, "f(x, 4*t - 1)"),
                follows([](double t) { return (std::abs(t - 0.5) + 10) * (4 * t - 1); }))
        << text;
  }
}

TEST_F(TableOf, TwoArgumentsServesAFilterAndItsGeneratedCode) {
  const std::string scenario = R"json({
    "rate_hz": 100, "duration_s": 1, "tables": {"f": {"x": [-9, 1, 9], "y": [0, 1], "z": [[0, -9], [0, 1], [0, 9]]}},
    "plant": {"type": "equations", "states": ["x"], "x0": 2, "derivatives": {"x": 0}, "Q_psd": 1},
    "sensors": [{"name": "y", "reads": "f(x, 2 + t)", "R": 1}], "estimator": {"type": "extended_kalman"}})json";
  const double error =
      run_on(parse_scenario(scenario, "s.json", {"sensors.0.reads=x*(2 + t)"}))["accuracy.x.rmse"];
  EXPECT_NEAR(run_on(parse_scenario(scenario, "s.json"))["accuracy.x.rmse"], error, 1e-6);
  folder_.write("s.json", scenario);
  const Finished built = run_shell(
      folder_.path(), "hil codegen s.json --out c && cc -Wall -Werror c/*.c -lm -o target");
  ASSERT_EQ(built.status, 0) << built.err;
  EXPECT_NEAR(run_on(load_scenario(folder_ / "s.json"),
                     "exec:" + (folder_ / "target").string())["accuracy.x.rmse"],
              error, 1e-5);
}

TEST_F(TableOf, AnyMistakeIsNamedWithItsPlace) {
  EXPECT_THAT(refusal(R"({"file": "absent.csv"})"),
              ContainsRegex("tables.f.file: .*absent.csv: No such file"));
  EXPECT_THAT(refusal(file("x,y\n0,1\n1,2\n0,3\n")),
              HasSubstr("line 4: the table already has a value at this point"));
  EXPECT_THAT(refusal(file("x,y\n0,1\n1,\n2,3\n")),
              HasSubstr("line 3: a table needs a number in each cell"));
  EXPECT_THAT(refusal(file("a,b,c,d\n0,1,2,3\n1,2,3,4\n")),
              HasSubstr("tables.f.columns: the file has 4 columns"));
  EXPECT_THAT(refusal(file("x,y,z\n0,0,1\n1,0,2\n0,1,3\n")),
              HasSubstr("it has 2 x and 2 y, but only 3"));
  EXPECT_THAT(refusal(R"({"x": [0, 1], "y": [0, 1], "z": [[1, 2], [3]]})"),
              HasSubstr("tables.f.z.1: must have a number for each"));
  EXPECT_THAT(refusal(R"({"x": [0, 1], "y": [0, 1], "z": [[1, 2], [3, 4]]})"),
              HasSubstr(R"("f" takes 2 arguments, not 1)"));
}

}  // namespace
}  // namespace hil::test
