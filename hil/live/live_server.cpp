#include "hil/live/live_server.hpp"

#include <nlohmann/json.hpp>

#include "hil/error.hpp"
#include "hil/report/page.hpp"
#include "hil/text/shell.hpp"

namespace hil {
namespace {

std::string live_page(const Plan& plan, const LiveFeed& feed) {
  Json sensors = Json::array();
  for (const links::SensorChannel& sensor : plan.sensors) sensors.push_back(sensor.name);
  Json fixes = Json::array();
  for (const sim::Channel& fix : RecordLayout(plan).fix_channels()) fixes.push_back(fix.name);
  return make_page("live", {{"name", plan.name},
                            {"target", plan.target},
                            {"mode", name_of(plan.mode)},
                            {"sensors", sensors},
                            {"fixes", fixes},
                            {"layout", feed.layout()}});
}

/// Null before the run has begun, once it has ended, and where it takes no faults.
Json faults_at(const LiveFaultQueue* live_faults) {
  try {
    return live_faults == nullptr ? Json() : Json::parse(live_faults->list());
  } catch (const InputError&) {
    return {};
  }
}

}  // namespace

LiveServer::LiveServer(const Plan& plan, std::uint16_t port)
    : feed_(plan),
      page_(live_page(plan, feed_)),
      server_(port, [this](const HttpRequest& request) { return reply_to(request); }) {}

void LiveServer::attach(std::shared_ptr<LiveFaultQueue> live_faults) {
  const std::scoped_lock lock(mutex_);
  live_faults_ = std::move(live_faults);
}

std::shared_ptr<LiveFaultQueue> LiveServer::live_faults() const {
  const std::scoped_lock lock(mutex_);
  return live_faults_;
}

void LiveServer::set_folder(const std::filesystem::path& folder) {
  const std::scoped_lock lock(mutex_);
  folder_ = folder.string();
}

void LiveServer::conclude(const Summary& summary) {
  constexpr std::chrono::seconds kLongestWait(5);
  std::unique_lock lock(mutex_);
  ending_.emplace(summary.verdict, summary.reason);
  const links::Clock::time_point deadline = last_asked_ + kLongestWait;
  lock.unlock();
  while (!has_ending_arrived_ && links::Clock::now() < deadline)
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
}

Json LiveServer::state() const {
  Json state = feed_.snapshot();
  state["faults"] = faults_at(live_faults().get());
  const std::scoped_lock lock(mutex_);
  last_asked_ = links::Clock::now();
  state["folder"] = folder_;
  state["folder_in_shell"] = shell_word(folder_);
  if (ending_)
    state["ending"] = {{"verdict", name_of(ending_->first)}, {"reason", ending_->second}};
  return state;
}

HttpReply LiveServer::reply_to(const HttpRequest& request) const {
  const auto& [is_post, path, body] = request;
  const std::shared_ptr<LiveFaultQueue> faults = live_faults();
  if (!is_post && path.empty()) return {.type = "text/html; charset=utf-8", .body = page_};
  if (!is_post && path == "state") return {.type = "application/json", .body = compact(state())};
  if (is_post && path == "goodbye") {
    has_ending_arrived_ = true;
    return {};
  }
  if (!is_post || (path != "inject" && path != "clear")) return {.status = 404};
  if (!faults) throw InputError("the run has not begun");
  return {.type = "application/json",
          .body = path == "inject" ? faults->inject(body) : faults->clear(body)};
}

}  // namespace hil
