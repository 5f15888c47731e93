#include <set>

#include <boost/algorithm/string/replace.hpp>
#include <boost/algorithm/string/trim.hpp>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <nlohmann/json.hpp>

#include "hil/campaign/statistics.hpp"
#include "hil/campaign/sweep.hpp"
#include "hil/campaign/sweep_log.hpp"
#include "hil/error.hpp"
#include "hil/json/node.hpp"
#include "hil/scoring/chi_squared.hpp"

namespace hil {
namespace {

using Runs = std::span<const SweepRun>;

std::vector<double> values_of(Runs runs, std::string_view metric) {
  std::vector<double> values;
  for (const SweepRun& run : runs) {
    if (const std::optional<double> value = run.metrics.find(metric)) values.push_back(*value);
  }
  return values;
}

Json describe_metrics(Runs runs) {
  Json json = Json::object();
  for (const SweepRun& run : runs) {
    for (const Metric& metric : run.metrics) {
      if (json.contains(metric.name)) continue;
      const std::vector<double> values = values_of(runs, metric.name);
      const Spread spread(values);
      const auto [low, high] = spread.interval(0.95);
      json[metric.name] = {{"runs", values.size()},           {"mean", spread.mean},
                           {"std", spread.deviation},         {"ci95", {low, high}},
                           {"min", std::ranges::min(values)}, {"max", std::ranges::max(values)}};
    }
  }
  return json;
}

/// At each checkpoint, the mean over the runs, which are independent, and its exact χ² bounds.
Json describe_checkpoints(Runs runs, bool is_nees, double nees_degrees) {
  Json json = Json::array();
  for (std::size_t k = 0; k < runs.front().times_s.size(); ++k) {
    double sum = 0;
    double degrees = 0;
    double count = 0;
    for (const SweepRun& run : runs) {
      const std::vector<double>& series = is_nees ? run.nees : run.nis;
      if (k >= series.size() || std::isnan(series[k])) continue;
      sum += series[k];
      degrees += is_nees ? nees_degrees : run.nis_degrees[k];
      ++count;
    }
    if (!(degrees > 0)) continue;
    json.push_back({{"t", runs.front().times_s[k]},
                    {"mean", sum / count},
                    {"lower", chi_squared_quantile(0.005, degrees) / count},
                    {"upper", chi_squared_quantile(0.995, degrees) / count}});
  }
  return json;
}

/// The runs' own means are independent, however their samples hang together. With enough runs any
/// filter would be found out, by its start alone, so it must be off by over 5% beyond doubt.
Json test_consistency(Runs runs, const std::string& name) {
  constexpr double kNoFaults = 0.05;
  const std::vector<double> means = values_of(runs, "consistency." + name);
  if (means.size() < 2) return {};
  const double expected = Spread(values_of(runs, "consistency." + name + "_expected")).mean;
  const Spread spread(means);
  const auto [low, high] = spread.interval(0.999);
  return {{"mean", spread.mean},
          {"expected", expected},
          {"ci999", {low, high}},
          {"passed", low <= (1 + kNoFaults) * expected && high >= (1 - kNoFaults) * expected},
          {"over_time", describe_checkpoints(runs, name == "nees", expected)}};
}

/// Why the test of the NEES or the NIS shows nothing, if it does not.
std::optional<std::string> doubt_about(const Json& test, Runs runs, const std::string& name) {
  for (const SweepRun& run : runs) {
    if (auto shortfall = run.metrics.find_text("shortfall." + name)) return shortfall;
  }
  if (test.is_null() || !test["passed"].get<bool>()) return std::nullopt;
  const double ratio = test["mean"].get<double>() / test["expected"].get<double>();
  if (ratio < 10 && ratio > 0.01) return std::nullopt;
  return fmt::format(
      "its mean is {:.3g} times the expected one, but the runs are too few to be sure", ratio);
}

class SweepResult {
 public:
  SweepResult(const Node& plan, Runs runs)
      : plan_(plan),
        runs_(runs),
        seeds_(plan.at("seeds").whole()),
        metric_(plan.at("metric").text()) {
    Words known;
    for (const Metric& metric : runs.front().metrics) known.push_back(metric.name);
    if (!metric_.empty() && values_of(runs, metric_).empty()) {
      throw InputError(
          fmt::format("--metric: no run has {}{}", metric_, suggestion(metric_, known)));
    }
    const std::vector<Node> checks = plan.elements_at("checks");
    if (metric_.empty() && !checks.empty()) metric_ = checks.front().at("metric").text();
    for (const std::string_view name : known) {
      if (metric_.empty() && name.find("rmse") != std::string_view::npos) metric_ = name;
    }
    is_higher_worse_ = !metric_.ends_with("log_likelihood") && !metric_.ends_with(".margin");
    for (const Node& check : checks) {
      if (check.at("metric").text() == metric_) is_higher_worse_ = check.find("max").has_value();
    }
  }

