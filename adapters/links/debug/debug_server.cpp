#include "adapters/links/debug/debug_server.hpp"

#include <fmt/format.h>

#include "adapters/links/address.hpp"
#include "adapters/links/debug/debugger.hpp"
#include "adapters/links/debug/flash.hpp"
#include "adapters/links/transports/child_process.hpp"

namespace hil::links {
namespace {

class DebugServer {
 public:
  explicit DebugServer(std::string_view text)
      : address_(parse_udp_address(text.substr(0, text.find('?')))) {
    const Query query = parse_query(text, {"firmware", "reset"}, {"load"});
    if (!query.contains("firmware") || query.at("firmware").empty())
      throw AddressError("a debug server needs ?firmware=ELF, with the image that the board runs");
    debugger_ = std::make_shared<Debugger>(std::make_unique<debug::Image>(query.at("firmware")));
    if (!debugger_->image().can_be_debugged())
      throw AddressError(
          fmt::format("{} is built for neither Arm nor RISC-V", query.at("firmware")));
    may_load_ = query.contains("load");
    if (query.contains("reset")) reset_command_ = query.at("reset");
  }

  const std::shared_ptr<Debugger>& debugger() const { return debugger_; }

  void open() {
    if (debugger_->is_attached()) return;
    std::unique_ptr<Transport> transport = connect_tcp(address_);
    if (!transport->await_peer(Clock::now() +
                               from_seconds(debugger_->settings().timeouts.connect_s)))
      throw LinkError(
          fmt::format("no debug server listens at {}:{}. OpenOCD and pyOCD use port 3333, J-Link "
                      "2331 and probe-rs 1337",
                      address_.host, address_.port));
    debugger_->attach(std::move(transport));
    // Within a run, the user's command has just reset the board. Only hooks need another reset.
    if (debugger_->has_shown_life() && !debugger_->driver()) return debugger_->launch(false);
    restart();
  }

  void restart() {
    debug::Core& core = debugger_->halt();
    reset(core);
    // An image for RAM has to be loaded after each reset.
    const bool is_from_flash = core.architecture() == debug::Architecture::kCortexM;
    if (may_load_ && (!is_from_flash || first_difference(core))) {
      load_image(core);
      if (is_from_flash) reset(core);
      if (!is_from_flash) core.jump(core.image().entry());
    }
    if (const std::optional<std::string> section = first_difference(core)) {
      throw Refused(fmt::format("the board does not hold {}: its {} differs{}", core.image().name(),
                                *section,
                                may_load_ ? ", even after loading"
                                          : ". Check which board the probe is on, or add &load"));
    }
    debugger_->launch(true);
  }

 private:
  void reset(debug::Core& core) const {
    const std::string command =
        reset_command_.value_or(core.server().is_qemu() ? "system_reset" : "reset halt");
    if (!core.monitor(command))
      throw LinkError(
          fmt::format(R"({} did not take "monitor {}". Give its own command as &reset=COMMAND)",
                      core.server().name(), command));
  }

  HostAndPort address_;
  std::shared_ptr<Debugger> debugger_;
  bool may_load_ = false;
  std::optional<std::string> reset_command_;
};

void serve_route(std::string_view address, Route& route) {
  const auto server = std::make_shared<DebugServer>(address);
  route.traits.debugger = server->debugger();
  route.traits.can_restart = true;
  route.image = server->debugger()->image().footprint();
  route.open = [server, open = route.open] {
    server->open();
    return open();
  };
  route.reset = [server] { server->restart(); };
}

void run_reset_command(const std::string& command) try {
  constexpr double kLongestS = 120;
  const ChildProcess shell({"/bin/sh", "-c", command}, {.out = 2}, ChildProcess::Group::kGuarded);
  const std::optional<ChildProcess::End> end = shell.await_end(kLongestS);
  if (!end || !end->is_success)
    throw LinkError(
        fmt::format("`{}` {}", command, end ? end->words : "has not ended in 2 minutes"));
} catch (const std::system_error& error) {
  throw LinkError(fmt::format("`{}`: {}", command, error.code().message()));
}

}  // namespace

Route route_to_debug_server(std::string_view address) {
  Route route{[] { return std::unique_ptr<Transport>(); }};
  serve_route(address, route);
  return route;
}

void add_debug_server(std::string_view url, Route& route) {
  if (!url.starts_with(kGdbScheme)) throw AddressError("give gdb://HOST:PORT?firmware=ELF");
  if (route.traits.debugger) throw AddressError("this target has a debugger already");
  serve_route(url.substr(kGdbScheme.size()), route);
}

void add_reset_command(const std::string& command, Route& route) {
  route.traits.can_restart = true;
  route.reset = [command, debugger = route.traits.debugger] {
    if (debugger) debugger->detach();
    run_reset_command(command);
  };
}

}  // namespace hil::links
