#include "hil/scenario/fmu.hpp"

#include <fmt/format.h>

#include "hil/error.hpp"
#include "hil/scenario/scenario.hpp"
#include "plant_sim/fmi/error.hpp"

namespace hil {

Fmu::Fmu(std::filesystem::path file) : file_(std::move(file)) {
  try {
    package_ = sim::fmi::open_package(file_, folder_.path());
  } catch (const sim::fmi::FileError& error) {
    throw InputError(fmt::format("{}: {}", file_.string(), error.what()));
  }
}

std::shared_ptr<const Fmu> open_fmu(const std::filesystem::path& file) {
  return std::make_shared<Fmu>(file);
}

}  // namespace hil
