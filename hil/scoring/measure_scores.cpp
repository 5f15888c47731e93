#include "hil/scoring/measure_scores.hpp"

namespace hil {

Condition expression_of_measure(const std::string& name, const std::string& text) {
  return {"score.measures." + name, text};
}

MeasureScores::MeasureScores(const Plan& plan) : signals_(plan) {
  const SignalTable table(plan);
  for (const auto& [name, text] : plan.measures) {
    measures_.push_back(
        {signals_.watch(expression_of_measure(name, text), table),
         {"measures." + name, {"measures." + name + '.'}, "a signal had no value", "samples"}});
  }
}

void MeasureScores::add(const Record& record, const Turn& turn, Blame blame,
                        const Quantities& quantities, bool is_scored) {
  signals_.add(record, turn, blame, quantities);
  for (auto& [expression, coverage, score] : measures_) {
    signals_.update(expression);
    if (!is_scored || expression.lack == Lack::kNotDue) continue;
    ++coverage.due;
    coverage.is_withheld = coverage.is_withheld || expression.lack == Lack::kWithheld;
    if (expression.lack != Lack::kNone) continue;
    ++coverage.covered;
    score.add(expression.condition.number());
  }
}

void MeasureScores::report(Metrics& metrics) const {
  for (const Measure& measure : measures_) {
    measure.score.report(measure.coverage.prefixes.front(), metrics);
    metrics.add(measure.coverage);
  }
}

}  // namespace hil
