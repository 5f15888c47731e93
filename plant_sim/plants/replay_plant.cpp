#include "plant_sim/plants/replay_plant.hpp"

#include <algorithm>
#include <atomic>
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

}  // namespace

std::unique_ptr<Plant> make_replay_plant(const MergePlan& plan) {
  return std::make_unique<Replay>(plan);
}

}  // namespace hil::sim
