#pragma once

#include <array>
#include <cmath>
#include <string>

#include "adapters/links/custom/checksums.hpp"
#include "adapters/links/foreign/target_clock.hpp"

// A firmware's own messages, as a scenario describes them. docs/messages.md has the keys.
namespace hil::links::custom {

/// What a number in a message stands for.
struct Value {
  enum class Kind {
    kConstant,
    kTime,
    kSequence,
    kReading,
    kIsNew,  ///< 1 where a sensor has had a reading since the message was last sent, or else 0.
    kInput,
    kOutput,
    kHealth,
    kStepUs,
    kIgnored,
    kDistrusts,  ///< The health flag of one sensor.
    kStamp,      ///< When a sensor's last reading was taken, by its own clock.
  };

  Kind kind = Kind::kIgnored;
  std::size_t index = 0;  ///< Of the reading, sensor, input or output.
  double constant = 0;

  bool is_time() const { return kind == Kind::kTime || kind == Kind::kStamp; }
};

/// How a number is written.
struct Coding {
  enum class Kind { kUnsigned, kSigned, kFloat, kText };

  Kind kind = Kind::kUnsigned;
  std::size_t size = 1;  ///< In bytes. Text has none.
  bool is_big_endian = false;
  std::string format{};  ///< Of text, for fmt. With none it has as many digits as it needs.

  bool is_text() const { return kind == Kind::kText; }
  bool is_hexadecimal() const { return format.ends_with("x}") || format.ends_with("X}"); }
  bool is_integer() const {
    return is_text() ? is_hexadecimal() || format.ends_with("d}") : kind != Kind::kFloat;
  }

  /// How many values an integer of this size has.
  double modulus() const { return std::ldexp(1.0, static_cast<int>(8 * size)); }
};

struct Field {
  enum class Kind { kLiteral, kNumber, kChecksum };

  Kind kind = Kind::kLiteral;
  std::string label{};  ///< As an error names it.
  std::string literal{};
  bool is_text = false;  ///< Of a literal: on receipt, its line ends match either kind.

  Value value{};
  Coding coding{};

  /// On the wire is value · factor + offset, within the range.
  double factor = 1;
  double offset = 0;
  double lowest = -HUGE_VAL;
  double highest = HUGE_VAL;
  bool has_own_unit = false;  ///< It then ignores estimator.units.

  const Checksum* checksum = nullptr;
  std::size_t covered_from = 0;  ///< The first field that it covers, and the one after the last.
  std::size_t covered_until = 0;
};

/// A ready-made message of a GNSS receiver.
struct ReceiverMessage {
  enum class Kind { kGga, kRmc, kNavPvt, kGst };

  struct Axis {
    std::size_t reading = 0;
    double sign = 1;
  };

  Kind kind = Kind::kGga;
  std::size_t latitude = 0;        ///< Its reading. The longitude and the altitude follow it.
  std::array<Axis, 3> velocity{};  ///< North, east and down.
  std::size_t sensor = 0;

  /// The deviation of one horizontal axis, of the height and of the speed; or the first of three
  /// readings that have them.
  std::array<double, 3> accuracy{};
  std::optional<std::size_t> stated_accuracy{};
};

struct Message {
  static constexpr std::size_t kMostFields = 1024;

  std::string key{};  ///< Such as "link.send.0".
  std::vector<Field> fields{};
  std::optional<ReceiverMessage> receiver{};  ///< In place of the fields.

  std::optional<std::size_t> line{};  ///< With none it is sent on the first, or received on any.
  std::optional<std::uint32_t> can_id{};

  double chances_hz = 0;            ///< How often it has something new to send.
  std::optional<double> rate_hz{};  ///< Where it is sent less often than that.
  bool is_sent_once = false;
  std::uint32_t sensors = 0;  ///< Bit i: it carries a reading of sensor i.

  const Field* find(Value::Kind kind) const {
    for (const Field& field : fields) {
      if (field.kind == Field::Kind::kNumber && field.value.kind == kind) return &field;
    }
    return nullptr;
  }
};

enum class Stuffing { kNone, kSlip, kCobs };

struct Description {
  std::vector<Message> sent;
  std::vector<Message> received;
  Stuffing stuffing = Stuffing::kNone;
  ClockSource clock = ClockSource::kNotDeclared;

  std::optional<std::size_t> prompt{};  ///< The sent message that an estimate follows, if one does.
  std::uint64_t samples_per_answer = 1;
  std::vector<std::string> notes{};  ///< On what the scenario has and the messages have not.
};

}  // namespace hil::links::custom
