// Serves the line protocol of docs/python.md on standard input and output.

#include <fcntl.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include <charconv>
#include <csignal>
#include <thread>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "adapters/links/transports/descriptor.hpp"
#include "hil/cli/commands.hpp"
#include "hil/error.hpp"
#include "hil/report/page.hpp"
#include "hil/run/run_folder.hpp"
#include "hil/run/session.hpp"

namespace hil::cli {
namespace {

constexpr int kProtocolVersion = 1;
constexpr std::size_t kLongestRequest = 1 << 20;
constexpr int kWakeMs = 100;  // How soon an interrupt is noticed while nothing else happens.

/// The client's requests. They are taken off standard input, which QEMU would inherit.
class Requests {
 public:
  Requests() : input_(::fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 3)) {
    const links::Descriptor nothing(::open("/dev/null", O_RDONLY | O_CLOEXEC));
    ::dup2(nothing.get(), STDIN_FILENO);
  }

  bool has_ended() const { return has_ended_; }

  /// Nothing where no whole line has come in that time.
  std::optional<std::string> next(int timeout_ms) {
    if (buffer_.find('\n') == std::string::npos) read_more(timeout_ms);
    const std::size_t end = buffer_.find('\n');
    if (end == std::string::npos) return std::nullopt;
    std::string line = buffer_.substr(0, end);
    buffer_.erase(0, end + 1);
    if (line.ends_with('\r')) line.pop_back();
    return line;
  }

 private:
  void read_more(int timeout_ms) {
    pollfd input{input_.get(), POLLIN, 0};
    if (::poll(&input, 1, timeout_ms) <= 0) return;
    std::array<char, 4096> bytes{};
    const ssize_t size = ::read(input_.get(), bytes.data(), bytes.size());
    has_ended_ = size <= 0;
    if (size > 0) buffer_.append(bytes.data(), static_cast<std::size_t>(size));
    if (buffer_.size() > kLongestRequest) throw InputError("a request can have at most 1 MiB");
  }

  links::Descriptor input_;
  std::string buffer_;
  bool has_ended_ = false;
};

/// A long request reads no input, so a client's death shows only as the loss of the output's
/// reader.
void interrupt_when_client_dies(const std::stop_token& stop, int wake) {
  std::array<pollfd, 2> watched{{{STDOUT_FILENO, 0, 0}, {wake, POLLIN, 0}}};
  while (::poll(watched.data(), watched.size(), -1) < 0) continue;
  if (!stop.stop_requested()) std::raise(SIGTERM);
}

void reply(std::string_view word, std::string_view value) {
  const std::string line = fmt::format("{} {}\n", word, value);
  std::fwrite(line.data(), 1, line.size(), stdout);
  std::fflush(stdout);
}

std::string_view take_word(std::string_view& text) {
  const std::string_view word = text.substr(0, text.find(' '));
  text.remove_prefix(std::min(word.size() + 1, text.size()));
  return word;
}

double take_amount(std::string_view& text) {
  const std::string_view word = take_word(text);
  double amount = 0;
  const auto [end, error] = std::from_chars(word.begin(), word.end(), amount);
  if (error != std::errc() || end != word.end() || !(amount >= 0))
    throw InputError(fmt::format(R"(expected a number of zero or more, but found "{:.40}")", word));
  return amount;
}

std::string text_in(std::string_view json) {
  const Json value = parse_json(json, "the request");
  if (!value.is_string()) throw InputError("the request needs a text in double quotes");
  return value.get<std::string>();
}

class SessionServer {
 public:
  SessionServer(const PreparedRun& run, bool may_inject)
      : folder_(*run.options.folder),
        session_(run.scenario, *run.link, run.options),
        keeps_running_(run.options.mode == Mode::kRealtime),
        may_inject_(may_inject) {}

  /// Until the run is finished, the client goes, or an interrupt comes.
  ExitStatus serve(Requests& requests, const std::atomic<bool>& interrupt) {
    reply("hil-session", fmt::to_string(kProtocolVersion));
    while (!is_over_ && !interrupt && !requests.has_ended()) {
      const bool is_streaming = keeps_running_ && has_begun_ && session_.is_running();
      if (const std::optional<std::string> line = requests.next(is_streaming ? 0 : kWakeMs)) {
        answer(*line);
      } else if (is_streaming) {
        session_.step();
      }
    }
    return session_.stop().exit_status();
  }

 private:
  void answer(std::string_view request) try {
    const std::string_view command = take_word(request);
    reply("ok", carry_out(command, request));
  } catch (const InputError& error) {
    reply("refused", compact(error.what()));
  }

  std::string carry_out(std::string_view command, std::string_view arguments) {
    if (command == "signal") return value_of(text_in(arguments));
    if (command == "names") return compact(session_.signal_names());
    if (command == "finish") return result_of(session_.finish());
    if (command == "stop") return result_of(session_.stop());
    if (command == "inject" && may_inject_) return compact(session_.inject(arguments));
    if (command == "clear") {
      session_.clear(text_in(arguments));
      return "null";
    }
    const bool is_done = advance(command, arguments);
    has_begun_ = true;
    if (is_done) return R"("done")";
    return session_.is_running() ? R"("unmet")" : R"("ended")";
  }

  bool advance(std::string_view command, std::string_view arguments) {
    if (command == "advance") return session_.advance_by(take_amount(arguments));
    if (command == "step") {
      double left = take_amount(arguments);
      while (left >= 1 && session_.step()) left -= 1;
      return left < 1;
    }
    if (command != "until" && command != "while")
      throw InputError(fmt::format(R"(this session takes no request "{:.40}")", command));
    const double seconds = take_amount(arguments);
    const std::string condition = text_in(arguments);
    return command == "until" ? session_.advance_until(condition, seconds)
                              : session_.advance_while(condition, seconds);
  }

  std::string value_of(std::string_view signal) const {
    return fmt::to_string(session_.signal(signal));
  }

  std::string result_of(const Summary& summary) {
    is_over_ = true;
    const std::filesystem::path folder = recorded_in(folder_, summary);
    Json result{{"folder", std::filesystem::absolute(folder).string()},
                {"status", static_cast<int>(summary.exit_status())}};
    for (const std::string& name : session_.signal_names())
      result["signals"][name] = value_of(name);
    return compact(result);
  }

  std::filesystem::path folder_;
  Session session_;
  bool keeps_running_;  // Between requests, as a wall clock does.
  bool may_inject_;
  bool has_begun_ = false;
  bool is_over_ = false;
};

}  // namespace

ExitStatus session_command(const SessionArguments& arguments) {
  std::signal(SIGPIPE, [](int /*number*/) {});  // Unlike SIG_IGN, targets do not inherit this.
  Requests requests;
  PreparedRun run = prepare_run(arguments.run, !arguments.refuses_injection);
  run.options.folder = folder_of(arguments.run.out, run.scenario.plan.name);

  const links::Descriptor wake(::eventfd(0, EFD_CLOEXEC));
  const std::jthread watcher([&](const std::stop_token& stop) {
    const std::stop_callback on_stop(stop, [&] { ::eventfd_write(wake.get(), 1); });
    interrupt_when_client_dies(stop, wake.get());
  });
  return SessionServer(run, !arguments.refuses_injection).serve(requests, *run.options.interrupt);
}

}  // namespace hil::cli
