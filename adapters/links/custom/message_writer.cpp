#include "adapters/links/custom/message_writer.hpp"

#include <utility>

#include "adapters/links/can/can_bus.hpp"
#include "adapters/links/custom/gnss_receiver.hpp"
#include "adapters/links/custom/numbers.hpp"
#include "adapters/links/custom/stuffing.hpp"

namespace hil::links::custom {

MessageWriter::MessageWriter(const Description& description, const RunConfig& config)
    : description_(description),
      sensors_(config.sensors),
      period_s_(1 / config.rate_hz),
      is_binary64_(config.binary64),
      stamps_us_(sensors_.size()),
      schedules_(description.sent.size()) {
  for (const SensorChannel& sensor : sensors_)
    held_.readings.resize(held_.readings.size() + sensor.size);
  held_.inputs.resize(config.inputs.size());
  carriers_.resize(held_.readings.size());
  for (const Message& message : description.sent) {
    for (const Field& field : message.fields) {
      if (field.value.kind == Value::Kind::kReading && carriers_.at(field.value.index) == nullptr)
        carriers_[field.value.index] = &field;
    }
  }
  starts_.reserve(Message::kMostFields + 1);
  for (auto* bytes : {&body_, &frame_, &rounded_}) bytes->reserve(1 << 14);
}

void MessageWriter::take(const Sample& sample) {
  for (std::size_t sensor = 0, first = 0; sensor < sensors_.size();
       first += sensors_[sensor++].size) {
    if (!sample.has(sensor)) continue;
    std::copy_n(&sample.readings[first], sensors_[sensor].size, &held_.readings[first]);
    stamps_us_[sensor] = sample.time_us(sensor);
  }
  held_.index = sample.index;
  held_.time_s = sample.time_s;
  held_.stamp_error_s = sample.stamp_error_s;
  held_.inputs = sample.inputs;
  for (Schedule& schedule : schedules_) schedule.unsent |= sample.present;
}

bool MessageWriter::claim(std::size_t message) {
  const Message& described = description_.sent[message];
  Schedule& schedule = schedules_[message];
  const bool has_news = described.sensors == 0 || (described.sensors & schedule.unsent) != 0;
  if (described.is_sent_once || !has_news) return false;
  if (described.rate_hz) {
    const double time_s = held_.time_s + period_s_ / 2;  // The nearest sample takes it.
    if (time_s < schedule.next_s) return false;
    schedule.next_s = (std::floor(time_s * *described.rate_hz) + 1) / *described.rate_hz;
  }
  schedule.sending = std::exchange(schedule.unsent, 0);
  return true;
}

Bytes MessageWriter::write(std::size_t message) {
  const Message& described = description_.sent[message];
  body_.clear();
  frame_.clear();
  if (described.receiver) {
    write_receiver_message(*described.receiver, held_.readings,
                           stamps_us_[described.receiver->sensor], body_);
    return body_;
  }
  write_fields(described, schedules_[message]);
  if (described.can_id) {
    write_number({.size = kCanIdBytes, .is_big_endian = true}, *described.can_id, frame_);
    body_.resize(can_length_for(body_.size()));
    frame_.insert(frame_.end(), body_.begin(), body_.end());
    return frame_;
  }
  if (description_.stuffing == Stuffing::kNone) return body_;
  stuff(description_.stuffing, body_, frame_);
  return frame_;
}

void MessageWriter::write_fields(const Message& message, const Schedule& schedule) {
  starts_.clear();
  for (const Field& field : message.fields) {
    starts_.push_back(body_.size());
    if (field.kind == Field::Kind::kLiteral) {
      body_.insert(body_.end(), field.literal.begin(), field.literal.end());
    } else if (field.kind == Field::Kind::kNumber) {
      write_value(field, value_for(field.value, schedule), is_binary64_, body_);
    } else {
      const Bytes covered =
          Bytes(body_).first(starts_[field.covered_until]).subspan(starts_[field.covered_from]);
      write_number(field.coding, field.checksum->of(covered), body_);
    }
  }
}

double MessageWriter::value_for(const Value& value, const Schedule& schedule) const {
  switch (value.kind) {
    case Value::Kind::kTime:
      return static_cast<double>(held_.time_us()) / 1e6;
    case Value::Kind::kStamp:
      return static_cast<double>(stamps_us_[value.index]) / 1e6;
    case Value::Kind::kSequence:
      return static_cast<double>(held_.index);
    case Value::Kind::kReading:
      return held_.readings[value.index];
    case Value::Kind::kIsNew:
      return (schedule.sending >> value.index) & 1U;
    case Value::Kind::kInput:
      return held_.inputs[value.index];
    default:
      return value.constant;
  }
}

void MessageWriter::round(Sample& sample) const {
  for (std::size_t i = 0; i < carriers_.size(); ++i) {
    double& reading = sample.readings[i];
    if (carriers_[i] == nullptr || std::isnan(reading)) continue;
    rounded_.clear();
    write_value(*carriers_[i], reading, is_binary64_, rounded_);
    const auto [match, number] = read_number(carriers_[i]->coding, rounded_, true);
    if (match.size == rounded_.size()) reading = value_of(*carriers_[i], number);
  }
}

}  // namespace hil::links::custom
