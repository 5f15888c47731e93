#include "hil/campaign/search.hpp"

#include <boost/random/sobol.hpp>
#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "hil/error.hpp"
#include "hil/json/json.hpp"
#include "hil/scoring/traceability.hpp"

namespace hil {
namespace {

/// Where in each range, from 0 to 1.
using Shares = std::vector<double>;

/// At the small end of a range a fault may touch nothing, or be too short to exercise a
/// requirement. That is no failure of the target.
bool is_for_lack_of_a_fault(const CheckResult& result, const Summary& summary) {
  return is_unexercised(result, summary) ||
         (!result.note.empty() && result.check.metric.ends_with(".samples_affected") &&
          result.value);
}

bool is_judged(const Summary& summary) {
  if (summary.verdict == Verdict::kPass || summary.verdict == Verdict::kFail) return true;
  const auto is_unexercised_one = [&](const CheckResult& one) {
    return is_unexercised(one, summary);
  };
  return summary.ending.kind == Ending::Kind::kComplete &&
         std::ranges::any_of(summary.checks, is_unexercised_one) &&
         std::ranges::all_of(summary.checks, [&](const CheckResult& result) {
           return result.passed || is_unexercised_one(result);
         });
}

Trial trial_of(const Summary& summary) {
  Trial trial{{}, summary.verdict == Verdict::kPass, summary.reason, -HUGE_VAL, {}};
  bool has_real_failure = summary.ending.kind != Ending::Kind::kComplete;
  if (has_real_failure) trial.severity = HUGE_VAL;
  for (const CheckResult& result : summary.checks) {
    if (is_for_lack_of_a_fault(result, summary)) continue;
    has_real_failure = has_real_failure || !result.passed;
    if (excess_of(result) <= trial.severity) continue;
    trial.severity = excess_of(result);
    trial.metric = result.check.metric;
  }
  trial.passed = trial.passed || !has_real_failure;
  if (trial.passed) trial.reason.clear();
  return trial;
}

struct InconclusiveTrial : std::runtime_error {
  explicit InconclusiveTrial(const Summary& summary)
      : std::runtime_error(summary.reason), status(summary.exit_status()) {}

  ExitStatus status;
};

class Searcher {
 public:
  Searcher(const SearchOptions& options, const Rig& rig,
           const std::function<void(const Trial&)>& on_trial)
      : options_(options), rig_(rig), on_trial_(on_trial) {}

  SearchResult search() {
    const std::size_t size = options_.ranges.size();
    for (const double end : {0.0, 1.0})
      scenario_at(values_at(Shares(size, end)));  // Bad input shows at once.
    try {
      if (size == 1) {
        bisect();
      } else {
        explore();
        climb();
      }
      if (!result_.failing) result_.outcome = SearchResult::Outcome::kAllPass;
      if (!result_.passing && size == 1) result_.outcome = SearchResult::Outcome::kAllFail;
      if (result_.outcome != SearchResult::Outcome::kFound)
        result_.status = ExitStatus::kInconclusive;
    } catch (const InconclusiveTrial& run) {
      result_.outcome = SearchResult::Outcome::kCutShort;
      result_.obstacle = run.what();
      result_.status = run.status;
    }
    if (!tried_.empty())
      result_.scenario = scenario_at(result_.failing.value_or(tried_.at(worst_)).values).json;
    return result_;
  }

 private:
  std::vector<double> values_at(const Shares& shares) const {
    std::vector<double> values;
    for (std::size_t i = 0; i < shares.size(); ++i)
      values.push_back(options_.ranges[i].at(shares[i]));
    return values;
  }

  Scenario scenario_at(const std::vector<double>& values) const {
    std::vector<std::string> settings = options_.settings;
    for (std::size_t i = 0; i < values.size(); ++i)
      settings.push_back(options_.ranges[i].setting(values[i]));
    return rig_.load(options_.scenario, settings);
  }

  Summary run_until_judged(const Scenario& scenario) const {
    constexpr int kTries = 3;
    for (int tries = 1;; ++tries) {
      Summary summary = run(scenario, *rig_.link_for(scenario), rig_.options());
      if (is_judged(summary)) return summary;
      if (summary.exit_status() == ExitStatus::kBadInput) throw InputError(summary.reason);
      if (summary.verdict == Verdict::kError || rig_.is_interrupted() || tries == kTries)
        throw InconclusiveTrial(summary);
    }
  }

