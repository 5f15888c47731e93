#include "plant_sim/fmi/archive.hpp"

#include <sys/stat.h>
#include <zip.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <fstream>
#include <memory>
#include <set>
#include <vector>

#include <boost/crc.hpp>
#include <fmt/format.h>

#include "plant_sim/fmi/error.hpp"

namespace hil::sim::fmi {
namespace {

namespace fs = std::filesystem;

using Zip = std::unique_ptr<zip_t, decltype(&zip_discard)>;

struct Entry {
  zip_uint64_t index = 0;
  fs::path path;  // A folder's has no file name.
  std::uint64_t bytes = 0;
  std::uint32_t checksum = 0;

  [[noreturn]] void refuse(std::string_view cause) const {
    throw FileError(fmt::format(R"(its entry "{:.200}" {})", path.string(), cause));
  }
};

Zip open_zip(const fs::path& archive) {
  std::error_code absent;
  if (!fs::is_regular_file(archive, absent))
    throw FileError(absent ? absent.message() : "it is not a file");
  int code = 0;
  if (Zip zip{zip_open(archive.c_str(), ZIP_RDONLY, &code), zip_discard}) return zip;
  zip_error_t error;
  zip_error_init_with_code(&error, code);
  const std::string cause = zip_error_strerror(&error);
  zip_error_fini(&error);
  throw FileError("it cannot be opened as an FMU, which is a ZIP archive: " + cause);
}

bool is_link(zip_t* zip, zip_uint64_t index) {
  zip_uint8_t system = 0;
  zip_uint32_t attributes = 0;
  zip_file_get_external_attributes(zip, index, 0, &system, &attributes);
  return system == ZIP_OPSYS_UNIX && S_ISLNK(attributes >> 16);
}

Entry read_entry(zip_t* zip, zip_uint64_t index) {
  zip_stat_t facts;
  if (zip_stat_index(zip, index, 0, &facts) != 0 || facts.name == nullptr)
    throw FileError(fmt::format("it is damaged: {}", zip_strerror(zip)));
  std::string name = facts.name;
  std::ranges::replace(name, '\\', '/');  // Some tools on Windows write them.
  Entry entry{index, name, facts.size, facts.crc};
  if (entry.path.is_absolute() || std::count(entry.path.begin(), entry.path.end(), "..") > 0)
    entry.refuse("would be written outside the FMU's folder");
  if (is_link(zip, index)) entry.refuse("is a link. Pack the file itself in its place");
  constexpr std::ptrdiff_t kDeepest = 64;
  if (std::distance(entry.path.begin(), entry.path.end()) > kDeepest)
    entry.refuse("is more than 64 folders deep");
  return entry;
}

/// All are checked before any is written.
std::vector<Entry> read_entries(zip_t* zip, const ArchiveLimits& limits) {
  const auto count = static_cast<zip_uint64_t>(zip_get_num_entries(zip, 0));
  std::vector<Entry> entries;
  std::set<fs::path> folders;
  std::uint64_t room = limits.bytes;
  for (zip_uint64_t i = 0; i < count; ++i) {
    const Entry& entry = entries.emplace_back(read_entry(zip, i));
    if (entry.bytes > room)
      throw FileError(fmt::format("it would unpack to more than {} bytes", limits.bytes));
    room -= entry.bytes;
    fs::path folder = entry.path.parent_path();
    while (!folder.empty() && folders.insert(folder).second) folder = folder.parent_path();
    if (entries.size() + folders.size() > limits.entries)
      throw FileError(fmt::format("it has more than {} files and folders", limits.entries));
  }
  return entries;
}

void write_entry(zip_t* zip, const Entry& entry, const fs::path& folder) {
  const fs::path path = folder / entry.path;
  std::error_code error;
  fs::create_directories(path.parent_path(), error);
  if (error) entry.refuse("cannot be written: " + error.message());
  if (!path.has_filename()) return;

  const std::unique_ptr<zip_file_t, decltype(&zip_fclose)> packed(
      zip_fopen_index(zip, entry.index, 0), zip_fclose);
  if (!packed) entry.refuse(fmt::format("cannot be read: {}", zip_strerror(zip)));
  std::ofstream file(path, std::ios::binary);
  std::array<char, 1 << 16> block{};
  for (std::uint64_t written = 0; file;) {
    const zip_int64_t bytes = zip_fread(packed.get(), block.data(), block.size());
    if (bytes < 0) entry.refuse(fmt::format("is damaged: {}", zip_file_strerror(packed.get())));
    if (bytes == 0) break;
    written += static_cast<std::uint64_t>(bytes);
    if (written > entry.bytes) entry.refuse("unpacks to more than the size that it states");
    file.write(block.data(), bytes);
  }
  if (!file.flush()) entry.refuse(fmt::format("cannot be written: {}", std::strerror(errno)));
  // Some FMUs start a program that they bring along.
  fs::permissions(path, fs::perms::owner_all, error);
}

}  // namespace

std::uint32_t unpack(const fs::path& archive, const fs::path& folder, const ArchiveLimits& limits) {
  const Zip zip = open_zip(archive);
  std::vector<Entry> entries = read_entries(zip.get(), limits);
  std::ranges::stable_sort(entries, {}, &Entry::path);
  boost::crc_32_type checksum;
  for (const Entry& entry : entries) {
    write_entry(zip.get(), entry, folder);
    const std::string line = fmt::format("{} {}\n", entry.path.string(), entry.checksum);
    if (entry.path.has_filename()) checksum.process_bytes(line.data(), line.size());
  }
  return checksum.checksum();
}

}  // namespace hil::sim::fmi
