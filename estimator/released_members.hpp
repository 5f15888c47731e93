#pragma once

#include <tuple>

// A released struct may gain members, but a structured binding must go on giving those that it had.
namespace hil {

template <typename Struct>
struct ReleasedMembers {};

template <std::size_t I, typename Struct, typename Released = ReleasedMembers<std::decay_t<Struct>>>
auto get(Struct&& whole) -> decltype(std::forward<Struct>(whole).*std::get<I>(Released::kAll)) {
  return std::forward<Struct>(whole).*std::get<I>(Released::kAll);
}

namespace filters {
using hil::get;
}
namespace links {
using hil::get;
}
namespace sim {
using hil::get;
}

}  // namespace hil

/// Outside any namespace. The arguments after the struct are pointers to members of `S`.
#define HIL_RELEASED_MEMBERS(Struct, ...)                                                          \
  template <>                                                                                      \
  struct hil::ReleasedMembers<Struct> {                                                            \
    using S = Struct;                                                                              \
    static constexpr std::tuple kAll{__VA_ARGS__};                                                 \
  };                                                                                               \
  template <>                                                                                      \
  struct std::tuple_size<Struct> : std::tuple_size<decltype(hil::ReleasedMembers<Struct>::kAll)> { \
  };                                                                                               \
  template <std::size_t I>                                                                         \
  struct std::tuple_element<I, Struct>                                                             \
      : std::remove_reference<decltype(hil::get<I>(std::declval<Struct>()))> {}

/// The same for a template of a scalar type.
#define HIL_RELEASED_MEMBERS_OF_TEMPLATE(Struct, ...)                             \
  template <typename Scalar>                                                      \
  struct hil::ReleasedMembers<Struct<Scalar>> {                                   \
    using S = Struct<Scalar>;                                                     \
    static constexpr std::tuple kAll{__VA_ARGS__};                                \
  };                                                                              \
  template <typename Scalar>                                                      \
  struct std::tuple_size<Struct<Scalar>>                                          \
      : std::tuple_size<decltype(hil::ReleasedMembers<Struct<Scalar>>::kAll)> {}; \
  template <std::size_t I, typename Scalar>                                       \
  struct std::tuple_element<I, Struct<Scalar>>                                    \
      : std::remove_reference<decltype(hil::get<I>(std::declval<Struct<Scalar>>()))> {}
