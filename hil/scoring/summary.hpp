#pragma once

#include "hil/record.hpp"
#include "hil/scoring/baseline.hpp"

namespace hil {

enum class Verdict { kPass, kFail, kInconclusive, kError };

std::string_view name_of(Verdict verdict);

enum class ExitStatus { kPass = 0, kFail = 1, kBadInput = 2, kBroken = 3, kInconclusive = 4 };

struct CheckResult {
  Check check;
  std::optional<double> value;
  bool passed = false;
  std::string
      note;  ///< Why the metric is absent or not enough, or why the bench adds this check itself.
};

/// By what share of its limit the value is past it. It is negative within the limit.
double excess_of(const CheckResult& result);

/// A likely cause of a failed check on accuracy.
struct Diagnosis {
  std::string kind;  ///< Such as frame, unit or lag. Of several, it is the first.
  std::string message;
  std::vector<std::string> set;  ///< The arguments of --set that would declare it, if any can.
};

/// The result of a run.
struct Summary {
  Plan plan;
  std::optional<links::Firmware> firmware;
  Ending ending;
  Metrics metrics;
  std::vector<CheckResult> checks;
  Verdict verdict = Verdict::kError;
  std::string reason;  ///< Empty for a pass.

  std::vector<Change> changes{};       ///< From the baseline: those that are past their tolerances.
  std::vector<Diagnosis> diagnosis{};  ///< The likeliest first. It never changes the verdict.
  Outline outline{};

  ExitStatus exit_status() const;

  /// Whether a check did not pass only as the bench saw too little, for which nobody is to blame.
  bool is_undecided(const CheckResult& result) const;
};

/// From the best to the worst: pass, inconclusive, fail, bad input, broken.
ExitStatus worse(ExitStatus one, ExitStatus other);

/// Holds the metrics against the plan's checks and the bench's own, and gives the verdict.
Summary judge(Plan plan, std::optional<links::Firmware> firmware, Ending ending, Metrics metrics);

/// The text of summary.json.
std::string to_json(const Summary& summary);

}  // namespace hil

HIL_RELEASED_MEMBERS(hil::Summary, &S::plan, &S::firmware, &S::ending, &S::metrics, &S::checks,
                     &S::verdict, &S::reason, &S::changes, &S::diagnosis);
