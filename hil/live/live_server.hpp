#pragma once

#include "hil/live/http_server.hpp"
#include "hil/live/live_feed.hpp"
#include "hil/run/live_fault_queue.hpp"

namespace hil {

/// The page of `hil run --live`. Call attach() from RunOptions::on_start, and add() from on_record.
class LiveServer {
 public:
  /// Port 0 is any free one. Throws InputError where the port cannot be had.
  LiveServer(const Plan& plan, std::uint16_t port);

  std::string address() const { return server_.address(); }

  void attach(std::shared_ptr<LiveFaultQueue> live_faults);
  void add(const Record& record) { feed_.add(record); }

  /// The page names the folder, should the bench go away.
  void set_folder(const std::filesystem::path& folder);

  /// Gives the page the verdict. If one is watching, this waits a moment for it to ask.
  void conclude(const Summary& summary);

 private:
  HttpReply reply_to(const HttpRequest& request) const;
  Json state() const;
  std::shared_ptr<LiveFaultQueue> live_faults() const;

  LiveFeed feed_;
  std::string page_;
  mutable std::mutex mutex_;
  std::shared_ptr<LiveFaultQueue> live_faults_;
  std::string folder_;
  std::optional<std::pair<Verdict, std::string>> ending_;  // With its reason.
  mutable links::Clock::time_point last_asked_{};
  mutable std::atomic<bool> has_ending_arrived_ = false;
  HttpServer server_;  // Last, so that its thread stops first.
};

}  // namespace hil