  /// Each point becomes text at once, as the tree of a large sweep would take gigabytes.
  std::string write() {
    std::string text;
    std::vector<Rank> ranks;
    for (const Node& node : plan_.elements_at("points")) {
      const Json point = describe_point(node, ranks.size());
      const std::string lines = '\n' + boost::trim_right_copy(pretty(point));
      // Growing would copy it. Room that stays unused takes no memory.
      if (ranks.empty()) text.reserve(2 * lines.size() * (runs_.size() / seeds_));
      text.append(ranks.empty() ? "" : ",").append(boost::replace_all_copy(lines, "\n", "\n    "));
      ranks.push_back(rank_of(point));
    }
    Json json{{"version", 1}, {"verdict", "pass"}};
    if (failed_ + inconsistent_ + inconclusive_ > 0 || doubt_) {
      std::vector<std::string> reasons;
      if (failed_ > 0)
        reasons.push_back(fmt::format("{} of {} runs failed", failed_, runs_.size()));
      if (inconclusive_ > 0)
        reasons.push_back(fmt::format("{} runs were inconclusive", inconclusive_));
      if (inconsistent_ > 0)
        reasons.push_back(fmt::format("the filter is inconsistent at {} of {} points",
                                      inconsistent_, ranks.size()));
      if (doubt_) reasons.push_back(*doubt_);
      json["verdict"] = failed_ + inconsistent_ > 0 ? "fail" : "inconclusive";
      json["reason"] = fmt::format("{}", fmt::join(reasons, ", and "));
    }
    json.update(Json{{"name", plan_.at("name").text()},
                     {"seeds", seeds_},
                     {"metric", metric_},
                     {"points", Json::array()}});
    const auto best = std::ranges::max_element(ranks);
    if (*best != std::ranges::min(ranks)) json["best_point"] = best - ranks.begin();
    const std::string frame = pretty(json);
    const std::size_t gap = frame.rfind("[]") + 1;
    text.insert(0, frame, 0, gap).append("\n  ").append(frame, gap);
    return text;
  }

 private:
  /// The best point is that at which most seeds pass, and then that with the best mean.
  using Rank = std::pair<std::uint64_t, double>;

  Rank rank_of(const Json& point) const {
    const Json mean = point["metrics"].value(metric_, Json::object()).value("mean", Json(NAN));
    const double merit = mean.get<double>() * (is_higher_worse_ ? -1 : 1);
    return {point["passed"].get<std::uint64_t>(), std::isnan(merit) ? -HUGE_VAL : merit};
  }

  std::vector<std::uint64_t> failed_seeds(Runs runs) const {
    std::vector<std::uint64_t> seeds;
    for (const SweepRun& run : runs) {
      if (run.verdict != "pass")
        seeds.push_back(plan_.at("first_seed").whole() + run.number % seeds_);
    }
    return seeds;
  }

  Json values_at(std::size_t index) const {
    Json values = Json::object();
    std::size_t stride = runs_.size() / seeds_;
    for (const Node& axis : plan_.elements_at("axes")) {
      const std::vector<Node> choices = axis.at("values").elements();
      if (choices.empty() || stride < choices.size()) axis.fail("it does not fit the points");
      stride /= choices.size();
      const std::string text = choices[index / stride % choices.size()].text();
      values[axis.at("path").text()] = Json::accept(text) ? Json::parse(text) : Json(text);
    }
    return values;
  }

