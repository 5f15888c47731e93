#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace hil::test {

/// A new folder, which goes with all that is in it.
class ScratchFolder {
 public:
  ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder();

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path operator/(std::string_view name) const { return path_ / name; }

  /// Gives the file's path.
  std::filesystem::path write(std::string_view name, std::string_view text) const;

 private:
  std::filesystem::path path_;
};

std::string text_of(const std::filesystem::path& file);

/// A path from the root of the repository.
std::filesystem::path in_source(std::string_view path);

/// A file in HIL_TEST_DATA, which need not exist.
std::filesystem::path in_test_data(std::string_view name);

}  // namespace hil::test

/// Real recordings are not part of the repository. Only CI insists on them.
#define HIL_NEED_TEST_DATA(file)                                                           \
  if (!std::filesystem::exists(file)) {                                                    \
    const char* ci = std::getenv("CI");                                                    \
    if (ci != nullptr && std::string_view(ci) == "true") FAIL() << (file) << " is absent"; \
    GTEST_SKIP() << (file) << " is absent. Set HIL_TEST_DATA to the recordings' folder.";  \
  }
