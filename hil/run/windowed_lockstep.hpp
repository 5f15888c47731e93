#pragma once

#include "hil/run/pacer.hpp"

// Lockstep with firmware that answers only some samples. The bench cannot know which, so it sends
// about an answer period ahead, and then waits. No sample is sent twice.
namespace hil {

/// Whether the estimator has a rate of its own, on a protocol that lets it skip answers.
bool skips_answers(const EstimatePlan& estimate, const links::Link& link);

std::unique_ptr<Pacer> make_windowed_pacer(SampleFeed& feed, links::Link& link);

/// After a sample that had no answer, it sends further samples for up to a second. If the firmware
/// answers one of them, it gives the pacer for the rest of the run. Otherwise it gives null.
std::unique_ptr<Pacer> probe_for_undeclared_rate(SampleFeed& feed, links::Link& link);

}  // namespace hil
