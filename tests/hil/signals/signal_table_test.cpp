#include <numbers>
#include <sstream>

#include "hil/run/session.hpp"
#include "tests/hil/bench.hpp"

namespace hil::test {
namespace {

using namespace testing;

constexpr double kOneDegree = std::numbers::pi / 180;

/// A body at rest and level, and firmware that always gives the same orientation.
double error_of(const std::array<double, 4>& q, std::string_view signal) {
  const auto link = link_to([&](const filters::Sample& /*sample*/, filters::Estimate& estimate) {
    std::ranges::copy(q, estimate.outputs);
  });
  Session session(parse_scenario(R"({
    "rate_hz": 100, "duration_s": 1, "plant": {"type": "rigid_body"},
    "sensors": [{"name": "gyro", "type": "gyroscope"}],
    "estimator": {"type": "external", "outputs": ["qw", "qx", "qy", "qz"]}})",
                                 "level.json"),
                  *link);
  session.advance_to(0.05);
  return session.signal(signal);
}

TEST(Signals, SplitAnOrientationsErrorIntoHeadingAndInclination) {
  const double c = std::cos(5 * kOneDegree);
  const double s = std::sin(5 * kOneDegree);
  for (const double sign : {1.0, -1.0}) {
    EXPECT_NEAR(error_of({sign * c, 0, 0, sign * s}, "error.heading"), 10 * kOneDegree, 1e-6);
    EXPECT_NEAR(error_of({sign * c, 0, 0, -sign * s}, "error.heading"), -10 * kOneDegree, 1e-6);
    EXPECT_NEAR(error_of({sign * c, 0, 0, sign * s}, "error.inclination"), 0, 1e-3);
    EXPECT_NEAR(error_of({sign * c, sign * s, 0, 0}, "error.inclination"), 10 * kOneDegree, 1e-6);
    EXPECT_NEAR(error_of({sign * c, 0, sign * s, 0}, "error.orientation"), 10 * kOneDegree, 1e-6);
  }
}

TEST(Signals, GiveTheLengthsOfVectorErrorsAndOfTheirSigmas) {
  const auto link = link_to([](const filters::Sample& /*sample*/, filters::Estimate& estimate) {
    std::ranges::copy(std::array{3.0, 4.0, 12.0, 7.0}, estimate.outputs);
    std::ranges::copy(std::array{1.0, 0.0, 4.0, 0.0, 0.0, 4.0}, estimate.covariance);
    estimate.covariance_rows = 3;
  });
  Session session(
      still(
          {R"(plant={"type": "discrete", "states": ["east", "north", "up"], "A": [[1, 0, 0], [0, 1, 0], [0, 0, 1]]})",
           "sensors.0.C=[1, 0, 0]", R"(estimator.outputs=["east", "north", "up", "mode"])"}),
      *link);
  session.advance_to(0.05);
  const std::map<std::string, double> expected{
      {"error.north", 4},   {"error.horizontal", 5}, {"error.position", 13},
      {"sigma.north", 2},   {"sigma.position", 3},   {"sigma.horizontal", std::sqrt(5)},
      {"nees", 9 + 4 + 36}, {"estimate.mode", 7},    {"answered", 1},
      {"age_s", 0}};
  for (const auto& [name, value] : expected) EXPECT_NEAR(session.signal(name), value, 1e-9) << name;
  for (const char* absent : {"sigma.mode", "health.y", "nis"})
    EXPECT_THAT(session.signal(absent), IsNan()) << absent;
  EXPECT_THAT(session.signal_names(), Not(Contains("error.mode")));
}

std::vector<std::string> cells_of(const std::string& row) {
  std::vector<std::string> cells;
  std::istringstream stream(row + ',');
  for (std::string cell; std::getline(stream, cell, ',');) cells.push_back(cell);
  return cells;
}

TEST(Signals, AreExportedAsTheSessionSawThem) {
  const ScratchFolder scratch;
  const auto link = links::make_link("native");
  Session session(shipped("cart", {"duration_s=0.2", "score=null", "faults=[]"}), *link,
                  {.folder = scratch / "run"});
  session.advance_to(0.1);
  session.inject(R"({"name": "echo", "type": "bias", "sensor": "rangefinder", "value": 5})");
  session.advance_to(0.181);
  const std::vector<std::string> names = session.signal_names();
  std::vector<double> seen;
  seen.reserve(names.size());
  for (const std::string& name : names) seen.push_back(session.signal(name));
  EXPECT_EQ(session.signal("health.rangefinder"), 1);
  EXPECT_EQ(session.signal("health.encoder"), 0);
  session.finish();

  std::istringstream table(run_hil({"export", scratch / "run", "--all", "--csv", "-"}).out);
  std::vector<std::string> rows;
  for (std::string row; std::getline(table, row);) rows.push_back(row);
  ASSERT_THAT(rows, SizeIs(201));
  EXPECT_EQ(cells_of(rows[0]), names);
  EXPECT_THAT(names, IsSupersetOf({"fault.echo", "sigma.position", "step_us", "nees", "nis"}));
  const std::vector<std::string> cells = cells_of(rows[181]);
  for (std::size_t i = 0; i < names.size(); ++i)
    EXPECT_EQ(std::stod(cells[i]), seen[i]) << names[i];

  const std::string basic = run_hil({"export", scratch / "run", "--csv", "-"}).out;
  EXPECT_THAT(rows[0], StartsWith(basic.substr(0, basic.find('\n')) + ','));
}

}  // namespace
}  // namespace hil::test
