#pragma once

#include "hil/report/close_ups.hpp"
#include "hil/report/sample_view.hpp"

namespace hil {

/// Picks the moments at which a report keeps every sample: where a failed check was at its worst,
/// where a requirement was first violated, and where each fault first began and ended.
class Highlights {
 public:
  Highlights(const Plan& plan, const SampleView& view);

  void add(const PlotRow& row, double time_s, std::uint64_t faults_under_way);

  /// As CloseUps gives them, with the failures first.
  Json to_json(const Summary& summary) const;

 private:
  /// A plotted series whose peak may explain the metrics that hold `topic` in their names.
  struct Watch {
    std::string topic;
    std::size_t column;
    std::optional<std::size_t> fault;  ///< It then counts only while that is under way.
    bool is_always_scored;
    float peak = -1;
  };

  void watch(const std::string& metric, const Plan& plan, const SampleView& view);

  ScoredTime scored_;
  std::vector<Watch> watches_;
  CloseUps close_ups_;
  std::uint64_t begun_ = 0;  // These two are sets of faults.
  std::uint64_t ended_ = 0;
};

}  // namespace hil
