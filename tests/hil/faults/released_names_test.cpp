// Names that a release had, and that now forward to others.
#include "adapters/links/node_offers.hpp"
#include "adapters/links/sabotage/saboteur.hpp"
#include "adapters/links/sabotage/wired_link.hpp"
#include "hil/recording/octets.hpp"
#include "hil/run/fault_desk.hpp"
#include "hil/run/link_saboteur.hpp"
#include "hil/scenario/estimators/belief.hpp"
#include "tests/hil/bench.hpp"

namespace hil::test {
namespace {

static_assert(std::is_same_v<FaultDesk, LiveFaultQueue> && std::is_same_v<Belief, EstimatorModel> &&
              std::is_same_v<OctetWriter, ByteWriter> &&
              std::is_base_of_v<links::Saboteur, LinkSaboteur>);

class Motionless : public sim::Plant {
 public:
  void step(sim::PlantSample& sample) override { sample.truth[0] = sample.readings[0] = x_; }

 protected:
  double x_ = 0;
};

class Pushable final : public Motionless {
 public:
  bool push(std::span<const double> direction, double amount) override {
    x_ += direction[0] * amount;
    return true;
  }
};

TEST(ReleasedNames, APlantThatOverridesPushIsDisturbed) {
  Scenario scenario = still({R"(faults=[{"type": "disturbance", "state": "x", "value": 1}])"});
  const Outcome built_in = run_echo(scenario);
  scenario.world.make_plant = [](std::uint64_t /*seed*/) { return std::make_unique<Pushable>(); };
  const double moved = built_in.truths(0).back() - 10;
  ASSERT_GT(moved, 0);
  EXPECT_NEAR(run_echo(scenario).truths(0).back(), moved, 1e-9);
}

TEST(ReleasedNames, ReachWhatOverridesTheNewOnes) {
  const std::array direction{1.0};
  EXPECT_TRUE(still().world.make_plant(1)->push(direction, 1));
  EXPECT_TRUE(links::wire_when_sabotaged(links::make_native_link())->sabotage(nullptr));
  EXPECT_EQ(LinkSaboteur(1, 1, true).fate_of(links::Direction::kToTarget, 0).copies, 1);
}

TEST(ReleasedNames, RefuseWhereNeitherNameIsOverridden) {
  Motionless plant;
  const std::array direction{1.0};
  EXPECT_FALSE(plant.push(direction, 1));
  EXPECT_FALSE(plant.add_disturbance(direction, 1));
}

TEST(ReleasedNames, AnInjectorThatOverridesNeitherLetsEachFramePass) {
  struct Idle final : links::LinkFaultInjector {
    bool is_armed() const override { return true; }
    bool is_cut(links::Direction /*direction*/) const override { return false; }
    bool is_doomed() const override { return false; }
    LinkFaultInjector& of_node(std::size_t /*sensor*/) override { return *this; }
  } injector;
  EXPECT_TRUE(injector.action_for(links::Direction::kToTarget, 0).arrives_in_turn());
  EXPECT_TRUE(injector.fate_of(links::Direction::kToBench, 0).arrives_in_turn());
}

}  // namespace
}  // namespace hil::test
