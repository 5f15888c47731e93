#include "plant_sim/plants/replay_plant.hpp"

#include <algorithm>
#include <atomic>
#include <mutex>
#include <thread>

#include <boost/lockfree/spsc_queue.hpp>
#include <fmt/format.h>

#include "plant_sim/error.hpp"
#include "plant_sim/logs/merger.hpp"

namespace hil::sim {
namespace {

class Replay final : public Plant {
 public:
  explicit Replay(const MergePlan& plan)
      : file_(std::ranges::find(plan.tracks, true, &Track::sets_samples)->file),
        rows_(plan),
        width_(rows_.row().size()),
        unwanted_(plan.internals),
        queue_(kRowsAhead * width_),
        reader_([this](const std::stop_token& stop) { read_ahead(stop); }) {}

  void step(PlantSample& sample) override {
    while (queue_.read_available() < width_) {
      if (finished_ && queue_.read_available() < width_) {
        if (failure_) std::rethrow_exception(failure_);
        throw PlantError(fmt::format("{}: the file was cut short during the run", file_.string()));
      }
      std::this_thread::yield();
    }
    queue_.pop(sample.time_s);
    const std::span<double> internals = sample.internals.empty() ? unwanted_ : sample.internals;
    for (const std::span<double> part : {sample.truth, sample.inputs, sample.readings, internals})
      queue_.pop(part.data(), part.size());
  }

 private:
  static constexpr std::size_t kRowsAhead = 4096;

  void read_ahead(const std::stop_token& stop) {
    try {
      while (!stop.stop_requested()) {
        if (queue_.write_available() < width_) {
          std::this_thread::sleep_for(std::chrono::milliseconds(2));
        } else if (rows_.next()) {
          queue_.push(rows_.row().data(), width_);
        } else {
          break;
        }
      }
    } catch (...) {
      failure_ = std::current_exception();
    }
    finished_ = true;
  }

  std::filesystem::path file_;
  Merger rows_;
  std::size_t width_;
  std::vector<double> unwanted_;  // The internals, where no formula reads them.
  boost::lockfree::spsc_queue<double> queue_;
  std::exception_ptr failure_;
  std::atomic<bool> finished_ = false;
  std::jthread reader_;  // Last, so that it stops before the rest is destroyed.
};

struct KeptRows {
  std::once_flag once;
  std::vector<double> values;
};

class KeptReplay final : public Plant {
 public:
  KeptReplay(std::shared_ptr<const KeptRows> rows, std::size_t width)
      : rows_(std::move(rows)), width_(width) {}

  void step(PlantSample& sample) override {
    if (next_ == rows_->values.size()) throw PlantError("the log was cut short during the run");
    const double* value = &rows_->values[next_];
    next_ += width_;
    sample.time_s = *value++;
    for (const std::span<double> part :
         {sample.truth, sample.inputs, sample.readings, sample.internals}) {
      std::copy_n(value, part.size(), part.begin());
      value += part.size();
    }
  }

 private:
  std::shared_ptr<const KeptRows> rows_;
  std::size_t width_;
  std::size_t next_ = 0;
};

}  // namespace

PlantFactory replay_from_memory(const MergePlan& plan, std::uint64_t rows) {
  constexpr std::uint64_t kMostValues = (std::uint64_t{256} << 20) / sizeof(double);
  const std::uint64_t size = rows * plan.width();
  return [plan, size,
          kept = std::make_shared<KeptRows>()](std::uint64_t /*seed*/) -> std::unique_ptr<Plant> {
    if (size > kMostValues) return make_replay_plant(plan);
    std::call_once(kept->once, [&] {
      std::vector<double> values;
      values.reserve(size);
      for (Merger merger(plan); values.size() < size && merger.next();)
        values.insert(values.end(), merger.row().begin(), merger.row().end());
      kept->values = std::move(values);
    });
    return std::make_unique<KeptReplay>(kept, plan.width());
  };
}

std::unique_ptr<Plant> make_replay_plant(const MergePlan& plan) {
  return std::make_unique<Replay>(plan);
}

}  // namespace hil::sim
