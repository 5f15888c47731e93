#pragma once

#include <set>

#include "estimator/codegen/c_function.hpp"
#include "estimator/filters/plain_covariance.hpp"
#include "estimator/filters/ud_covariance.hpp"

namespace hil::codegen {

/// The members in which generated code keeps P: the upper triangle or, in UD form, U with D on its
/// diagonal. An element has a member only where it can differ from zero.
template <template <typename, int> class Held>
class StoredCovariance {
 public:
  using Covariance = Held<Symbol, kStates>;
  static constexpr bool kIsUd = std::is_same_v<Covariance, filters::UdCovariance<Symbol, kStates>>;

  explicit StoredCovariance(std::vector<std::string> states) : states_(std::move(states)) {
    for (Eigen::Index i = 0; i < size(); ++i) add_member(i, i);
  }

  Covariance read(CFunction& function) const {
    typename Covariance::Square stored = Covariance::Square::Zero(size(), size());
    for (const auto& [place, member] : members_) {
      stored(place.first, place.second) = function.read("f->P." + member);
    }
    if constexpr (kIsUd) {
      const typename Covariance::Column D = stored.diagonal();
      stored.diagonal().setOnes();
      return {stored, D};
    } else {
      return Covariance(stored);
    }
  }

  /// An element that has no member yet gets one. What was written before that is then out of date.
  void store(const Covariance& P, CFunction& function) {
    for (Eigen::Index i = 0; i < size(); ++i) {
      for (Eigen::Index j = i; j < size(); ++j) {
        const Symbol value = element(P, i, j);
        if (value.is(0) && !members_.contains({i, j})) continue;
        function.store("f->P." + add_member(i, j), value);
      }
    }
  }

  /// Gives every element a member.
  const auto& all_members() {
    for (Eigen::Index i = 0; i < size(); ++i) {
      for (Eigen::Index j = i; j < size(); ++j) add_member(i, j);
    }
    return members_;
  }

  std::size_t count() const { return members_.size(); }

  /// "a_a, a_b, ..."
  std::string list() const {
    std::string names;
    for (const auto& [place, member] : members_)
      names.append(names.empty() ? "" : ", ").append(member);
    return names;
  }

 private:
  Eigen::Index size() const { return std::ssize(states_); }

  static Symbol element(const Covariance& P, Eigen::Index i, Eigen::Index j) {
    if constexpr (kIsUd) {
      return i == j ? P.D()(i) : P.U()(i, j);
    } else {
      return P(i, j);
    }
  }

  const std::string& add_member(Eigen::Index i, Eigen::Index j) {
    std::string& member = members_[{i, j}];
    if (!member.empty()) return member;
    const std::string& row = states_[static_cast<std::size_t>(i)];
    const std::string pair = row + '_' + states_[static_cast<std::size_t>(j)];
    if (!kIsUd) return member = identifiers_.make(pair);
    return member = identifiers_.make(i == j ? "d_" + row : "u_" + pair);
  }

  std::vector<std::string> states_;
  Identifiers identifiers_;
  std::map<std::pair<Eigen::Index, Eigen::Index>, std::string> members_;
};

}  // namespace hil::codegen
