#include "hil/campaign/sweep_log.hpp"

#include <charconv>
#include <fstream>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "hil/error.hpp"
#include "hil/json/node.hpp"
#include "hil/scoring/baseline.hpp"

namespace hil {
namespace {

constexpr std::array kSeries{std::pair("t", &SweepRun::times_s), std::pair("nees", &SweepRun::nees),
                             std::pair("nis", &SweepRun::nis),
                             std::pair("nis_degrees", &SweepRun::nis_degrees)};

double number_or_nan(const Json& value) {
  return value.is_number() ? value.get<double>() : NAN;
}

SweepRun read_sweep_run(const Node& node) {
  SweepRun run{node.at("run").whole(),
               node.at("verdict").text(),
               node.at("reason").text(),
               {},
               {},
               {},
               {},
               {}};
  for (const auto& [name, value] : node.at("metrics").json().items())
    run.metrics.add(name, number_or_nan(value));
  if (const auto texts = node.find("texts")) {
    for (const auto& [name, text] : texts->members()) run.metrics.add_text(name, text.text());
  }
  for (const auto& [name, series] : kSeries) {
    for (const Json& value : node.at(name).json()) (run.*series).push_back(number_or_nan(value));
    (run.*series).resize(run.times_s.size(), NAN);
  }
  return run;
}

std::vector<std::filesystem::path> logs_in(const std::filesystem::path& folder) {
  std::vector<std::filesystem::path> logs;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    if (matches("runs-*.jsonl", entry.path().filename())) logs.push_back(entry.path());
  }
  return logs;
}

}  // namespace

std::string to_line(const SweepRun& run) {
  Json json{{"run", run.number},
            {"verdict", run.verdict},
            {"reason", run.reason},
            {"metrics", Json::object()}};
  for (const auto& [name, value] : run.metrics) json["metrics"][name] = value;
  for (const auto& [name, text] : run.metrics.texts()) json["texts"][name] = text;
  for (const auto& [name, series] : kSeries) json[name] = run.*series;
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

void read_sweep_logs(const std::filesystem::path& folder,
                     const std::function<void(SweepRun)>& use) {
  for (const std::filesystem::path& file : logs_in(folder)) {
    std::ifstream log(file);
    std::size_t number = 0;
    for (std::string line; std::getline(log, line);) {
      const std::string source = fmt::format("{}: line {}", file.string(), ++number);
      if (!Json::accept(line)) continue;
      const Json json = parse_json(line, source);
      use(read_sweep_run(Node(json, source)));
    }
  }
}

void remove_sweep_logs(const std::filesystem::path& folder) {
  for (const std::filesystem::path& file : logs_in(folder)) std::filesystem::remove(file);
}

std::uint64_t count_shards(const std::filesystem::path& folder) {
  std::uint64_t shards = 1;
  for (const std::filesystem::path& file : logs_in(folder)) {
    const std::string name = file.filename();
    if (matches("runs-*-of-*.jsonl", name))
      std::from_chars(&name[name.rfind('-') + 1], name.data() + name.size(), shards);
  }
  return std::max<std::uint64_t>(shards, 1);
}

void require_same_sweep(const Json& plan, const std::filesystem::path& folder) {
  const std::filesystem::path file = folder / kSweepPlanFile;
  const Json other = read_json_file(file);
  for (const char* key :
       {"version", "fingerprints", "checks", "first_seed", "seeds", "axes", "rig"}) {
    if (other.is_object() && other.value(key, Json()) == plan.value(key, Json())) continue;
    throw InputError(fmt::format("{}: this is another sweep, which differs in its {}",
                                 file.string(),
                                 std::string_view(key) == "fingerprints" ? "scenario" : key));
  }
}

}  // namespace hil
