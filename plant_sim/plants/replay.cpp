#include "plant_sim/plants/replay.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <numeric>
#include <optional>
#include <thread>

#include <boost/lockfree/spsc_queue.hpp>
#include <fmt/core.h>

#include "plant_sim/error.hpp"
#include "plant_sim/plants/csv_reader.hpp"

namespace hil::sim {
namespace {

/// Turns each row of the file into time, truth, inputs and readings, in that order.
class RowReader {
 public:
  explicit RowReader(const Recording& recording)
      : recording_(recording),
        csv_(recording.file),
        row_(1 + recording.truth.size() + recording.inputs.size() + recording.readings.size()) {}

  bool next() {
    if (!csv_.next_row()) return false;
    auto cell = row_.begin();
    *cell++ = read_time();
    for (const std::size_t column : recording_.truth) *cell++ = csv_.number(column);
    for (const std::size_t column : recording_.inputs) {
      if (const double value = csv_.number(column); !std::isnan(value)) *cell = value;
      ++cell;
    }
    for (const std::size_t column : recording_.readings) *cell++ = csv_.number(column);
    return true;
  }

  const std::vector<double>& row() const { return row_; }

 private:
  double read_time() {
    const double time_s = csv_.number(recording_.time);
    if (!std::isfinite(time_s)) csv_.fail("the row has no time");
    if (first_s_ && time_s <= last_s_) {
      csv_.fail(fmt::format("time does not advance: {} follows {}", time_s, last_s_));
    }
    if (!first_s_) first_s_ = time_s;
    last_s_ = time_s;
    return time_s - *first_s_;
  }

  Recording recording_;
  CsvReader csv_;
  std::vector<double> row_;
  std::optional<double> first_s_;
  double last_s_ = 0;
};

class Replay final : public Plant {
 public:
  explicit Replay(const Recording& recording)
      : file_(recording.file),
        rows_(recording),
        width_(rows_.row().size()),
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
    for (const std::span<double> part : {sample.truth, sample.inputs, sample.readings}) {
      queue_.pop(part.data(), part.size());
    }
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
  RowReader rows_;
  std::size_t width_;
  boost::lockfree::spsc_queue<double> queue_;
  std::exception_ptr failure_;
  std::atomic<bool> finished_ = false;
  std::jthread reader_;  // Last, so that it stops before the rest is destroyed.
};

double usual_rate(std::vector<double> steps_s) {
  std::ranges::sort(steps_s);
  const auto gaps = std::ranges::upper_bound(steps_s, 1.5 * steps_s[(steps_s.size() - 1) / 2]);
  return static_cast<double>(gaps - steps_s.begin()) / std::accumulate(steps_s.begin(), gaps, 0.0);
}

}  // namespace

RecordingSurvey survey(const Recording& recording, double duration_s) {
  constexpr std::size_t kStepsKept = 8192;
  RowReader rows(recording);
  std::uint64_t count = 0;
  std::vector<double> steps_s;
  for (double last_s = 0; rows.next() && rows.row().front() < duration_s; ++count) {
    const double step_s = rows.row().front() - last_s;
    last_s = rows.row().front();
    if (count > 0 && steps_s.size() < kStepsKept) steps_s.push_back(step_s);
  }
  if (count < 2) {
    throw PlantError(fmt::format("{}: a replay needs two rows or more", recording.file.string()));
  }
  return {count, usual_rate(std::move(steps_s))};
}

std::unique_ptr<Plant> make_replay(const Recording& recording) {
  return std::make_unique<Replay>(recording);
}

}  // namespace hil::sim
