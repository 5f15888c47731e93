#pragma once

#include <cstdio>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

namespace hil {

/// Throws InputError where the file cannot be read, or has more than `most_bytes`.
std::string read_file(const std::filesystem::path& file, std::size_t most_bytes);

/// Makes a folder and those above it, and gives whether it is new. Throws InputError.
bool make_folder(const std::filesystem::path& folder);

/// A new folder for this user alone, which goes with all that is in it. Throws BenchError.
class TemporaryFolder {
 public:
  TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder();

  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

/// A file being written. Each failure is a BenchError that names the file and the cause.
class OutputFile {
 public:
  explicit OutputFile(std::filesystem::path path);

  void write(std::string_view bytes);

  /// Hands what was written to the system, which keeps it even if this process is killed.
  void flush();

  void close();

  /// Marks it for is_being_written(), until it is closed or this process dies.
  void claim();

 private:
  void require(bool success) const;

  std::filesystem::path path_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
};

bool is_standard_output(const std::filesystem::path& file);
bool is_being_written(const std::filesystem::path& file);

/// A reader sees either the file as it was or the whole of the new text. A link, a FIFO or a
/// device is written through instead, and stays what it is. Throws BenchError.
void write_file_atomically(const std::filesystem::path& file, std::string_view text);

}  // namespace hil
