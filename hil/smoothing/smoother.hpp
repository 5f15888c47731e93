#pragma once

#include <filesystem>
#include <fstream>
#include <functional>
#include <map>
#include <span>

#include "estimator/filters/configurable/trail.hpp"

namespace hil {

/// Goes back along a filter's trail, which it keeps in a file. In terms of the error δ of the
/// filter's estimate, and the correction u that the readings made:
///
///     δ[k] = C·(δ[k+1] + u[k+1]),    C = P[k]·Fᵀ·P[k+1|k]⁻¹
///
/// Rauch, Tung and Striebel, "Maximum Likelihood Estimates of Linear Dynamic Systems", 1965.
///
/// Each failure is a BenchError.
class Smoother final : public filters::Trail {
 public:
  /// `values` are those that add_sample() was given, and `error` is their δ.
  using Adjust = std::function<void(std::span<double> values, const Eigen::VectorXd& error)>;

  /// The file loses its name at once. It takes 4·n² bytes a sample, for a filter of n states.
  explicit Smoother(const std::filesystem::path& scratch);

  /// Until then it only notes which headings win.
  void start_recording() { is_recording_ = true; }

  void predicted(const Eigen::MatrixXd& P_Ft, const Eigen::MatrixXd& P) override;
  void corrected(const Eigen::VectorXd& correction, std::uint64_t forgotten) override;
  void delayed(int state, double delay_s) override;
  std::optional<int> winning_heading(int round, int leader) override;

  /// After each step of the filter, always with as many values. The first is the time.
  void add_sample(std::span<const double> values);

  /// Adjusts the values of each sample, from the last to the first.
  void go_back(const Adjust& adjust);

  /// From the first to the last.
  void for_each_sample(const std::function<void(std::span<const double>)>& use);

 private:
  struct Delay {
    std::int64_t state = -1;  ///< None, where it is negative.
    double seconds = 0;
  };

  /// A prediction and the correction that followed. Those within a gap belong to no sample.
  struct Link {
    Eigen::MatrixXf gain;  ///< C − I, whose small elements a float keeps whole.
    Eigen::VectorXd correction;
    std::vector<double> values;
    Delay delay;
    bool has_sample = false;
  };

  void end_link(const Eigen::VectorXd& correction, std::uint64_t forgotten);
  template <typename Transfer>
  void transfer(std::uint64_t index, const Transfer& move_bytes);
  void store(std::uint64_t index);
  void load(std::uint64_t index);

  std::filesystem::path scratch_;
  std::fstream file_;
  bool is_recording_ = false;
  std::map<int, int> winners_;
  Eigen::MatrixXd P_Ft_;  // These two are empty but between a prediction and its end.
  Eigen::MatrixXd P_;
  Link link_;
  std::uint64_t links_ = 0;
};

}  // namespace hil
