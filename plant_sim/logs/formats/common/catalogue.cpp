#include "plant_sim/logs/formats/common/catalogue.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "plant_sim/error.hpp"
#include "plant_sim/logs/formats/common/text.hpp"

namespace hil::sim::formats {
namespace {

/// What a log and its streams share.
struct OpenLog {
  std::filesystem::path file;
  std::string format;
  Catalogue catalogue;
  SourceFactory make_source;
};

class SelectingStream final : public LogStream {
 public:
  SelectingStream(std::shared_ptr<const OpenLog> log, std::vector<LogSelection> selections)
      : log_(std::move(log)),
        selections_(std::move(selections)),
        selection_of_topic_(log_->catalogue.topics().size()) {
    for (std::size_t i = 0; i < selections_.size(); ++i) select(i);
    source_ = log_->make_source(selections_, flaws_);
  }

  const LogEntry* next() override try {
    return at_place_of(*source_, [this] { return next_selected(); });
  } catch (const FormatError& error) {
    refuse(log_->file, error);
  }

  std::string place() const override { return source_->place(); }
  double share_read() const override { return is_at_end_ ? 1 : source_->share_read(); }
  std::vector<LogFlaw> flaws() const override { return flaws_.flaws(); }

 private:
  void select(std::size_t selection) {
    auto& [topic, columns] = selections_[selection];
    if (selection_of_topic_.at(topic)) throw std::invalid_argument("a topic is selected twice");
    const std::size_t count = log_->catalogue.topics()[topic].columns.size();
    if (std::ranges::any_of(columns, [&](std::size_t column) { return column >= count; }))
      throw std::out_of_range("a selected column does not exist");
    selection_of_topic_[topic] = selection;
    if (const auto& validity = log_->catalogue.topics()[topic].validity)
      columns.push_back(validity->flag);  // After those that are handed on.
    values_.resize(std::max(values_.size(), columns.size()));
  }

  std::span<const double> valid_part(std::size_t topic, std::span<const std::size_t> columns,
                                     std::span<double> values) const {
    const std::optional<LogValidity>& validity = log_->catalogue.topics()[topic].validity;
    if (!validity) return values;
    for (std::size_t i = 0; values.back() < validity->least && i + 1 < values.size(); ++i) {
      if (std::ranges::count(validity->columns, columns[i]) != 0) values[i] = NAN;
    }
    return values.first(values.size() - 1);
  }

  const LogEntry* next_selected() {
    while (const std::optional<std::size_t> topic = is_at_end_ ? std::nullopt : source_->next()) {
      const std::optional<std::size_t> selection = selection_of_topic_[*topic];
      if (!selection) continue;
      if (const std::string& flaw = log_->catalogue.flaw_of(*topic); !flaw.empty()) {
        flaws_.count(flaw, place());
        continue;
      }
      const std::vector<std::size_t>& columns = selections_[*selection].columns;
      const std::span<double> values(values_.data(), columns.size());
      if (const std::optional<long double> time_s = source_->decode(columns, values)) {
        entry_ = {*time_s, *selection, valid_part(*topic, columns, values)};
        return &entry_;
      }
    }
    is_at_end_ = true;
    return nullptr;
  }

  std::shared_ptr<const OpenLog> log_;
  std::vector<LogSelection> selections_;
  std::vector<std::optional<std::size_t>> selection_of_topic_;
  FlawCounter flaws_;
  std::unique_ptr<MessageSource> source_;
  std::vector<double> values_;
  LogEntry entry_;
  bool is_at_end_ = false;
};

class CataloguedLog final : public Log {
 public:
  explicit CataloguedLog(OpenLog log) : log_(std::make_shared<OpenLog>(std::move(log))) {}

  std::string_view format() const override { return log_->format; }
  std::span<const LogTopic> topics() const override { return log_->catalogue.topics(); }

  std::unique_ptr<LogStream> read(std::vector<LogSelection> selections) const override try {
    return std::make_unique<SelectingStream>(log_, std::move(selections));
  } catch (const FormatError& error) {
    refuse(log_->file, error);
  }

 private:
  std::shared_ptr<const OpenLog> log_;
};

}  // namespace

std::size_t Catalogue::add(LogTopic topic) {
  enforce(kTopicCount, topics_.size() + 1);
  enforce(kColumnCount, column_count_ += topic.columns.size());
  enforce(kNameBytes, topic.name.size());
  const std::string stem = printable(topic.name);
  topic.name = stem;
  for (int count = 2; !names_.insert(topic.name).second; ++count)
    topic.name = fmt::format("{}#{}", stem, count);
  for (LogColumn& column : topic.columns) column = {printable(column.name), printable(column.unit)};
  for (LogField& field : topic.fields) field.name = printable(field.name);
  topics_.push_back(std::move(topic));
  flaws_.emplace_back();
  return topics_.size() - 1;
}

std::size_t Catalogue::add_undecodable(std::string name, std::string_view cause) {
  const std::size_t topic = add({.name = std::move(name), .columns = {}});
  flaws_[topic] = fmt::format("a message of {}, which cannot be decoded: {}", topics_[topic].name,
                              printable(cause.substr(0, kNameBytes.most)));
  return topic;
}

std::unique_ptr<Log> make_log(const std::filesystem::path& file, std::string_view format,
                              Catalogue catalogue, SourceFactory make_source) {
  return std::make_unique<CataloguedLog>(
      OpenLog{file, std::string(format), std::move(catalogue), std::move(make_source)});
}

void refuse(const std::filesystem::path& file, const FormatError& error) {
  throw PlantError(fmt::format("{}: {}", file.string(), error.what()));
}

}  // namespace hil::sim::formats
