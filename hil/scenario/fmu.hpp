#pragma once

#include "hil/scenario/plants/catalogue.hpp"
#include "hil/text/files.hpp"
#include "plant_sim/fmi/package.hpp"

namespace hil {

/// An FMU's file, unpacked into a temporary folder for as long as this lasts.
class Fmu {
 public:
  /// Throws InputError.
  explicit Fmu(std::filesystem::path file);

  const std::filesystem::path& file() const { return file_; }
  const sim::fmi::Package& package() const { return package_; }

 private:
  std::filesystem::path file_;
  TemporaryFolder folder_;
  sim::fmi::Package package_;
};

inline constexpr std::string_view kNeedsFmuFile =
    "a plant of the type fmu needs its file: add --fmu FILE";

}  // namespace hil
