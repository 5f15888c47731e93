#include "hil/tuning/run_cache.hpp"

#include <cstring>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "hil/error.hpp"
#include "hil/json/node.hpp"
#include "hil/run/run_folder.hpp"
#include "hil/text/files.hpp"
#include "hil/tuning/tune.hpp"

namespace hil::tuning {
namespace {

constexpr std::string_view kPlanFile = "plan.json";
constexpr std::string_view kRunsFile = "runs.jsonl";

void require_same_tuning(const Json& identity, const std::filesystem::path& file) {
  const Json other = read_json_file(file);
  for (const auto& [key, value] : identity.items()) {
    if (other.is_object() && other.value(key, Json()) == value) continue;
    throw InputError(
        fmt::format("{}: these runs differ in their {}. Choose another folder, or use --overwrite",
                    file.parent_path().string(), key == "fingerprints" ? "scenarios" : key));
  }
}

}  // namespace

RunCache::RunCache(const std::filesystem::path& folder, const Json& identity, bool overwrite)
    : file_(folder / kRunsFile) {
  // A command that was refused before its first run leaves nothing to protect.
  std::error_code absent;
  const bool is_blank = std::filesystem::file_size(file_, absent) == 0;
  if (!overwrite && !is_blank && std::filesystem::exists(folder / kPlanFile)) {
    require_same_tuning(identity, folder / kPlanFile);
  } else {
    prepare_folder(folder, {kTuneFile, kTunedScenarioFile, kReportFile, kRunsFile},
                   overwrite || is_blank);
  }
  write_file_atomically(folder / kPlanFile, pretty(identity));
  std::ifstream earlier(file_);
  for (std::string line; std::getline(earlier, line);) {
    if (!Json::accept(line)) continue;  // A crash may have cut it short.
    const Json json = parse_json(line, file_.string());
    const Node run(json, file_.string());
    outcomes_[run.at("run").text()] = {run.number_or("value", NAN), run.at("violation").number(),
                                       run.at("reason").text()};
  }
  resumed_ = outcomes_.size();
  log_.open(file_, std::ios::app);
}

std::optional<Outcome> RunCache::find(const std::string& key) const {
  const std::scoped_lock lock(mutex_);
  const auto found = outcomes_.find(key);
  return found == outcomes_.end() ? std::nullopt : std::optional(found->second);
}

void RunCache::add(const std::string& key, const Outcome& outcome) {
  const Json json{{"run", key},
                  {"value", outcome.value},
                  {"violation", outcome.violation},
                  {"reason", outcome.reason}};
  const std::scoped_lock lock(mutex_);
  outcomes_[key] = outcome;
  // The line break comes first, to end any line that a crash cut short.
  if (!(log_ << '\n' << json.dump(-1, ' ', false, Json::error_handler_t::replace) << std::flush))
    throw BenchError(fmt::format("{}: {}", file_.string(), std::strerror(errno)));
}

}  // namespace hil::tuning
