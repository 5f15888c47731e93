#include "plant_sim/logs/formats/ulog/ulog.hpp"

#include <tuple>

#include "plant_sim/logs/formats/common/catalogue.hpp"
#include "plant_sim/logs/formats/common/meanings.hpp"
#include "plant_sim/logs/formats/ulog/message_reader.hpp"
#include "plant_sim/logs/formats/ulog/types.hpp"

namespace hil::sim::formats::ulog {
namespace {

/// From the comments in PX4's .msg files. Calibrated readings come before raw ones.
constexpr auto kMeanings = std::to_array<Meaning>({
    {"sensor_combined", "gyro_rad", "rad/s", LogRole::kGyroscope},
    {"sensor_combined", "accelerometer_m_s2", "m/s^2", LogRole::kAccelerometer},
    {"sensor_combined", "magnetometer_ga", "gauss", LogRole::kMagnetometer},
    {"sensor_combined", "baro_alt_meter", "m"},
    {"vehicle_magnetometer", "magnetometer_ga", "gauss", LogRole::kMagnetometer},
    {"vehicle_attitude_groundtruth", "q", "", LogRole::kOrientation},
    {"vehicle_attitude", "q", "", LogRole::kOrientation},
    {"sensor_gyro", "xyz", "rad/s", LogRole::kGyroscope, "x y z"},
    {"sensor_accel", "xyz", "m/s^2", LogRole::kAccelerometer, "x y z"},
    {"sensor_mag", "xyz", "gauss", LogRole::kMagnetometer, "x y z"},
    {"vehicle_angular_velocity", "xyz", "rad/s"},
    {"vehicle_acceleration", "xyz", "m/s^2"},
    {"vehicle_air_data", "baro_alt_meter", "m"},
    {"vehicle_air_data", "baro_pressure_pa", "Pa"},
    {"vehicle_local_position", "position", "m", LogRole::kUnknown, "x y z"},
    {"vehicle_local_position", "velocity", "m/s", LogRole::kUnknown, "vx vy vz"},
    {"vehicle_local_position_groundtruth", "position", "m", LogRole::kUnknown, "x y z"},
    {"vehicle_local_position_groundtruth", "velocity", "m/s", LogRole::kUnknown, "vx vy vz"},
});

/// What an id in a data message stands for.
struct Subscription {
  std::string type_name;
  unsigned instance = 0;
  FlatType type{};
  std::string problem{};  ///< Why its type could not be laid out.
  bool has_data = false;
  std::size_t topic = 0;

  void declare_to(MessageReader& reader, std::uint16_t id) const {
    if (problem.empty()) return reader.subscribe(id, type.unpadded_size, type.size);
    reader.subscribe(id, 0, UINT16_MAX);
  }

