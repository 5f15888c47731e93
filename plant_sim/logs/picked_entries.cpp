#include "plant_sim/logs/picked_entries.hpp"

#include <algorithm>

namespace hil::sim {
namespace {

class PickedStream final : public LogStream {
 public:
  /// In the entries of that selection, the last value is the one to compare.
  PickedStream(std::unique_ptr<LogStream> all, std::size_t selection, double value)
      : all_(std::move(all)), selection_(selection), value_(value) {}

  const LogEntry* next() override {
    while (const LogEntry* entry = all_->next()) {
      if (entry->selection != selection_) return entry;
      if (entry->values.back() != value_) continue;
      entry_ = {entry->time_s, selection_, entry->values.first(entry->values.size() - 1)};
      return &entry_;
    }
    return nullptr;
  }

  std::string place() const override { return all_->place(); }
  double share_read() const override { return all_->share_read(); }
  std::vector<LogFlaw> flaws() const override { return all_->flaws(); }

 private:
  std::unique_ptr<LogStream> all_;
  std::size_t selection_;
  double value_;
  LogEntry entry_;
};

class PickedLog final : public Log {
 public:
  PickedLog(std::shared_ptr<const Log> log, std::size_t topic, std::size_t column, double value)
      : log_(std::move(log)), topic_(topic), column_(column), value_(value) {}

  std::string_view format() const override { return log_->format(); }
  std::span<const LogTopic> topics() const override { return log_->topics(); }

  std::unique_ptr<LogStream> read(std::vector<LogSelection> selections) const override {
    const auto picked = std::ranges::find(selections, topic_, &LogSelection::topic);
    if (picked != selections.end()) picked->columns.push_back(column_);
    return std::make_unique<PickedStream>(log_->read(selections), picked - selections.begin(),
                                          value_);
  }

 private:
  std::shared_ptr<const Log> log_;
  std::size_t topic_;
  std::size_t column_;
  double value_;
};

}  // namespace

std::unique_ptr<Log> pick_entries(std::shared_ptr<const Log> log, std::size_t topic,
                                  std::size_t column, double value) {
  return std::make_unique<PickedLog>(std::move(log), topic, column, value);
}

}  // namespace hil::sim
