#include "tests/adapters/boards/images.hpp"

namespace hil::test {
namespace {

using namespace testing;

struct Sizes {
  double text = 0;
  double data = 0;
  double bss = 0;
};

/// The totals, by GNU size.
Sizes sizes_of(const std::filesystem::path& folder, const std::string& files) {
  Sizes sizes;
  std::istringstream(run_shell(folder, "arm-none-eabi-size -t " + files + " | tail -1").out) >>
      sizes.text >> sizes.data >> sizes.bss;
  return sizes;
}

TEST(Images, TheAgentFitsFourKibibytesOnACortexM4) {
  const ScratchFolder folder;
  ASSERT_EQ(run_shell(folder.path(), "arm-none-eabi-gcc -mcpu=cortex-m4 -mthumb -Os -c '" +
                                         in_source("adapters/agent").string() + "'/hil_[af]*.c")
                .status,
            0);
  const Sizes sizes = sizes_of(folder.path(), "*.o");
  EXPECT_THAT(sizes.text + sizes.data, AllOf(Gt(1000), Le(4096)));
}

TEST(Images, HaveNoHeap) {
  const std::string symbols =
      run_shell(in_build("firmware"), "arm-none-eabi-nm stm32f4.elf zynq7000.elf").out;
  EXPECT_THAT(symbols, HasSubstr("hil_agent_poll"));
  EXPECT_THAT(symbols, Not(AnyOf(HasSubstr("malloc"), HasSubstr("sbrk"), HasSubstr("_Znw"))));
}

TEST(Images, AreReportedAtTheSizesThatGnuSizeGives) {
  const Outcome run = run_on(shipped("cart", {"duration_s=0.01"}), emulated("stm32f4", "cart"));
  const Sizes sizes = sizes_of(in_build("tests"), "cart-stm32f4.elf");
  EXPECT_EQ(run["memory.flash_bytes"], sizes.text + sizes.data);
  EXPECT_EQ(run["memory.ram_bytes"], sizes.data + sizes.bss - 28 * 1024) << "less the stack";
}

TEST(Images, TheArduinoSketchPassesOnAnEmulatedMega) {
  const ScratchFolder folder;
  // QEMU 7.2 can lose the receive interrupt of Arduino's Serial. Rewriting UCSR0B raises it again.
  const Finished run = run_shell(folder.path(), R"(
    hil init sketch --language arduino && cd sketch && core=/usr/share/arduino/hardware/arduino/avr &&
    sed -i 's/^void loop() {/& UCSR0B = UCSR0B;/' sketch.ino &&
    avr-gcc -mmcu=atmega2560 -Os -DF_CPU=16000000L -DDECIMAL_DIG=17 -ffunction-sections -Wl,--gc-sections \
        -I$core/cores/arduino -I$core/variants/mega -o sketch.elf *.c $core/cores/arduino/wiring.c $core/cores/arduino/hooks.c \
        -std=gnu11 -std=gnu++11 -include Arduino.h -x c++ sketch.ino \
        $(for part in main abi HardwareSerial HardwareSerial0 Print; do echo $core/cores/arduino/$part.cpp; done) &&
    hil run scenario.json --target 'emulator:atmega2560?firmware=sketch.elf' --out run)");
  EXPECT_EQ(run.status, 0) << run.out << run.err;
  EXPECT_THAT(console_in(folder / "sketch/run/run.mcap"), HasSubstr("Starting"));
}

// QEMU 7.2's Uno has no working timer 0 either, so this only checks the sizes in Arduino's
// boards.txt.
TEST(Images, TheArduinoSketchLeavesAnUnoRoomForItsStack) {
  const ScratchFolder folder;
  const Finished build = run_shell(folder.path(), R"(
    hil init sketch --language arduino && cd sketch && core=/usr/share/arduino/hardware/arduino/avr &&
    avr-gcc -mmcu=atmega328p -Os -DF_CPU=16000000L -DDECIMAL_DIG=17 -ffunction-sections -fdata-sections -Wl,--gc-sections \
        -I$core/cores/arduino -I$core/variants/standard -o sketch.elf *.c $core/cores/arduino/wiring.c $core/cores/arduino/hooks.c \
        -std=gnu11 -std=gnu++11 -include Arduino.h -x c++ sketch.ino \
        $(for part in main abi HardwareSerial HardwareSerial0 Print; do echo $core/cores/arduino/$part.cpp; done))");
  ASSERT_EQ(build.status, 0) << build.err;
  const Sizes sizes = sizes_of(folder / "sketch", "sketch.elf");
  EXPECT_THAT(sizes.text + sizes.data, AllOf(Gt(1000), Le(32256)));
  EXPECT_LE(sizes.data + sizes.bss, 2048 - 512);
}

TEST(Images, AnotherProjectMakesOneFromAScenario) {
  const ScratchFolder folder;
  std::filesystem::copy(in_source("scenarios/observer.json"), folder.path());
  folder.write("CMakeLists.txt", R"(
    cmake_minimum_required(VERSION 3.25)
    project(mine NONE)
    include(${HIL}/cmake/board_image.cmake)
    hil_add_board_image(mine BOARD stm32f4 SCENARIO observer.json CODEGEN_OPTIONS --precision float))");
  const Finished run =
      run_shell(folder.path(), "cmake -G Ninja -B out -DHIL='" + in_source("").string() +
                                   "' && cmake --build out && hil probe --scenario observer.json "
                                   "'emulator:stm32f4?firmware=out/mine.elf'");
  EXPECT_THAT(run.out, HasSubstr("firmware       observer hil codegen")) << run.err;
}

}  // namespace
}  // namespace hil::test
