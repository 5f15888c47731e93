#include <grp.h>
#include <sys/stat.h>
#include <unistd.h>

#include <fstream>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "adapters/links/transports/ports.hpp"

namespace hil::links {
namespace {

namespace fs = std::filesystem;

/// A process may end while it is looked at, so no error counts.
bool holds(const fs::path& process_folder, const fs::path& device) {
  std::error_code error;
  for (fs::directory_iterator entry(process_folder / "fd", error), end; !error && entry != end;
       entry.increment(error)) {
    if (std::error_code ignored; fs::read_symlink(*entry, ignored) == device) return true;
  }
  return false;
}

}  // namespace

bool is_pseudo_terminal(const fs::path& path) {
  std::error_code ignored;
  return fs::weakly_canonical(path, ignored).parent_path() == "/dev/pts";
}

std::string users_of(const fs::path& device) {
  std::vector<std::string> users;
  std::error_code error;
  for (fs::directory_iterator entry("/proc", error), end; !error && entry != end;
       entry.increment(error)) {
    const std::string id = entry->path().filename();
    if (std::isdigit(id.front()) == 0 || id == std::to_string(::getpid()) || !holds(*entry, device))
      continue;
    std::string program;
    std::getline(std::ifstream(entry->path() / "comm"), program);
    users.push_back(fmt::format("{} (process {})", program, id));
  }
  return fmt::format("{}", fmt::join(users, ", "));
}

std::string explain_busy(const fs::path& device) {
  const std::string users = users_of(device);
  return fmt::format("busy. Close {}, since another program is using the port",
                     users.empty() ? "any serial monitor or other run" : users);
}

std::string explain_no_permission(const fs::path& device) {
  struct stat status {};
  const group* owner = ::stat(device.c_str(), &status) == 0 ? ::getgrgid(status.st_gid) : nullptr;
  if (owner == nullptr || owner->gr_gid == 0 || (status.st_mode & S_IRGRP) == 0) {
    return "no permission. Give your user access to the port, with chown or a udev rule";
  }
  return fmt::format("no permission. Run `sudo usermod -aG {} $USER`, and log in again",
                     owner->gr_name);
}

}  // namespace hil::links
