#include "hil/text/files.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstring>
#include <fstream>

#include <fmt/format.h>

#include "adapters/links/transports/descriptor.hpp"
#include "hil/error.hpp"

namespace hil {
namespace {

/// Opening standard output anew would write over what has been printed, and what will be.
std::FILE* open_for_writing(const std::filesystem::path& path) {
  if (!is_standard_output(path))
    return std::fopen(path.c_str(), "we");  // "e" keeps it from a child.
  std::fflush(stdout);
  return ::fdopen(::fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0), "w");
}

void write_in_place(const std::filesystem::path& file, std::string_view text) {
  OutputFile output(file);
  output.write(text);
  output.close();
}

}  // namespace

std::string read_file(const std::filesystem::path& file, std::size_t most_bytes) {
  std::ifstream stream(file, std::ios::binary);
  std::string text;
  std::array<char, 65536> block{};
  while (stream && text.size() <= most_bytes) {
    stream.read(block.data(), block.size());
    text.append(block.data(), static_cast<std::size_t>(stream.gcount()));
  }
  if (text.size() > most_bytes) {
    throw InputError(fmt::format("{}: the file is over {} MiB", file.string(), most_bytes >> 20));
  }
  if (!stream.eof()) throw InputError(fmt::format("{}: {}", file.string(), std::strerror(errno)));
  return text;
}

bool make_folder(const std::filesystem::path& folder) {
  std::error_code error;
  const bool is_new = std::filesystem::create_directories(folder, error);
  if (error) throw InputError(fmt::format("{}: {}", folder.string(), error.message()));
  return is_new;
}

TemporaryFolder::TemporaryFolder() {
  std::string name = std::filesystem::temp_directory_path() / "hil-XXXXXX";
  if (::mkdtemp(name.data()) == nullptr)
    throw BenchError(fmt::format("{}: {}", name, std::strerror(errno)));
  path_ = name;
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

OutputFile::OutputFile(std::filesystem::path path)
    : path_(std::move(path)), file_(open_for_writing(path_), std::fclose) {
  require(file_ != nullptr);
}

void OutputFile::write(std::string_view bytes) {
  require(std::fwrite(bytes.data(), 1, bytes.size(), file_.get()) == bytes.size());
}

void OutputFile::flush() {
  require(std::fflush(file_.get()) == 0);
}

void OutputFile::close() {
  require(std::fclose(file_.release()) == 0);
}

// On a file system that has no locks, the file is of use all the same.
void OutputFile::claim() {
  ::flock(::fileno(file_.get()), LOCK_EX | LOCK_NB);
}

bool is_standard_output(const std::filesystem::path& file) {
  struct stat named {};
  struct stat output {};
  return ::stat(file.c_str(), &named) == 0 && ::fstat(STDOUT_FILENO, &output) == 0 &&
         named.st_dev == output.st_dev && named.st_ino == output.st_ino;
}

bool is_being_written(const std::filesystem::path& file) {
  const links::Descriptor reader(::open(file.c_str(), O_RDONLY | O_CLOEXEC));
  return ::flock(reader.get(), LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK;
}

void OutputFile::require(bool success) const {
  if (!success) throw BenchError(fmt::format("{}: {}", path_.string(), std::strerror(errno)));
}

void write_file_atomically(const std::filesystem::path& file, std::string_view text) {
  std::error_code error;
  const std::filesystem::file_status status = std::filesystem::symlink_status(file, error);
  if (exists(status) && !is_regular_file(status)) return write_in_place(file, text);

  const std::filesystem::path draft = fmt::format("{}.{}.part", file.string(), ::gettid());
  try {
    write_in_place(draft, text);
  } catch (const BenchError&) {
    std::filesystem::remove(draft, error);
    throw;
  }
  std::filesystem::rename(draft, file, error);
  if (error) throw BenchError(fmt::format("{}: {}", file.string(), error.message()));
}

}  // namespace hil
