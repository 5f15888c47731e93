#include "plant_sim/logs/formats/dataflash/dataflash.hpp"

#include "plant_sim/logs/formats/common/catalogue.hpp"
#include "plant_sim/logs/formats/common/meanings.hpp"
#include "plant_sim/logs/formats/dataflash/types.hpp"

namespace hil::sim::formats::dataflash {
namespace {

/// The units are those of the raw numbers, for logs that give none.
constexpr auto kMeanings = std::to_array<Meaning>({
    {"IMU", "Gyr", "rad/s", LogRole::kGyroscope},
    {"IMU", "Acc", "m/s^2", LogRole::kAccelerometer},
    {"MAG", "Mag", "mgauss", LogRole::kMagnetometer},
    {"SIM", "Attitude", "deg", LogRole::kOrientation, "Roll Pitch Yaw"},
    {"SIM", "Q", "", LogRole::kOrientation, "Q1 Q2 Q3 Q4"},
    {"ATT", "Attitude", "deg", LogRole::kOrientation, "Roll Pitch Yaw"},
    {"AHR2", "Attitude", "deg", LogRole::kOrientation, "Roll Pitch Yaw"},
    {"GYR", "Gyr", "rad/s", LogRole::kGyroscope},
    {"ACC", "Acc", "m/s^2", LogRole::kAccelerometer},
});

/// Before instances, a second IMU had the type IMU2.
std::string_view family_of(std::string_view name) {
  const bool is_numbered = name.size() == 4 && name.back() >= '1' && name.back() <= '9';
  return is_numbered && rank_of(kMeanings, name) == kMeanings.size() ? name.substr(0, 3) : name;
}

/// What the id of a message stands for.
struct Definition {
  Type type;
  std::string problem{};                     ///< Why it could not be laid out.
  std::map<unsigned, std::size_t> topics{};  ///< By instance.
};

using Definitions = std::array<std::optional<Definition>, kIdCount>;

Definitions find_definitions(MessageReader& reader) {
  Units units;
  while (const std::optional<Message> message = reader.next())
    units.learn(reader.format_of(message->id), message->body);

  Definitions definitions;
  for (std::size_t id = 0; id < kIdCount; ++id) {
    const Format& format = reader.format_of(id);
    if (format.size == 0 || Units::are_given_by(format)) continue;
    try {
      if (std::optional<Type> type = lay_out(id, format, units))
        definitions[id] = {std::move(*type)};
    } catch (const FormatError& error) {
      Definition& undecodable = definitions[id].emplace(Definition{Type(), error.what()});
      undecodable.type.topic.name = format.name;
    }
  }
  return definitions;
}

/// The FMTU message that marks an instance may come after messages of its type, so this needs a
/// second pass.
void find_instances(MessageReader& reader, Definitions& definitions) {
  while (const std::optional<Message> message = reader.next()) {
    if (std::optional<Definition>& definition = definitions[message->id])
      definition->topics.try_emplace(definition->type.instance_in(message->body));
  }
}

std::size_t add_topic(const Definition& definition, unsigned instance, Catalogue& catalogue) {
  LogTopic topic = definition.type.topic;
  if (!definition.problem.empty()) return catalogue.add_undecodable(topic.name, definition.problem);
  apply_meanings(kMeanings, family_of(definition.type.topic.name), topic);
  if (topic.name.starts_with("GPS")) require_fix("Status", 2, topic);
  topic.frames = kNedAndFrd;
  topic.is_truth = topic.name == "SIM";
  topic.name = instance_name(topic.name, instance);
  return catalogue.add(std::move(topic));
}

Catalogue list_topics(Definitions& definitions) {
  std::multimap<std::pair<std::size_t, std::string_view>, Definition*> in_order;
  for (std::optional<Definition>& definition : definitions) {
    if (!definition) continue;
    const std::string_view name = definition->type.topic.name;
    in_order.emplace(std::pair(rank_of(kMeanings, family_of(name)), name), &*definition);
  }
  Catalogue catalogue;
  for (const auto& [order, definition] : in_order) {
    for (auto& [instance, topic] : definition->topics)
      topic = add_topic(*definition, instance, catalogue);
  }
  return catalogue;
}

class Source final : public MessageSource {
 public:
  Source(const std::filesystem::path& file, std::shared_ptr<const Definitions> definitions,
         FlawCounter& flaws)
      : definitions_(std::move(definitions)), reader_(file, flaws) {}

  std::optional<std::size_t> next() override {
    while (const std::optional<Message> message = reader_.next()) {
      const std::optional<Definition>& definition = (*definitions_)[message->id];
      if (!definition) continue;
      type_ = &definition->type;
      body_ = message->body;
      if (body_.size() < type_->size) throw FormatError("the file has changed since it was opened");
      const auto topic = definition->topics.find(type_->instance_in(body_));
      if (topic != definition->topics.end()) return topic->second;
    }
    return std::nullopt;
  }

  std::optional<long double> decode(std::span<const std::size_t> columns,
                                    std::span<double> values) override {
    return type_->layout.decode(body_, columns, values);
  }

  std::string place() const override { return reader_.place(); }
  double share_read() const override { return reader_.share_read(); }

 private:
  std::shared_ptr<const Definitions> definitions_;
  MessageReader reader_;
  const Type* type_ = nullptr;
  std::string_view body_;
};

}  // namespace

std::unique_ptr<Log> open(const std::filesystem::path& file, std::string_view head) {
  // A log starts with a FMT message. Where the start is damaged, FMT's own definition may be left.
  constexpr std::string_view kFormatOfFormat{"\xA3\x95\x80\x80YFMT\0BBnNZ", 14};
  if (!is_text_log(head) && !head.starts_with(kFormatOfFormat.substr(0, kHeaderBytes)) &&
      head.find(kFormatOfFormat) == std::string_view::npos)
    return nullptr;

  FlawCounter ignored;
  MessageReader first_pass(file, ignored);
  const auto definitions = std::make_shared<Definitions>(find_definitions(first_pass));
  MessageReader second_pass(file, ignored);
  find_instances(second_pass, *definitions);
  return make_log(file, "ArduPilot DataFlash", list_topics(*definitions),
                  [=](std::span<const LogSelection>, FlawCounter& flaws) {
                    return std::make_unique<Source>(file, definitions, flaws);
                  });
}

}  // namespace hil::sim::formats::dataflash
