#include "hil/run/loops.hpp"

namespace hil {

void run_lockstep(SampleFeed& feed, links::Link& link) {
  while (Record* record = feed.next()) {
    feed.mark_sent();
    const links::Clock::time_point sent = links::Clock::now();
    link.exchange(record->sample, record->answer);
    record->timing.round_trip_us = links::to_microseconds(links::Clock::now() - sent);
    record->answered = true;
    feed.ring().publish(feed.sent());
  }
}

}  // namespace hil
