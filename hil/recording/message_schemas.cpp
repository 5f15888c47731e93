#include "hil/recording/message_schemas.hpp"

#include <cctype>

#include <fmt/format.h>

namespace hil {
namespace {

/// ROS allows lower-case letters, digits and single underscores, with a letter first.
std::string ros_name(std::string_view name) {
  std::string field;
  for (const char letter : name) {
    if (std::isalnum(static_cast<unsigned char>(letter)) != 0) {
      field += static_cast<char>(std::tolower(letter));
    } else if (!field.empty() && field.back() != '_') {
      field += '_';
    }
  }
  if (field.empty() || std::isalpha(field.front()) == 0) field.insert(field.begin(), 'n');
  if (field.back() == '_') field.pop_back();
  return field;
}

/// The fields of one message type, and the definitions of the types that they use.
class MessageType {
 public:
  void add(std::string_view type, std::string_view name) {
    const std::string stem = ros_name(name);
    std::string field = stem;
    for (int count = 2; index_of(names_, field); ++count) field = fmt::format("{}_{}", stem, count);
    fields_ += fmt::format("{} {}\n", type, names_.emplace_back(field));
  }

  /// CDR has no empty structure, so one is left out.
  void add(std::string_view type, std::string_view name, const MessageType& inner) {
    if (inner.names_.empty()) return;
    add(fmt::format("hil/{}", type), name);
    used_ += fmt::format("{:=<80}\nMSG: hil/{}\n{}", "", type, inner.definition());
  }

  std::string definition() const { return fields_ + used_; }

 private:
  std::vector<std::string> names_;
  std::string fields_;
  std::string used_;
};

MessageType of_doubles(const std::vector<std::string>& names) {
  MessageType type;
  for (const std::string& name : names) type.add("float64", name);
  return type;
}

MessageType of_sensors(const RecordLayout& layout) {
  MessageType type;
  for (const auto& [name, size] : layout.sensors) {
    type.add(size == 1 ? "float64" : fmt::format("float64[{}]", size), name);
  }
  return type;
}

MessageType of_answer() {
  MessageType type = of_doubles({"nis", "log_likelihood", "step_us"});
  for (const char* name : {"nis_degrees", "health", "has"}) type.add("uint32", name);
  type.add("float64[]", "covariance");
  return type;
}

MessageType of_compared(const RecordLayout& layout) {
  MessageType type;
  for (std::size_t i = 0; i < layout.compare.size(); ++i) {
    MessageType one;
    one.add(fmt::format("Estimate{}", i), "estimate", of_doubles(layout.compare[i].outputs));
    one.add("hil/Answer", "answer");
    type.add(fmt::format("Compared{}", i), layout.compare[i].name, one);
  }
  return type;
}

}  // namespace

std::string sample_definition(const RecordLayout& layout) {
  MessageType sample;
  sample.add("uint64", "index");
  sample.add("float64", "t");
  sample.add("uint64", "faults");
  sample.add("uint32", "present");
  sample.add("uint32", "answered");
  sample.add("Timing", "timing", of_doubles({"lateness_us", "round_trip_us", "unanswered_us"}));
  sample.add("Stalls", "host", of_doubles({"stalled_us", "frozen_us"}));
  sample.add("uint64", "active");
  sample.add("float64", "stamp_error_s");
  sample.add("Truth", "truth", of_doubles(layout.truth));
  sample.add("Sensors", "sensor", of_sensors(layout));
  sample.add("Inputs", "input", of_doubles(layout.inputs));
  sample.add("Estimate", "estimate", of_doubles(layout.estimate.outputs));
  sample.add("Answer", "answer", of_answer());
  sample.add("Compare", "compare", of_compared(layout));
  return sample.definition();
}

}  // namespace hil
