#pragma once

#include "hil/run/run.hpp"

namespace hil {

/// Where and how each of many runs is carried out.
struct Rig {
  std::vector<std::string> targets{};  ///< As for link_for().
  links::Protocol protocol = links::Protocol::kBinary;
  Mode mode = Mode::kLockstep;
  Scheduling scheduling{};
  const std::atomic<bool>* interrupt = nullptr;

  /// Runs at once, in lockstep and where each has a target of its own. 0 is one for each core.
  unsigned jobs = 0;

  bool refuses_impossible_checks = false;  ///< As in RunOptions.

  std::shared_ptr<const Fmu> fmu{};  ///< From open_fmu(), for each plant of the type "fmu".

  /// For the first target: gdb://HOST:PORT?firmware=ELF, and a shell command that resets it.
  std::optional<std::string> debug_server{};
  std::optional<std::string> reset_command{};

  /// These throw InputError.
  Scenario load(const std::filesystem::path& file, const std::vector<std::string>& settings) const;
  std::unique_ptr<links::Link> link_for(const Scenario& scenario) const;
  unsigned workers_for(const Scenario& scenario) const;

  RunOptions options() const;
  bool is_interrupted() const { return interrupt != nullptr && *interrupt; }

  /// Calls work(worker, i) for each i below `count`, until it is interrupted. The first exception
  /// stops the rest, and is thrown on.
  void for_each(std::size_t count, unsigned workers,
                const std::function<void(unsigned, std::size_t)>& work) const;
};

/// A shell command that runs the scenario's file on the rig, with these settings.
std::string command_to_repeat(const std::filesystem::path& file,
                              const std::vector<std::string>& settings, const Rig& rig);

/// What tells one rig from another. A port may come back under another name, and so is left out.
std::string arguments_without_ports(Rig rig);

bool is_of_the_wall_clock(std::string_view metric);

/// Whether a second run must give that metric the same value.
bool repeats_exactly(std::string_view metric, const Rig& rig, const Scenario& scenario);

}  // namespace hil

HIL_RELEASED_MEMBERS(hil::Rig, &S::targets, &S::protocol, &S::mode, &S::scheduling, &S::interrupt,
                     &S::jobs, &S::refuses_impossible_checks, &S::fmu);
