#include "plant_sim/fmi/binary.hpp"

#include <dlfcn.h>

#include <atomic>

#include <fmt/format.h>

#include "plant_sim/error.hpp"

namespace hil::sim::fmi {

Binary::Binary(const std::filesystem::path& file, LogSink log) : log_(std::move(log)) {
  // Beside the original, where it finds the libraries that it brings.
  static std::atomic<std::uint64_t> copies = 0;
  copy_ = file.parent_path() / fmt::format("{}-instance-{}.so", file.stem().string(), ++copies);
  std::error_code error;
  if (!copy_file(file, copy_, error))
    throw PlantError("the FMU's binary cannot be copied: " + error.message());
  handle_ = dlopen(copy_.c_str(), RTLD_NOW | RTLD_LOCAL);
  if (handle_ != nullptr) return;
  std::string cause = dlerror();
  if (cause.starts_with(copy_.string() + ": ")) cause.erase(0, copy_.string().size() + 2);
  remove(copy_, error);
  if (cause.find("undefined symbol: Py") != std::string::npos ||
      cause.find("undefined symbol: _Py") != std::string::npos) {
    cause +=
        ". It needs Python's library, as a PythonFMU does. Run hil with "
        "LD_PRELOAD=libpython3.N.so.1.0, "
        "for the version that built it";
  }
  throw PlantError("the FMU's binary cannot be loaded: " + cause);
}

Binary::~Binary() {
  if (may_free()) dlclose(handle_);
  std::error_code ignored;
  remove(copy_, ignored);
}

void* Binary::find(const std::string& name) const {
  if (void* address = dlsym(handle_, name.c_str())) return address;
  throw PlantError(fmt::format("the FMU's binary has no function {}", name));
}

void Binary::log(Status status, const char* message) noexcept try {
  constexpr std::size_t kMostLines = 100;
  const std::string line = fmt::format("{:.1000}", message != nullptr ? message : "");
  const std::scoped_lock lock(log_mutex_);
  if (status >= Status::kDiscard) last_complaint_ = line;
  if (!log_) return;
  if (++lines_ <= kMostLines) log_(status == Status::kWarning ? "warning: " + line : line);
  if (lines_ == kMostLines + 1) log_("its further lines are left out");
} catch (...) {  // Nothing can be thrown through the FMU's C.
}

void Binary::check(Status status, std::string_view action) {
  if (status == Status::kOk || status == Status::kWarning) return;
  worst_ = std::max(worst_, status);
  const std::scoped_lock lock(log_mutex_);
  throw PlantError(fmt::format("the FMU failed {}: {}", action,
                               last_complaint_.empty() ? "it logged no cause" : last_complaint_));
}

}  // namespace hil::sim::fmi