  const Trial& attempt(const Shares& shares) {
    if (tried_.contains(shares)) return tried_.at(shares);
    Trial& trial = tried_[shares] = trial_of(run_until_judged(scenario_at(values_at(shares))));
    trial.values = values_at(shares);
    if (worst_.empty() || trial.severity > tried_.at(worst_).severity) worst_ = shares;
    result_.trials.push_back(trial);
    // A bisection's latest are the nearest to its edge.
    std::optional<Trial>& kept = trial.passed ? result_.passing : result_.failing;
    if (!kept || shares.size() == 1 || trial.severity > kept->severity) kept = trial;
    if (on_trial_) on_trial_(trial);
    return trial;
  }

  void bisect() {
    double passes = 0;
    double fails = 1;
    const Trial& low = attempt({0});
    const Trial& high = attempt({1});
    if (!low.passed) result_.failing = low;
    if (low.passed == high.passed) return;
    if (high.passed) std::swap(passes, fails);
    while (std::abs(fails - passes) > 0.01) {
      const double middle = (passes + fails) / 2;
      (attempt({middle}).passed ? passes : fails) = middle;
    }
  }

  /// The corners, where they are few, and then Sobol's points, for half of the budget.
  void explore() {
    const std::size_t size = options_.ranges.size();
    for (std::size_t corner = 0;
         corner < (std::size_t{1} << size) && (std::size_t{3} << size) <= options_.budget;
         ++corner) {
      Shares shares;
      for (std::size_t i = 0; i < size; ++i)
        shares.push_back(static_cast<double>((corner >> i) & 1U));
      attempt(shares);
    }
    boost::random::sobol points(size);
    do {
      Shares shares(size);
      for (double& share : shares) share = static_cast<double>(points()) * 0x1p-64;
      attempt(shares);
    } while (tried_.size() < options_.budget / 2);
  }

  /// A compass search from the worst so far, whose step halves whenever no way leads further.
  void climb() {
    for (double step = 0.25; step > 0.005 && tried_.size() < options_.budget;) {
      const Shares start = worst_;
      for (std::size_t way = 0; way < 2 * start.size() && tried_.size() < options_.budget; ++way) {
        Shares shares = worst_;
        shares[way / 2] = std::clamp(shares[way / 2] + (way % 2 == 0 ? step : -step), 0.0, 1.0);
        attempt(shares);
      }
      if (worst_ == start) step /= 2;
    }
  }

  const SearchOptions& options_;
  const Rig& rig_;
  const std::function<void(const Trial&)>& on_trial_;
  std::map<Shares, Trial> tried_;
  Shares worst_;
  SearchResult result_;
};

}  // namespace

SearchResult search(const SearchOptions& options, const Rig& rig,
                    const std::function<void(const Trial&)>& on_trial) {
  if (options.ranges.empty() || options.ranges.size() > 16)
    throw InputError("--vary: a search takes 1 to 16 ranges");
  return Searcher(options, rig, on_trial).search();
}

std::string to_json(const SearchResult& result, const SearchOptions& options) {
  const auto place = [&](const std::optional<Trial>& trial) {
    Json json;
    for (std::size_t i = 0; trial && i < trial->values.size(); ++i)
      json[options.ranges[i].path] = trial->values[i];
    return json.size() == 1 ? Json(json.front()) : json;
  };
  constexpr std::array kOutcomes{"found", "all_pass", "all_fail", "cut_short"};
  Json json{{"version", 1},
            {"outcome", kOutcomes.at(static_cast<std::size_t>(result.outcome))},
            {"passes_at", place(result.passing)},
            {"fails_at", place(result.failing)},
            {"runs", result.trials.size()},
            {"reason", result.failing ? result.failing->reason : ""}};
  if (!result.obstacle.empty()) json["obstacle"] = result.obstacle;
  for (const auto& [path, low, high] : options.ranges)
    json["ranges"].push_back({{"path", path}, {"low", low}, {"high", high}});
  json["trials"] = Json::array();
  for (const auto& [values, passed, reason, severity, metric] : result.trials) {
    json["trials"].push_back(
        {{"values", values}, {"passed", passed}, {"severity", severity}, {"metric", metric}});
  }
  return pretty(json);
}

}  // namespace hil
