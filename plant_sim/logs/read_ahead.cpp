#include "plant_sim/logs/read_ahead.hpp"

#include <future>
#include <utility>  // Boost 1.74's Asio lacks it.

#include <boost/asio/packaged_task.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/thread_pool.hpp>

namespace hil::sim {
namespace {

class StreamAhead final : public LogStream {
 public:
  explicit StreamAhead(std::unique_ptr<LogStream> stream) : stream_(std::move(stream)) { ask(); }

  const LogEntry* next() override {
    while (taken_ == batch_.items.size()) {
      if (batch_.is_last) return nullptr;
      filled_.get();
      std::swap(batch_, coming_);
      taken_ = 0;
      if (!batch_.is_last) ask();
    }
    const Item& item = batch_.items[taken_++];
    entry_ = {item.time_s, item.selection,
              std::span(batch_.values).subspan(item.first, item.count)};
    return &entry_;
  }

  std::string place() const override { return taken_ == 0 ? "" : batch_.items[taken_ - 1].place; }
  double share_read() const override { return batch_.share_read; }
  std::vector<LogFlaw> flaws() const override {
    return batch_.is_last ? stream_->flaws() : std::vector<LogFlaw>();
  }

 private:
  struct Item {
    long double time_s;
    std::size_t selection;
    std::size_t first;  // Of its values.
    std::size_t count;
    std::string place;
  };

  // Each has cache lines of its own, as two threads work on the two.
  struct alignas(128) Batch {
    std::vector<Item> items;
    std::vector<double> values;
    double share_read = 0;
    bool is_last = false;
  };

  void ask() {
    filled_ = boost::asio::post(reader_, std::packaged_task<void()>([this] { fill(coming_); }));
  }

  void fill(Batch& batch) {
    constexpr std::size_t kEntriesInBatch = 65'536;
    LogStream& stream = *stream_;
    batch.items.clear();
    batch.values.clear();
    while (batch.items.size() < kEntriesInBatch) {
      const LogEntry* entry = stream.next();
      batch.is_last = entry == nullptr;
      if (batch.is_last) break;
      batch.items.push_back({entry->time_s, entry->selection, batch.values.size(),
                             entry->values.size(), stream.place()});
      batch.values.insert(batch.values.end(), entry->values.begin(), entry->values.end());
    }
    batch.share_read = stream.share_read();
  }

  Batch batch_;
  Batch coming_;
  std::unique_ptr<LogStream> stream_;
  std::size_t taken_ = 0;
  LogEntry entry_;
  std::future<void> filled_;
  boost::asio::thread_pool reader_{1};  // Last, so that its thread ends before the rest does.
};

class LogAhead final : public Log {
 public:
  explicit LogAhead(std::shared_ptr<const Log> log) : log_(std::move(log)) {}

  std::string_view format() const override { return log_->format(); }
  std::span<const LogTopic> topics() const override { return log_->topics(); }
  std::unique_ptr<LogStream> read(std::vector<LogSelection> selections) const override {
    return std::make_unique<StreamAhead>(log_->read(std::move(selections)));
  }

 private:
  std::shared_ptr<const Log> log_;
};

}  // namespace

std::shared_ptr<const Log> read_ahead(std::shared_ptr<const Log> log) {
  return std::make_shared<LogAhead>(std::move(log));
}

}  // namespace hil::sim
