#include "hil/live/live_feed.hpp"

#include <nlohmann/json.hpp>

namespace hil {
namespace {

constexpr double kLiveBucketsPerSecond = 30;

/// The page shows as many as are always there.
constexpr std::size_t kLiveBucketsShown = 600;

}  // namespace

LiveFeed::LiveFeed(const Plan& plan)
    : scorer_(plan),
      view_(plan),
      envelope_(view_.columns(), 2 * kLiveBucketsShown,
                static_cast<std::uint64_t>(std::ceil(plan.rate_hz / kLiveBucketsPerSecond)),
                Envelope::WhenFull::kForgetOlderHalf),
      track_(plan) {}

void LiveFeed::add(const Record& record) {
  const std::scoped_lock lock(mutex_);
  scorer_.add(record);
  envelope_.add(view_.row_of(record, scorer_), record.sample.time_s);
  track_.add(record, scorer_.has_estimate());
}

Json LiveFeed::layout() const {
  Json layout = view_.layout();
  layout["buckets_shown"] = kLiveBucketsShown;
  return layout;
}

Json LiveFeed::snapshot() const {
  std::unique_lock lock(mutex_);
  const Envelope envelope = envelope_;
  const TrackView track = track_;
  const Metrics metrics = scorer_.metrics(links::LinkCounters());
  lock.unlock();

  Json json{{"envelope", envelope.to_json()}, {"track", track.to_json()}};
  for (const auto& [name, value] : metrics) json["metrics"][name] = value;
  return json;
}

}  // namespace hil
