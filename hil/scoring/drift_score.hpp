#pragma once

#include "hil/record.hpp"
#include "hil/scoring/vector_score.hpp"

namespace hil {

/// How far the horizontal error moves from what it was before: in each outage of the position
/// fixes, whatever its cause, and during each fault.
class DriftScore {
 public:
  /// So many outages have metrics of their own.
  static constexpr std::size_t kMostListed = 16;

  DriftScore(const RecordLayout& layout, const Quantities& quantities);

  /// The quantities are those of the record's answer, if it has an estimate.
  void add(const Record& record, const Quantities& quantities, bool has_estimate);

  void report(std::span<const std::string> fault_names, Metrics& metrics) const;

 private:
  using Error = std::optional<std::array<double, 2>>;

  struct Drift {
    Error from{};
    std::optional<double> largest{};

    void add(const Error& error);
  };

  struct Outage {
    double start_s = 0;  ///< Of the last fix before it.
    double duration_s = 0;
    Drift drift{};
    std::uint64_t answers = 0;  ///< With a truth.
  };

  struct Tally {
    std::uint64_t count = 0;
    std::uint64_t measured = 0;
    double longest_s = 0;
    double largest_drift = 0;
    std::vector<Outage> listed{};

    void add(const Outage& outage);
  };

  bool has_fix(const Record& record) const;
  bool is_outage(const Outage& gap) const;
  void follow_fixes(const Record& record, const Error& error);

  VectorError error_;
  std::vector<std::size_t> fix_places_;  // Of each sensor of position, among the readings.
  Error last_error_;
  std::vector<Drift> faults_;
  std::optional<Outage> gap_;  // Since the last fix.
  double usual_gap_s_ = 0;
  Tally outages_;
};

}  // namespace hil
