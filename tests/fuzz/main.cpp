#include <cstdint>
#include <cstdlib>
#include <map>

#include "tests/fuzz/fuzzers.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  using namespace hil::fuzz;
  static const std::map<std::string_view, void (*)(std::string_view)> kFuzzers{
      {"frames", frames},
      {"agent", agent},
      {"text", text},
      {"custom", custom},
      {"mavlink", mavlink},
      {"can", can},
      {"gdb", gdb},
      {"elf", elf},
      {"scenario", scenario},
      {"csv", csv},
      {"tables", tables},
      {"mcap", mcap},
      {"logs", logs},
      {"fmu_archive", fmu_archive},
      {"fmu_description", fmu_description},
  };
  static const char* const name = std::getenv("HIL_FUZZ");
  static const auto fuzzer = kFuzzers.at(name != nullptr ? name : "");
  fuzzer({reinterpret_cast<const char*>(bytes), size});
  return 0;
}
