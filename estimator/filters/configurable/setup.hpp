#pragma once

#include <array>
#include <cstddef>
#include <initializer_list>
#include <string_view>

#include "estimator/filters/configurable/arena.hpp"
#include "estimator/filters/configurable/limits.hpp"

namespace hil::filters {

class Trail;

/// The sizes of a run's samples and answers.
struct Layout {
  int sensors = 0;
  std::array<int, kMaxSensors> sensor_sizes{};
  int inputs = 0;
  int outputs = 0;

  int size_of(int sensor) const { return sensor_sizes[static_cast<std::size_t>(sensor)]; }

  /// Where a sensor's values start among the readings.
  int offset_of(int sensor) const {
    int offset = 0;
    for (int i = 0; i < sensor; ++i) offset += size_of(i);
    return offset;
  }

  int readings() const { return offset_of(sensors); }
};

/// A named text, or a named matrix held row by row.
struct Parameter {
  std::string_view name;
  std::string_view text;
  int rows = 0;
  int columns = 0;
  double* values = nullptr;
  Parameter* next = nullptr;
};

/// Collects a run's parameters, and holds the estimator that is built from them, all within one
/// block of memory. It keeps the first thing that went wrong, in words.
class Setup {
 public:
  Setup(void* memory, std::size_t size) : arena_(memory, size) {}

  void add_text(std::string_view name, std::string_view text);

  /// Stores `count` elements of a matrix from `offset` on. A matrix may come in several parts.
  void add_values(std::string_view name, int rows, int columns, std::size_t offset,
                  const double* values, std::size_t count);

  /// Null where there is no such parameter.
  const Parameter* find(std::string_view name) const { return find_mutable(name); }

  /// Empty where there is no such parameter.
  std::string_view text(std::string_view name) const;

  /// The values of a parameter that must be there and have this size. Else fails, and gives null.
  const double* require(std::string_view name, int rows, int columns);

  /// The same for a parameter that may be absent, which gives null and no failure.
  const double* if_given(std::string_view name, int rows, int columns) {
    return find(name) == nullptr ? nullptr : require(name, rows, columns);
  }

  /// Zero where there is no such parameter. Fails, and gives zero, where it has more than `most`.
  int rows_of(std::string_view name, int most);

  double number_or(std::string_view name, double fallback);

  /// These fail, and give null, when the memory is used up.
  template <typename T>
  T* reserve(std::size_t count) {
    return or_fail(arena_.reserve<T>(count));
  }
  template <typename T, typename... Arguments>
  T* make(Arguments&&... arguments) {
    return or_fail(arena_.make<T>(std::forward<Arguments>(arguments)...));
  }

  /// The cause is the texts, joined.
  std::nullptr_t fail(std::initializer_list<std::string_view> cause);

  /// For an estimator that is to be smoothed. It must outlive the estimator.
  void set_trail(Trail* trail) { trail_ = trail; }
  Trail* trail() const { return trail_; }

  /// Null while all is well.
  const char* failure() const { return failure_[0] == '\0' ? nullptr : failure_.data(); }

 private:
  template <typename T>
  T* or_fail(T* object) {
    return object != nullptr ? object : fail({"the estimator does not fit the target's memory"});
  }

  Parameter* find_mutable(std::string_view name) const;
  Parameter* add(std::string_view name);
  std::string_view keep(std::string_view text);

  Arena arena_;
  Parameter* parameters_ = nullptr;
  Trail* trail_ = nullptr;
  std::array<char, 128> failure_{};
};

}  // namespace hil::filters
