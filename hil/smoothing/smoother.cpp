#include "hil/smoothing/smoother.hpp"

#include <cstring>

#include <Eigen/Cholesky>
#include <fmt/format.h>

#include "estimator/filters/navigation/learned_states.hpp"
#include "hil/error.hpp"

namespace hil {
namespace {

/// A state that was set anew says nothing of the past, as if its process noise had been infinite.
/// One that has no variance has no error to hand back.
Eigen::MatrixXd gain_of(const Eigen::MatrixXd& P_Ft, const Eigen::MatrixXd& P,
                        std::uint64_t forgotten) {
  constexpr double kRounding = 1e-13;
  const Eigen::VectorXd scale = Eigen::VectorXd::NullaryExpr(P.rows(), [&](Eigen::Index i) {
    return ((forgotten >> i) & 1U) == 0 && P(i, i) > 0 ? 1 / std::sqrt(P(i, i)) : 0;
  });
  Eigen::MatrixXd correlations = scale.asDiagonal() * P * scale.asDiagonal();
  correlations.diagonal().setConstant(1 + kRounding);
  const Eigen::MatrixXd scaled = scale.asDiagonal() * P_Ft.transpose();
  return (scale.asDiagonal() * correlations.ldlt().solve(scaled)).transpose();
}

}  // namespace

Smoother::Smoother(const std::filesystem::path& scratch)
    : scratch_(scratch),
      file_(scratch, std::ios::in | std::ios::out | std::ios::trunc | std::ios::binary) {
  if (!file_) throw BenchError(fmt::format("{}: {}", scratch.string(), std::strerror(errno)));
  std::filesystem::remove(scratch);
}

void Smoother::predicted(const Eigen::MatrixXd& P_Ft, const Eigen::MatrixXd& P) {
  if (!is_recording_) return;
  if (P_.size() != 0) {
    end_link(Eigen::VectorXd::Zero(P.rows()), 0);
    store(links_++);
  }
  P_Ft_ = P_Ft;
  P_ = P;
}

void Smoother::corrected(const Eigen::VectorXd& correction, std::uint64_t forgotten) {
  if (is_recording_) end_link(correction, forgotten);
}

void Smoother::delayed(int state, double delay_s) {
  link_.delay = {state, delay_s};
}

std::optional<int> Smoother::winning_heading(int round, int leader) {
  if (is_recording_) return winners_.contains(round) ? winners_.at(round) : leader;
  winners_[round] = leader;
  return std::nullopt;
}

void Smoother::end_link(const Eigen::VectorXd& correction, std::uint64_t forgotten) {
  const Eigen::Index size = correction.size();
  Eigen::MatrixXd gain = Eigen::MatrixXd::Zero(size, size);
  if (P_.size() != 0) gain = gain_of(P_Ft_, P_, forgotten) - Eigen::MatrixXd::Identity(size, size);
  link_.gain = gain.cast<float>();
  link_.correction = correction;
  link_.has_sample = false;
  P_.resize(0, 0);
}

void Smoother::add_sample(std::span<const double> values) {
  link_.values.assign(values.begin(), values.end());
  link_.has_sample = true;
  store(links_++);
}

template <typename Transfer>
void Smoother::transfer(std::uint64_t index, const Transfer& move_bytes) {
  const std::array parts{
      std::as_writable_bytes(
          std::span(link_.gain.data(), static_cast<std::size_t>(link_.gain.size()))),
      std::as_writable_bytes(
          std::span(link_.correction.data(), static_cast<std::size_t>(link_.correction.size()))),
      std::as_writable_bytes(std::span(link_.values)),
      std::span<std::byte>(std::as_writable_bytes(std::span(&link_.delay, 1))),
      std::span<std::byte>(std::as_writable_bytes(std::span(&link_.has_sample, 1)))};
  std::uint64_t size = 0;
  for (const std::span<std::byte> part : parts) size += part.size();
  file_.seekp(static_cast<std::streamoff>(index * size));
  for (const std::span<std::byte> part : parts)
    move_bytes(reinterpret_cast<char*>(part.data()), std::ssize(part));
  if (!file_) throw BenchError(fmt::format("{}: {}", scratch_.string(), std::strerror(errno)));
}

void Smoother::store(std::uint64_t index) {
  transfer(index, [&](const char* bytes, std::streamsize size) { file_.write(bytes, size); });
}

void Smoother::load(std::uint64_t index) {
  transfer(index, [&](char* bytes, std::streamsize size) { file_.read(bytes, size); });
}

void Smoother::go_back(const Adjust& adjust) {
  Eigen::VectorXd error = Eigen::VectorXd::Zero(link_.correction.size());
  for (std::uint64_t index = links_; index-- > 0;) {
    load(index);
    if (link_.has_sample) {
      adjust(link_.values, error);
      if (const auto [state, seconds] = link_.delay; state >= 0)
        link_.values[0] -= filters::ImuLateness<double>{seconds + error(state)}.seconds();
      store(index);
    }
    const Eigen::VectorXd of_prediction = error + link_.correction;
    error = of_prediction + link_.gain.cast<double>().lazyProduct(of_prediction);
  }
}

void Smoother::for_each_sample(const std::function<void(std::span<const double>)>& use) {
  for (std::uint64_t index = 0; index < links_; ++index) {
    load(index);
    if (link_.has_sample) use(link_.values);
  }
}

}  // namespace hil
