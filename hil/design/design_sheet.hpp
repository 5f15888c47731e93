#pragma once

#include <string>
#include <variant>
#include <vector>

#include <Eigen/Core>

namespace hil {

struct TimedGain {
  double time_s = 0;
  Eigen::MatrixXd gain;
};

/// What `hil design` shows of one estimator: named values, in order.
class DesignSheet {
 public:
  using Value = std::variant<double, std::string, std::vector<double>, Eigen::MatrixXd,
                             std::vector<std::complex<double>>, std::vector<TimedGain>>;

  struct Entry {
    std::string name;  ///< Dotted, as in JSON.
    Value value;
    std::string meaning;  ///< For a person.
  };

  void add(std::string name, Value value, std::string meaning = {}) {
    entries_.push_back({std::move(name), std::move(value), std::move(meaning)});
  }

  const std::vector<Entry>& entries() const { return entries_; }

 private:
  std::vector<Entry> entries_;
};

struct Scenario;

/// The designs of a scenario's estimator and of those that it is compared with. Both throw
/// InputError where one has none.
std::string design_as_json(const Scenario& scenario);
std::string design_as_text(const Scenario& scenario);

}  // namespace hil