  /// A run that did not pass is worse than any that did.
  Json describe_worst(Runs runs, const Node& point) const {
    const SweepRun& worst = *std::ranges::max_element(runs, {}, [&](const SweepRun& run) {
      const double value = run.metrics.find(metric_).value_or(NAN) * (is_higher_worse_ ? 1 : -1);
      return std::pair(run.verdict != "pass", std::isnan(value) ? HUGE_VAL : value);
    });
    const std::uint64_t seed = plan_.at("first_seed").whole() + worst.number % seeds_;
    return {{"seed", seed},
            {"value", worst.metrics.find(metric_).value_or(NAN)},
            {"verdict", worst.verdict},
            {"reason", worst.reason},
            {"command", fmt::format("{} --seed {}", point.at("command").text(), seed)}};
  }

  Json describe_point(const Node& point, std::size_t index) {
    const Runs runs = runs_.subspan(index * seeds_, seeds_);
    const auto count = [&](const char* verdict) {
      return static_cast<std::uint64_t>(std::ranges::count(runs, verdict, &SweepRun::verdict));
    };
    failed_ += count("fail") + count("error");
    inconclusive_ += count("inconclusive");
    const auto [low, high] = interval_of_share(count("pass"), seeds_, 0.95);
    Json json{{"values", values_at(index)},
              {"passed", count("pass")},
              {"pass_rate_ci95", {low, high}},
              {"failed_seeds", failed_seeds(runs)},
              {"worst", describe_worst(runs, point)}};

    // Under a fault a filter is rightly inconsistent.
    const bool is_judged =
        plan_.at("tests_consistency").boolean() && !point.at("has_faults").boolean();
    bool is_consistent = true;
    for (const char* name : {"nees", "nis"}) {
      Json test = test_consistency(runs, name);
      const std::optional<std::string> doubt =
          is_judged ? doubt_about(test, runs, name) : std::nullopt;
      if (doubt && !doubt_)
        doubt_ = fmt::format("consistency.{} cannot be judged: {}", name, *doubt);
      if (test.is_null()) continue;
      if (!is_judged || (doubt && test["passed"].get<bool>())) test.erase("passed");
      is_consistent = is_consistent && test.value("passed", true);
      json["consistency"][name] = test;
    }
    inconsistent_ += !is_consistent;
    json["metrics"] = describe_metrics(runs);
    return json;
  }

  const Node& plan_;
  Runs runs_;
  std::uint64_t seeds_;
  std::string metric_;
  bool is_higher_worse_ = true;
  std::uint64_t failed_ = 0;
  std::uint64_t inconclusive_ = 0;
  std::uint64_t inconsistent_ = 0;
  std::optional<std::string> doubt_;  // The first about a test of consistency.
};

}  // namespace

std::string merge_sweep(const std::vector<std::filesystem::path>& folders) {
  const std::filesystem::path file = folders.at(0) / kSweepPlanFile;
  const Json document = read_json_file(file);
  const Node plan(document, file.string());
  const auto wanted = static_cast<std::size_t>(plan.at("seeds").within(1, 1e7)) *
                      plan.at("points").elements().size();
  std::map<std::uint64_t, SweepRun> found;
  for (const std::filesystem::path& folder : folders) {
    require_same_sweep(document, folder);
    read_sweep_logs(folder, [&](SweepRun run) {
      if (run.number < wanted) found.emplace(run.number, std::move(run));
    });
  }
  if (found.size() < wanted || wanted == 0) {
    const std::uint64_t shards = count_shards(folders.front());
    std::set<std::uint64_t> unfinished;
    for (std::uint64_t number = 0; number < wanted; ++number) {
      if (!found.contains(number)) unfinished.insert(number % shards + 1);
    }
    throw InputError(fmt::format(
        "{} of the sweep's {} runs are missing. Of its {} shards, run and merge these too: {}",
        wanted - found.size(), wanted, shards, fmt::join(unfinished, ", ")));
  }
  std::vector<SweepRun> runs;
  runs.reserve(wanted);
  for (auto& [number, run] : found) runs.push_back(std::move(run));
  return SweepResult(plan, runs).write();
}

}  // namespace hil
