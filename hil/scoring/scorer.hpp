#pragma once

#include <memory>

#include "hil/scoring/estimate_score.hpp"
#include "hil/scoring/fault_scores.hpp"
#include "hil/scoring/summary.hpp"
#include "hil/scoring/timing_score.hpp"

namespace hil {

class RequirementScores;

/// Scores a run as it goes, in constant memory. It sees nothing that the recording does not hold.
class Scorer {
 public:
  explicit Scorer(const Plan& plan);
  Scorer(const Scorer& other);
  Scorer& operator=(const Scorer& other);
  ~Scorer();

  /// Takes in the faults that the plan has gained since.
  void follow(const Plan& plan);

  /// Records must come in order.
  void add(const Record& record);

  /// These are as the last record left them. One that was owed no answer has no estimate, and is
  /// not missing one either.
  const EstimateScore& target() const;
  const EstimateScore& compared(std::size_t i) const;
  const RequirementScores* requirements() const;  ///< Null where the plan has none.
  Blame blame() const;
  std::uint64_t faults_under_way() const;  ///< As FaultScores::under_way().
  bool has_estimate() const;
  bool is_missing_answer() const;

  Metrics metrics(const links::LinkCounters& counters) const;

  /// Those, and the rest of what is known only at the end.
  Metrics metrics(const Ending& ending) const;

  /// As judge(), with the likely causes of each check on accuracy that failed.
  Summary summary(Plan plan, std::optional<links::Firmware> firmware, const Ending& ending) const;

 private:
  struct Scores;

  std::unique_ptr<Scores> scores_;
};

}  // namespace hil
