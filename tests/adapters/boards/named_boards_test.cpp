#include "hil/firmware/boards.hpp"
#include "tests/adapters/boards/images.hpp"

namespace hil::test {
namespace {

using namespace testing;

TEST(NamedBoards, EachImageAnswersOnItsOwnUart) {
  const Scenario scenario = shipped("cart", {"duration_s=0.02"});
  for (const Board& board : known_boards()) {
    const Outcome run = run_on(scenario, *link_for(scenario, "emulator:" + board.name));
    ASSERT_EQ(run["samples.answered"], 20) << board.name << ": " << run.summary.reason;
    EXPECT_LT(disagreement(run, run_on(scenario)), 2e-5) << board.name;
    EXPECT_NEAR(run["timing.step_instructions.max"] / run["timing.step_us.max"],
                board.core_hz / 1e6, 0.01);
  }
}

class BoardProject : public Test {
 protected:
  /// Builds the project of `hil init`, with further arguments for hil_add_board_image.
  Finished build(const std::string& board, const std::string& arguments) const {
    return run_shell(folder_.path(),
                     "rm -rf p && hil init p --board " + board +
                         " && cd p && sed -i 's/estimator.c)/estimator.c " + arguments +
                         ")/' CMakeLists.txt && cmake -B build 2>&1 && cmake --build build 2>&1");
  }

  ScratchFolder folder_;
};

TEST_F(BoardProject, BuildsAndPassesOnEachChip) {
  for (const auto& [board, advice] :
       {std::pair<std::string, const char*>{"nucleo_f429zi", "st_nucleo_f4.cfg"},
        {"pynq_z1", "UART0"},
        {"atmega2560", "avrdude"},
        {"riscv32", "only under QEMU"}}) {
    EXPECT_THAT(build(board, ""), FieldsAre(0, HasSubstr(advice), ""));
    const Finished run =
        run_shell(folder_ / "p", "hil run scenario.json --target 'emulator:" + board +
                                     "?firmware=build/firmware.elf'");
    EXPECT_EQ(run.status, 0) << run.out << run.err;
  }
}

TEST_F(BoardProject, ThatDoesNotFitSaysWhatToDo) {
  const std::string sizes = "DEFINITIONS HIL_MAX_OUTPUTS=140";
  EXPECT_THAT(build("nucleo_f401re", sizes).out, HasSubstr("RAM. Lower HIL_MAX_COVARIANCE"));
  EXPECT_EQ(build("nucleo_f411re", sizes).status, 0);
}

TEST_F(BoardProject, RefusesWhatTheBoardWouldIgnoreOrCannotDo) {
  EXPECT_THAT(build("atmega2560", "DEFINITIONS HIL_BOARD_UART=1").out,
              HasSubstr("would ignore HIL_BOARD_UART"));
  EXPECT_THAT(build("zybo", "CODEGEN_OPTIONS --precision float").out,
              HasSubstr("ignore CODEGEN_OPTIONS"));
  EXPECT_THAT(build("nucleo_f401re", "DEFINITIONS HIL_BOARD_UART=3").out, HasSubstr("no USART3"));
  EXPECT_THAT(build("nucleo_f401re", "DEFINITIONS HIL_BOARD_TX_PIN=PB6").out,
              HasSubstr("cannot carry this UART"));
  EXPECT_THAT(build("nucleo_f401re", "BAUD 3000000").out, HasSubstr("cannot make the baud rate"));
  EXPECT_THAT(run_shell(folder_.path(), "hil init q --board zybo --language python"),
              FieldsAre(2, "", HasSubstr("would ignore --language")));
}

}  // namespace
}  // namespace hil::test