  auto order() const {
    return std::tuple(rank_of(kMeanings, type_name), type_name, instance, problem);
  }
};

using Subscriptions = std::map<std::uint16_t, Subscription>;

/// A topic may be subscribed to at any time, so this goes through the whole file.
Subscriptions find_subscriptions(MessageReader& reader) {
  Types types;
  Subscriptions subscriptions;
  std::size_t column_count = 0;
  std::vector<bool> has_data(UINT16_MAX + 1);
  while (const std::optional<Message> message = reader.next()) {
    ByteReader body(message->body);
    if (message->kind == Kind::kData) has_data[body.take<std::uint16_t>()] = true;
    if (message->kind == Kind::kFormat) types.define(body.rest());
    if (message->kind != Kind::kSubscription) continue;

    const unsigned instance = body.take<std::uint8_t>();
    const auto id = body.take<std::uint16_t>();
    enforce(kNameBytes, body.rest().size());
    Subscription added{std::string(body.rest()), instance};
    if (const auto known = subscriptions.find(id); known != subscriptions.end()) {
      if (known->second.type_name != added.type_name || known->second.instance != instance)
        throw FormatError("two topics have the same id");
      continue;
    }
    try {
      added.type = types.flatten(added.type_name);
    } catch (const FormatError& error) {
      added.problem = error.what();
    }
    enforce(kColumnCount, column_count += added.type.topic.columns.size());
    added.declare_to(reader, id);
    subscriptions.emplace(id, std::move(added));
    enforce(kTopicCount, subscriptions.size());
  }
  for (auto& [id, subscription] : subscriptions) subscription.has_data = has_data[id];
  return subscriptions;
}

std::size_t add_topic(Subscription& subscription, Catalogue& catalogue) {
  LogTopic topic = std::move(subscription.type.topic);
  topic.name = instance_name(subscription.type_name, subscription.instance);
  if (!subscription.problem.empty())
    return catalogue.add_undecodable(topic.name, subscription.problem);
  topic.frames = kNedAndFrd;
  topic.is_truth = subscription.type_name.ends_with("_groundtruth");
  if (const auto sampled = find_column(topic, "timestamp_sample"))
    topic.columns[*sampled].unit = "us";
  apply_meanings(kMeanings, subscription.type_name, topic);
  require_fix("fix_type", 2, topic);
  return catalogue.add(std::move(topic));
}

/// Two ids for the same instance of a type are one topic.
Catalogue list_topics(Subscriptions& subscriptions) {
  std::map<decltype(Subscription().order()), std::vector<Subscription*>> in_order;
  for (auto& [id, subscription] : subscriptions) {
    if (subscription.has_data) in_order[subscription.order()].push_back(&subscription);
  }
  Catalogue catalogue;
  for (const auto& [order, alike] : in_order) {
    const std::size_t topic = add_topic(*alike.front(), catalogue);
    for (Subscription* subscription : alike) subscription->topic = topic;
  }
  return catalogue;
}

class Source final : public MessageSource {
 public:
  Source(const std::filesystem::path& file, std::shared_ptr<const Subscriptions> subscriptions,
         FlawCounter& flaws)
      : subscriptions_(std::move(subscriptions)), reader_(file, flaws) {}

  std::optional<std::size_t> next() override {
    while (const std::optional<Message> message = reader_.next()) {
      ByteReader body(message->body);
      if (message->kind == Kind::kSubscription) subscribe(body);
      if (message->kind != Kind::kData) continue;
      current_ = by_id_[body.take<std::uint16_t>()];
      data_ = body.rest();
      if (current_->has_data) return current_->topic;
    }
    return std::nullopt;
  }

  std::optional<long double> decode(std::span<const std::size_t> columns,
                                    std::span<double> values) override {
    return current_->type.layout.decode(data_, columns, values);
  }

  std::string place() const override { return reader_.place(); }
  double share_read() const override { return reader_.share_read(); }

 private:
  void subscribe(ByteReader body) {
    body.take<std::uint8_t>();  // The instance.
    const auto id = body.take<std::uint16_t>();
    const auto found = subscriptions_->find(id);
    if (found == subscriptions_->end()) return;  // The file has grown since it was opened.
    found->second.declare_to(reader_, id);
    if (id >= by_id_.size()) by_id_.resize(id + 1);
    by_id_[id] = &found->second;
  }

  std::shared_ptr<const Subscriptions> subscriptions_;
  MessageReader reader_;
  std::vector<const Subscription*> by_id_;
  const Subscription* current_ = nullptr;
  std::string_view data_;
};

}  // namespace

std::unique_ptr<Log> open(const std::filesystem::path& file, std::string_view head) {
  if (!head.starts_with(kMagic)) return nullptr;
  FlawCounter ignored;
  MessageReader reader(file, ignored);
  const auto subscriptions = std::make_shared<Subscriptions>(
      at_place_of(reader, [&] { return find_subscriptions(reader); }));
  return make_log(file, "PX4 ULog", list_topics(*subscriptions),
                  [=](std::span<const LogSelection>, FlawCounter& flaws) {
                    return std::make_unique<Source>(file, subscriptions, flaws);
                  });
}

}  // namespace hil::sim::formats::ulog
