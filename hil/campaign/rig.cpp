#include "hil/campaign/rig.hpp"

#include <mutex>
#include <thread>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "adapters/links/debug/debug_server.hpp"
#include "adapters/links/wire_protocol.hpp"
#include "hil/error.hpp"
#include "hil/scenario/fmu.hpp"
#include "hil/target.hpp"
#include "hil/text/shell.hpp"

namespace hil {
namespace {

unsigned usable_cores() {
  cpu_set_t allowed;
  return ::sched_getaffinity(0, sizeof allowed, &allowed) == 0
             ? static_cast<unsigned>(CPU_COUNT(&allowed))
             : 1;
}

}  // namespace

Scenario Rig::load(const std::filesystem::path& file,
                   const std::vector<std::string>& settings) const {
  Scenario scenario = load_scenario(file, settings, fmu);
  if (scenario.plant->fmu && !fmu)
    throw InputError(fmt::format("{}: plant: {}", file.string(), kNeedsFmuFile));
  if (fmu && !scenario.plant->fmu) {
    throw InputError(
        fmt::format("{}: plant.type: it must be fmu, as --fmu is given", file.string()));
  }
  return scenario;
}

std::unique_ptr<links::Link> Rig::link_for(const Scenario& scenario) const {
  if (!debug_server && !reset_command) return hil::link_for(scenario, targets, protocol);
  return hil::link_for(scenario, targets, protocol, [&](links::Route& route) {
    try {
      if (debug_server) add_debug_server(*debug_server, route);
    } catch (const links::AddressError& error) {
      throw InputError(fmt::format("--debug-server: {}", error.what()));
    }
    if (reset_command) add_reset_command(*reset_command, route);
    route.traits.is_private = false;
  });
}

unsigned Rig::workers_for(const Scenario& scenario) const {
  if (mode == Mode::kRealtime || !link_for(scenario)->traits().is_private) return 1;
  if (fmu && !fmu->package().allows_parallel_instances) return 1;
  return jobs != 0 ? jobs : usable_cores();
}

RunOptions Rig::options() const {
  RunOptions options{.mode = mode,
                     .interrupt = interrupt,
                     .scheduling = scheduling,
                     .refuses_impossible_checks = refuses_impossible_checks};
  options.target = targets.empty() ? "native" : fmt::format("{}", fmt::join(targets, " "));
  for (const std::string& target : targets) options.arguments += " --target " + shell_word(target);
  if (protocol != Rig().protocol)
    options.arguments += fmt::format(" --protocol {}", describe(protocol).name);
  if (mode == Mode::kRealtime) options.arguments += " --mode realtime";
  if (debug_server) options.arguments += " --debug-server " + shell_word(*debug_server);
  if (reset_command) options.arguments += " --reset-command " + shell_word(*reset_command);
  if (fmu) options.arguments += " --fmu " + shell_word(fmu->file().string());
  return options;
}

void Rig::for_each(std::size_t count, unsigned workers,
                   const std::function<void(unsigned, std::size_t)>& work) const {
  std::atomic<std::size_t> next = 0;
  std::exception_ptr failure;
  std::once_flag first_failure;
  const auto serve = [&](unsigned worker) {
    try {
      for (std::size_t i = next++; i < count && !is_interrupted(); i = next++) work(worker, i);
    } catch (...) {
      std::call_once(first_failure, [&] { failure = std::current_exception(); });
      next = count;
    }
  };
  {
    std::vector<std::jthread> others;
    for (unsigned worker = 1; worker < std::min<std::size_t>(workers, count); ++worker)
      others.emplace_back(serve, worker);
    serve(0);
  }
  if (failure) std::rethrow_exception(failure);
}

std::string command_to_repeat(const std::filesystem::path& file,
                              const std::vector<std::string>& settings, const Rig& rig) {
  std::string command = "hil run " + shell_word(file.string());
  for (const std::string& setting : settings) command += " --set " + shell_word(setting);
  return command + rig.options().arguments;
}

std::string arguments_without_ports(Rig rig) {
  rig.fmu = nullptr;  // The fingerprint tells it by its contents, wherever it lies.
  for (std::string& target : rig.targets) {
    const std::string scheme = target.substr(0, target.find(':'));
    if (scheme.ends_with("serial") || scheme.ends_with("udp")) target = scheme;
  }
  return rig.options().arguments;
}

bool is_of_the_wall_clock(std::string_view metric) {
  if (metric.starts_with("coverage.")) metric.remove_prefix(metric.find('.') + 1);
  return (metric.starts_with("timing.") && !metric.starts_with("timing.step_instructions")) ||
         metric.starts_with("link.") || metric.starts_with("host.");
}

bool repeats_exactly(std::string_view metric, const Rig& rig, const Scenario& scenario) {
  const std::unique_ptr<links::Link> link = rig.link_for(scenario);
  const bool starts_afresh =
      describe(rig.protocol).has_handshake || link->traits().is_private || link->traits().debugger;
  return rig.mode == Mode::kLockstep && starts_afresh && !is_of_the_wall_clock(metric);
}

}  // namespace hil
