#include <fmt/format.h>

#include "tests/benchmarks/contest.hpp"
#include "tests/support/files.hpp"
#include "tests/support/process.hpp"

namespace hil::bench {
namespace {

Measure side_of_emulated(std::string_view name, double samples, const std::string& arguments = {}) {
  return [=] {
    const test::ScratchFolder folder;
    const test::Finished run = test::run_shell(
        folder.path(), fmt::format("/usr/bin/python3 -B '{}' {} {:.0f} {}",
                                   test::in_source("tests/benchmarks/emulated.py").string(), name,
                                   samples, arguments));
    require(run.status == 0, run.err);
    return std::stod(run.out);
  };
}

Contest reference_image_on(std::string_view scenario, double samples) {
  const std::string arguments = fmt::format("'{}/../firmware/stm32f4.elf' '{}'", HIL_PROGRAM_DIR,
                                            test::in_source(scenario).string());
  return {side_of_emulated("emulator", samples, arguments),
          side_of_emulated("pseudo_terminal", samples, arguments)};
}

}  // namespace

Contest emulated_cart(double effort) {
  return reference_image_on("scenarios/cart.json", 600 * effort);
}

Contest emulated_navigation(double effort) {
  return reference_image_on("scenarios/flight.json", 400 * effort);
}

Contest symbols_loop(double effort) {
  return {side_of_emulated("symbols", 600 * effort), side_of_emulated("bare_loop", 600 * effort)};
}

Contest symbols_gdb(double effort) {
  return {side_of_emulated("symbols", 600 * effort), side_of_emulated("gdb", 200 * effort)};
}

}  // namespace hil::bench
