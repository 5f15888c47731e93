#include "plant_sim/fmi/package.hpp"

#include <algorithm>
#include <fstream>
#include <set>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "plant_sim/fmi/archive.hpp"
#include "plant_sim/fmi/elf.hpp"
#include "plant_sim/fmi/error.hpp"

namespace hil::sim::fmi {
namespace {

#if defined(__aarch64__)
constexpr std::string_view kFmi3Platform = "aarch64-linux";
#else
constexpr std::string_view kFmi3Platform = "x86_64-linux";
#endif
constexpr std::string_view kFmi2Platform = "linux64";

std::string description_text(const std::filesystem::path& folder) {
  constexpr std::uintmax_t kMostBytes = 256 << 20;
  const std::filesystem::path file = folder / "modelDescription.xml";
  if (!is_regular_file(file))
    throw FileError("it is not an FMU, as it has no modelDescription.xml at its top");
  if (file_size(file) > kMostBytes) throw FileError("its modelDescription.xml is over 256 MiB");
  std::ifstream stream(file, std::ios::binary);
  return {std::istreambuf_iterator<char>(stream), {}};
}

std::filesystem::path find_binary(const Description& description,
                                  const std::filesystem::path& binaries) {
  const std::string_view platform =
      description.version == Version::kFmi2 ? kFmi2Platform : kFmi3Platform;
  const std::string name = description.identifier + ".so";
  std::error_code absent;
  if (is_regular_file(binaries / platform / name, absent)) return binaries / platform / name;
  std::set<std::string> others;
  for (const auto& entry : std::filesystem::directory_iterator(binaries, absent))
    others.insert(entry.path().filename());
  throw FileError(fmt::format(
      "it has no binary for this Linux, binaries/{}/{:.200}{:.200}. Export it for 64-bit Linux, or "
      "export it with its sources and compile those here",
      platform, name, others.empty() ? "" : fmt::format(". It has {}", fmt::join(others, ", "))));
}

bool is_library_name(const std::string& name) {
  return name.ends_with(".so") || name.find(".so.") != std::string::npos;
}

/// The binary may load any of the libraries that come with it.
void require_whole_libraries(const std::filesystem::path& folder) {
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
    if (!is_library_name(entry.path().filename()) || !is_truncated_elf(entry.path())) continue;
    throw FileError(fmt::format("its library {:.200} is cut short. Export the FMU again",
                                entry.path().lexically_relative(folder).string()));
  }
}

bool brings_other_libraries(const Package& package) {
  return std::ranges::any_of(std::filesystem::recursive_directory_iterator(package.folder),
                             [&](const auto& entry) {
                               const std::string name = entry.path().filename();
                               return name != package.binary.filename() && is_library_name(name);
                             });
}

}  // namespace

Package open_package(const std::filesystem::path& file, const std::filesystem::path& folder) {
  Package package;
  package.folder = absolute(folder);
  package.checksum = unpack(file, folder);
  package.description = read_description(description_text(folder));
  package.binary = find_binary(package.description, package.folder / "binaries");
  require_whole_libraries(package.folder);
  package.allows_parallel_instances =
      !package.description.is_once_per_process && !brings_other_libraries(package);
  return package;
}

}  // namespace hil::sim::fmi
