#pragma once

#include <cmath>
#include <filesystem>
#include <fstream>
#include <map>
#include <mutex>
#include <optional>

#include "hil/json/json.hpp"

namespace hil::tuning {

/// What tuning needs to know of one run, or of several together.
struct Outcome {
  double value = NAN;    ///< Of the metric. NaN for a run that crashed, diverged or was refused.
  double violation = 0;  ///< How far the checks and requirements were missed; 0 if all were met.
  std::string reason{};

  bool is_scored() const { return !std::isnan(value); }
  bool passed() const { return is_scored() && violation == 0; }
};

/// The runs that a tuning has made, kept in its folder so that it can resume. Any thread may use
/// it.
class RunCache {
 public:
  /// Throws InputError where the folder has the runs of another `identity`, unless it overwrites.
  RunCache(const std::filesystem::path& folder, const Json& identity, bool overwrite);

  std::optional<Outcome> find(const std::string& key) const;
  /// Throws BenchError.
  void add(const std::string& key, const Outcome& outcome);

  std::size_t resumed() const { return resumed_; }

 private:
  std::filesystem::path file_;
  std::ofstream log_;
  std::map<std::string, Outcome> outcomes_;
  std::size_t resumed_ = 0;
  mutable std::mutex mutex_;
};

}  // namespace hil::tuning
