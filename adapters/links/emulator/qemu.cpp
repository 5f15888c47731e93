#include <sched.h>
#include <sys/socket.h>

#include <array>
#include <atomic>
#include <csignal>

#include <fmt/format.h>

#include "adapters/links/emulator/qemu_process.hpp"
#include "adapters/links/transports/child_process.hpp"
#include "adapters/links/transports/stream.hpp"

namespace hil::links {
namespace {

/// While it lasts, what this thread starts is confined to one core. QEMU's two threads hand over to
/// each other for each byte of a UART, and that costs far more between cores.
class OneCore {
 public:
  OneCore() {
    static std::atomic<unsigned> turn = static_cast<unsigned>(::sched_getcpu()) + 1;
    if (::sched_getaffinity(0, sizeof allowed_, &allowed_) != 0) return;
    std::vector<std::size_t> cores;
    for (std::size_t core = 0; core < CPU_SETSIZE; ++core) {
      if (CPU_ISSET(core, &allowed_)) cores.push_back(core);
    }
    cpu_set_t one{};
    CPU_SET(cores[turn++ % cores.size()], &one);
    ::sched_setaffinity(0, sizeof one, &one);
  }

  OneCore(const OneCore&) = delete;
  OneCore& operator=(const OneCore&) = delete;
  ~OneCore() { ::sched_setaffinity(0, sizeof allowed_, &allowed_); }

 private:
  cpu_set_t allowed_{};
};

struct Process {
  Process(const Qemu& qemu, const QemuLaunch& launch) : name(qemu.name) {
    std::array<int, 2> ends{};
    if (::socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
      throw std::system_error(errno, std::system_category());
    gdb = Descriptor(ends[0]);
    const Descriptor other_end(ends[1]);

    std::vector<std::string> arguments = qemu.arguments;
    arguments.insert(arguments.end(), {"-nodefaults", "-no-user-config", "-display", "none",
                                       "-chardev", "stdio,id=line,signal=off"});
    for (int i = 0; i <= qemu.serial_index; ++i)
      arguments.insert(arguments.end(),
                       {"-serial", i < qemu.serial_index ? "null" : "chardev:line"});
    if (launch.is_debugged)
      arguments.insert(arguments.end(),
                       {"-chardev", "socket,id=gdb,fd=3", "-gdb", "chardev:gdb", "-S"});
    std::optional<OneCore> confinement;
    if (launch.is_on_one_core) confinement.emplace();
    child.emplace(arguments, ChildProcess::Streams{to_uart.source.get(), from_uart.sink.get(),
                                                   complaints.descriptor(), other_end.get()});
    to_uart.source.close();
    from_uart.sink.close();
  }

  std::string explain_end() const {
    const std::optional<ChildProcess::End> end = child ? child->await_end(1) : std::nullopt;
    // It warns of the idle network that debugged_qemu.cpp gives it, and dumps its registers last.
    std::string text = complaints.text();
    if (const std::size_t last_words = text.find("fatal: "); last_words != std::string::npos)
      text.erase(0, last_words);
    return fmt::format("has stopped: QEMU {}. {}", end ? end->words : "has closed the line",
                       text.substr(0, text.find("  R00=")));
  }

  std::string name;
  Pipe to_uart;
  Pipe from_uart;
  Descriptor gdb;
  Capture complaints;
  std::optional<ChildProcess> child;
};

class QemuDevice final : public Device {
 public:
  QemuDevice(std::shared_ptr<Process> process, const Descriptor& input, const Descriptor& output)
      : process_(std::move(process)), input_(input.get()), output_(output.get()) {}

  int input() const override { return input_; }
  int output() const override { return output_; }
  // A UART drops what comes before the firmware has turned it on.
  Transport::Kind kind() const override { return Transport::Kind::kWire; }
  std::string name() const override { return process_->name; }
  std::string explain_end() override { return process_->explain_end(); }

  std::string advice() const override {
    return "Check which UART the firmware uses, as ?uart=N, and that it waits for no hardware that "
           "QEMU lacks, such as a PLL.";
  }

 private:
  std::shared_ptr<Process> process_;
  int input_;
  int output_;
};

class QemuUart final : public Transport {
 public:
  QemuUart(const std::shared_ptr<Process>& process, std::function<void()> on_end)
      : process_(process),
        stream_(stream_over(std::make_unique<QemuDevice>(process, process->from_uart.source,
                                                         process->to_uart.sink))),
        on_end_(std::move(on_end)) {}

  ~QemuUart() override {
    process_->child->signal(SIGKILL);
    if (on_end_) on_end_();
  }

  void write(std::span<const std::uint8_t> bytes) override { stream_->write(bytes); }
  std::span<const std::uint8_t> read(Clock::time_point deadline) override {
    return stream_->read(deadline);
  }
  bool is_backed_up() const override { return stream_->is_backed_up(); }
  int descriptor() const override { return stream_->descriptor(); }
  Kind kind() const override { return stream_->kind(); }
  std::string name() const override { return stream_->name(); }
  std::string advice() const override { return stream_->advice(); }

 private:
  std::shared_ptr<Process> process_;
  std::unique_ptr<Transport> stream_;
  std::function<void()> on_end_;
};

}  // namespace

RunningQemu launch_qemu(const Qemu& qemu, const QemuLaunch& launch) try {
  std::signal(SIGPIPE, SIG_IGN);
  const auto process = std::make_shared<Process>(qemu, launch);
  return {std::make_unique<QemuUart>(process, launch.on_end),
          stream_over(std::make_unique<QemuDevice>(process, process->gdb, process->gdb))};
} catch (const std::system_error& error) {
  throw LinkError(fmt::format("{}: {}: {}. On Debian, install {}", qemu.name,
                              qemu.arguments.front(), error.code().message(), qemu.package));
}

std::unique_ptr<Transport> start_qemu(const Qemu& qemu) {
  return launch_qemu(qemu, {}).uart;
}

}  // namespace hil::links
