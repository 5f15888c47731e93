#pragma once

#include <memory>

#include "hil/record.hpp"
#include "hil/scoring/error_sizes.hpp"
#include "hil/scoring/metrics.hpp"

namespace hil {

/// How the target coped with each fault: how far it was led astray, how soon it noticed, and how
/// soon it recovered. See docs/faults.md.
class FaultScores {
 public:
  FaultScores(const Plan& plan, const Quantities& quantities);
  FaultScores(const FaultPlan& plan, const Quantities& quantities);
  FaultScores(const FaultScores& other);
  FaultScores& operator=(const FaultScores& other);
  ~FaultScores();

  /// With no kind, as in a recording of version 1, its samples are only counted.
  void add_fault(const std::string& name, const std::optional<FaultKind>& kind);

  /// The quantities are those of the record's answer, if it has one.
  void add(const Record& record, const Quantities& quantities) {
    add(record, quantities, record.answered);
  }

  /// The same where an answer may only repeat the last estimate, and then is not judged.
  void add(const Record& record, const Quantities& quantities, bool has_estimate);

  /// Unanswered samples that a fault of the link or the target touched.
  std::uint64_t lost() const;

  /// Bit i: at the last record, fault i was on or the estimate was recovering from it.
  std::uint64_t under_way() const;

  void report(Metrics& metrics) const;

 private:
  struct Scores;

  std::unique_ptr<Scores> scores_;
};

}  // namespace hil
