#include "adapters/links/in_process_link.hpp"

#include <algorithm>
#include <thread>
#include <utility>

#include <fmt/format.h>

#include "adapters/links/faults/wired_link.hpp"
#include "adapters/links/native_estimator.hpp"
#include "estimator/filters/configurable/catalogue.hpp"
#include "estimator/nonlinear/estimators.hpp"

namespace hil::links {
namespace {

enum class Role { kEstimator, kFusionCentre };

/// A reference estimator, in memory that lasts from one run to the next.
class NativeEstimator final : public filters::Estimator {
 public:
  NativeEstimator(const RunConfig& config, Role role, std::byte* memory, filters::Trail* trail) {
    filters::Layout layout;
    for (const SensorChannel& sensor : config.sensors) {
      layout.sensor_sizes.at(static_cast<std::size_t>(layout.sensors++)) =
          static_cast<int>(sensor.size);
    }
    layout.inputs = static_cast<int>(config.inputs.size());
    layout.outputs = static_cast<int>(config.outputs.size());

    filters::Setup setup(memory, filters::kAmpleMemory);
    setup.set_trail(trail);
    for (const Parameter& parameter : config.parameters) {
      if (parameter.text) {
        setup.add_text(parameter.name, *parameter.text);
      } else {
        setup.add_values(parameter.name, static_cast<int>(parameter.rows),
                         static_cast<int>(parameter.columns), 0, parameter.values.data(),
                         parameter.values.size());
      }
    }
    estimator_ = role == Role::kFusionCentre ? build_fusion_centre(layout, setup)
                                             : catalogue_.build(layout, setup);
    if (estimator_ == nullptr) {
      throw LinkError(fmt::format("the native target refused the run: {}", setup.failure()));
    }
  }

  void step(const filters::Sample& sample, filters::Estimate& estimate) override {
    estimator_->step(sample, estimate);
  }

 private:
  nonlinear::Catalogue catalogue_;
  filters::Estimator* estimator_ = nullptr;
};

class InProcessLink final : public Link {
 public:
  InProcessLink(std::string name, EstimatorFactory make)
      : name_(std::move(name)), make_(std::move(make)) {}

  std::optional<Firmware> start(const RunConfig& config, const Timeouts& /*timeouts*/,
                                ConsoleSink /*console*/) override {
    config_ = config;
    restart(0);
    binary64_ = config.binary64;
    outputs_.assign(config.outputs.size(), 0);
    covariance_.assign(config.covariance ? triangle(outputs_.size()) : 0, 0);
    waiting_.outputs.reserve(outputs_.size());
    waiting_.covariance.reserve(covariance_.size());
    waiting_index_.reset();
    return Firmware{name_, ""};
  }

  void restart(std::uint64_t index) override {
    estimator_ = make_(config_);
    last_index_ = index;
    last_time_us_.reset();
  }

  void round(Sample& sample) const override {
    if (binary64_) return;
    round_to_binary32(sample.readings);
    round_to_binary32(sample.inputs);
  }

  void exchange(const Sample& sample, Answer& answer) override {
    const filters::Sample seen = as_seen(sample);
    filters::Estimate estimate;
    estimate.outputs = outputs_.data();
    estimate.covariance = covariance_.empty() ? nullptr : covariance_.data();
    began_ = Clock::now();
    estimator_->step(seen, estimate);
    ended_ = Clock::now();
    answer.step_us = to_microseconds(ended_ - began_);
    as_carried(estimate, answer);
  }

  void send(const Sample& sample) override {
    exchange(sample, waiting_);
    waiting_index_ = sample.index;
  }

  std::optional<std::uint64_t> receive(Answer& answer, Clock::time_point deadline) override {
    if (waiting_index_) {
      answer = waiting_;
    } else {
      std::this_thread::sleep_until(deadline);
    }
    return std::exchange(waiting_index_, std::nullopt);
  }

  Stamps stamps() const override { return {began_, ended_}; }

  LinkCounters stop() override {
    estimator_.reset();
    return {};
  }

  std::string explain_silence(double /*waited_s*/) const override {
    return fmt::format("{} has not answered", name_);
  }

 private:
  filters::Sample as_seen(const Sample& sample) {
    const std::int64_t time_us = sample.time_us();
    const std::int64_t elapsed_us = time_us - last_time_us_.value_or(time_us);
    last_time_us_ = time_us;
    return {static_cast<std::uint32_t>(sample.index - std::exchange(last_index_, sample.index)),
            filters::seconds_from_us(time_us),
            filters::seconds_from_us(elapsed_us),
            sample.present,
            sample.readings.data(),
            sample.inputs.data()};
  }

  void as_carried(const filters::Estimate& estimate, Answer& answer) const {
    const auto carried = [&](double value) {
      return binary64_ ? value : static_cast<double>(static_cast<float>(value));
    };
    const std::size_t elements =
        std::min(triangle(static_cast<std::size_t>(estimate.covariance_rows)), covariance_.size());
    answer.outputs.resize(outputs_.size());
    answer.covariance.resize(elements);
    std::ranges::transform(outputs_, answer.outputs.begin(), carried);
    std::transform(covariance_.data(), covariance_.data() + elements, answer.covariance.begin(),
                   carried);
    answer.nis_degrees = static_cast<std::uint32_t>(estimate.nis_degrees);
    answer.nis = carried(estimate.nis);
    answer.log_likelihood = estimate.log_likelihood;
    if (answer.log_likelihood) *answer.log_likelihood = carried(*answer.log_likelihood);
    answer.health = estimate.health;
  }

  std::string name_;
  EstimatorFactory make_;
  RunConfig config_;
  std::unique_ptr<filters::Estimator> estimator_;
  bool binary64_ = false;
  std::vector<double> outputs_;
  std::vector<double> covariance_;
  std::uint64_t last_index_ = 0;
  std::optional<std::int64_t> last_time_us_;
  Clock::time_point began_;
  Clock::time_point ended_;
  Answer waiting_;
  std::optional<std::uint64_t> waiting_index_;
};

EstimatorFactory native_factory(Role role, filters::Trail* trail = nullptr) {
  const std::shared_ptr<std::byte[]> memory =
      std::make_unique_for_overwrite<std::byte[]>(filters::kAmpleMemory);
  return [=](const RunConfig& config) {
    return std::make_unique<NativeEstimator>(config, role, memory.get(), trail);
  };
}

}  // namespace

std::unique_ptr<Link> make_native_link() {
  return make_in_process_link("native", native_factory(Role::kEstimator));
}

std::unique_ptr<Link> make_native_link_with_trail(filters::Trail& trail) {
  return make_in_process_link("native", native_factory(Role::kEstimator, &trail));
}

std::unique_ptr<Link> make_fusion_centre_link() {
  return make_in_process_link("fusion centre", native_factory(Role::kFusionCentre));
}

std::unique_ptr<Link> make_in_process_link(std::string name, EstimatorFactory make) {
  return with_wire_for_faults(std::make_unique<InProcessLink>(std::move(name), std::move(make)));
}

}  // namespace hil::links
