#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace hil {

struct Metric {
  std::string name;  ///< Dotted, such as accuracy.x.rmse.
  double value = 0;
};

/// How much some metrics saw of what they should have seen.
struct Coverage {
  std::string name;                   ///< Its counts are metrics too, under coverage.NAME.
  std::vector<std::string> prefixes;  ///< Of the metrics that rest on it.
  std::string cause;                  ///< Why the rest was left out.
  std::string unit = "answers";
  std::uint64_t covered = 0;
  std::uint64_t due = 0;
  std::uint64_t excused = 0;  ///< They were not covered, but can hide little.

  bool is_withheld = false;             ///< The firmware left the rest out, and so is to blame.
  std::optional<double> least_share{};  ///< Where the usual one does not suit.
  bool is_routine = false;              ///< A user need hear of it only if a check rests on it.

  double share() const {
    return covered == 0 ? 0 : static_cast<double>(covered + excused) / static_cast<double>(due);
  }
};

/// Every number in a run's summary, in the order in which it is written.
class Metrics {
 public:
  template <typename Number>
  void add(std::string name, Number value) {
    all_.push_back({std::move(name), static_cast<double>(value)});
  }

  /// A metric that no coverage speaks of has seen all that it should.
  void add(Coverage coverage);
  const std::vector<Coverage>& coverages() const { return coverages_; }

  /// What goes into the summary beside the numbers, such as the name of a state.
  void add_text(std::string name, std::string text) {
    texts_.emplace_back(std::move(name), std::move(text));
  }
  const std::vector<std::pair<std::string, std::string>>& texts() const { return texts_; }
  std::optional<std::string> find_text(std::string_view name) const;

  std::optional<double> find(std::string_view name) const;

  /// Throws std::out_of_range where there is none.
  double at(std::string_view name) const;

  auto begin() const { return all_.begin(); }
  auto end() const { return all_.end(); }

 private:
  std::vector<Metric> all_;
  std::vector<std::pair<std::string, std::string>> texts_;
  std::vector<Coverage> coverages_;
};

}  // namespace hil
