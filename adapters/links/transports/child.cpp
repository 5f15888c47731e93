#include <sys/prctl.h>
#include <sys/wait.h>

#include <csignal>
#include <cstring>
#include <optional>
#include <thread>
#include <utility>

#include <boost/process/args.hpp>
#include <boost/process/child.hpp>
#include <boost/process/exe.hpp>
#include <boost/process/extend.hpp>
#include <boost/process/io.hpp>
#include <boost/process/pipe.hpp>
#include <fmt/core.h>

#include "adapters/links/transports/stream.hpp"

namespace hil::links {
namespace {

namespace process = boost::process;

/// Boost's own pipes would stay open in every later child, and so never end.
process::pipe private_pipe() {
  std::array<int, 2> ends{};
  if (::pipe2(ends.data(), O_CLOEXEC) != 0) throw std::system_error(errno, std::system_category());
  process::pipe pipe(ends[0], ends[1]);
  return pipe;
}

/// In a group of its own the child is spared the terminal's Ctrl-C, so the bench can end the run
/// in good order, and then end all that the child has started.
void prepare_child() {
  ::setpgid(0, 0);
  ::prctl(PR_SET_PDEATHSIG, SIGKILL);
  std::signal(SIGPIPE, SIG_DFL);
}

class ChildProcess final : public Device {
 public:
  explicit ChildProcess(const std::string& command)
      : command_(command),
        child_(
            process::exe = "/bin/sh", process::args = std::vector<std::string>{"-c", command},
            process::std_in = to_child_, process::std_out = from_child_,
            process::extend::on_exec_setup = [](auto& /*executor*/) { prepare_child(); }) {}

  ~ChildProcess() override {
    to_child_.close();
    if (!await_exit()) {
      ::killpg(child_.id(), SIGTERM);
      await_exit();
    }
    ::killpg(child_.id(), SIGKILL);
    std::error_code ignored;
    child_.wait(ignored);
  }

  int input() const override { return from_child_.native_source(); }
  int output() const override { return to_child_.native_sink(); }
  Transport::Kind kind() const override { return Transport::Kind::kPipe; }
  std::string name() const override { return fmt::format("exec:{}", command_); }
  std::string advice() const override { return "Check that it flushes its output each time."; }

  std::string explain_end() override {
    const std::optional<siginfo_t> end = await_exit();
    if (!end) return "has closed its output";
    if (end->si_code == CLD_EXITED) return fmt::format("has exited with status {}", end->si_status);
    return fmt::format("was ended by signal {} ({})", end->si_status, strsignal(end->si_status));
  }

 private:
  /// Leaves the child unreaped, so that its id cannot pass to a process that is not ours.
  std::optional<siginfo_t> await_exit() const {
    const Clock::time_point deadline = Clock::now() + std::chrono::seconds(1);
    do {
      siginfo_t end{};
      ::waitid(P_PID, static_cast<id_t>(child_.id()), &end, WEXITED | WNOHANG | WNOWAIT);
      if (end.si_pid != 0) return end;
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    } while (Clock::now() < deadline);
    return std::nullopt;
  }

  std::string command_;
  process::pipe to_child_ = private_pipe();
  process::pipe from_child_ = private_pipe();
  process::child child_;
};

}  // namespace

std::unique_ptr<Transport> spawn_child(const std::string& command) {
  std::signal(SIGPIPE, SIG_IGN);
  try {
    return stream_over(std::make_unique<ChildProcess>(command));
  } catch (const std::system_error& error) {
    throw LinkError(fmt::format("exec:{}: {}", command, error.code().message()));
  }
}

}  // namespace hil::links
