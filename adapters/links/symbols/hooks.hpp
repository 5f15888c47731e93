#pragma once

#include "adapters/links/custom/description.hpp"
#include "adapters/links/debug/place.hpp"

// A scenario's hooks, bound to one image. docs/shipped-image.md has the keys.
namespace hil::links::symbols {

/// A message's values, one for each scalar of a place in the firmware.
struct Binding {
  debug::Place place;
  std::size_t message = 0;
};

/// Which of a bus function's parameters says what. What a call does not say stays as it was.
struct BusCall {
  std::optional<debug::Place> device{};
  std::optional<debug::Place> first_register{};
  std::optional<debug::Place> buffer{};
  std::optional<debug::Place> length{};  ///< With none, it is `fixed_length`.
  std::uint32_t fixed_length = 1;
  std::uint32_t register_mask = ~0U;
  std::uint32_t skipped_bytes = 0;  ///< At the buffer's start.
  bool is_write = false;
};

/// Consecutive registers of a sensor, which hold the bytes of a message.
struct RegisterBlock {
  std::optional<std::uint32_t> device{};
  std::uint32_t first = 0;
  std::uint32_t size = 0;
  std::size_t message = 0;
  std::uint32_t sensors = 0;  ///< Bit i: it has a reading of sensor i.
  bool takes_sample = false;
};

struct Hook {
  std::string function;
  debug::Address address = 0;
  bool takes_sample = false;
  std::vector<Binding> writes{};
  std::optional<BusCall> bus{};

  debug::Location result{};
  std::size_t result_size = 0;
  std::optional<Binding> returns{};  ///< These two have only the scalars of their places.
  std::optional<Binding> error{};
  bool returns_time = false;
};

struct Hooks {
  std::vector<Hook> hooks;
  std::vector<RegisterBlock> registers;
  std::vector<Binding> parameters;
  std::vector<Binding> reads;  ///< Their messages are the received ones, and all others' are sent.
  custom::Description messages;
  std::optional<debug::Address> main{};
  double uptime_s = 0;  ///< The time before the first sample.
};

/// How a message codes a scalar. A bit field takes all the bytes of the widest integer.
custom::Coding coding_of(const debug::Type::Scalar& scalar);

}  // namespace hil::links::symbols
