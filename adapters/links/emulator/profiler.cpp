#include "adapters/links/emulator/profiler.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>

#include <fmt/format.h>

#include "adapters/links/debug/source_lines.hpp"
#include "adapters/links/emulator/block_counts.h"
#include "adapters/links/error.hpp"

namespace hil::links {

/// The build embeds the plugin, so that it need not be installed or found.
std::string_view counting_plugin();

namespace {

using debug::Address;

std::span<const hil_block> blocks_in(const hil_block_counts& counts) {
  return {counts.blocks, counts.block_count};
}

/// How often the instruction at each address has run. Blocks overlap where one is entered midway.
class RunsByAddress {
 public:
  explicit RunsByAddress(std::span<const hil_block> blocks) {
    for (const hil_block& block : blocks) {
      runs_from_[block.start] += block.runs;
      runs_from_[block.end] -= block.runs;
    }
    for (std::uint64_t sum = 0; auto& [address, runs] : runs_from_) runs = sum += runs;
  }

  std::uint64_t at(Address address) const {
    return std::prev(runs_from_.upper_bound(address))->second;
  }

 private:
  std::map<Address, std::uint64_t> runs_from_{{0, 0}};
};

}  // namespace

Profiler::Profiler()
    : plugin_(::memfd_create("hil-plugin", MFD_CLOEXEC)),
      file_(::memfd_create("hil-counts", MFD_CLOEXEC)) {
  const std::string_view plugin = counting_plugin();
  const bool has_files =
      ::write(plugin_.get(), plugin.data(), plugin.size()) == std::ssize(plugin) &&
      ::ftruncate(file_.get(), sizeof *counts_) == 0;
  void* memory = has_files ? ::mmap(nullptr, sizeof *counts_, PROT_READ | PROT_WRITE, MAP_SHARED,
                                    file_.get(), 0)
                           : MAP_FAILED;
  if (memory == MAP_FAILED)
    throw LinkError(fmt::format("no memory can be shared with QEMU: {}", std::strerror(errno)));
  counts_ = static_cast<hil_block_counts*>(memory);
}

Profiler::~Profiler() {
  ::munmap(counts_, sizeof *counts_);
}

std::string Profiler::plugin_option(bool watches_writes) const {
  return fmt::format("/proc/{0}/fd/{1},counts=/proc/{0}/fd/{2}{3}", ::getpid(), plugin_.get(),
                     file_.get(),
                     watches_writes && counts_->step_function == 0 ? ",writes=on" : "");
}

bool Profiler::has_counted() const {
  return counts_->block_count > 0;
}

void Profiler::set_step_function(Address address) {
  counts_->step_function = address;
}

void Profiler::note_sample(std::span<const debug::Range> estimate) {
  counts_->has_new_sample = 1;
  counts_->estimate_range_count = 0;
  for (const auto [start, size] :
       estimate.first(std::min<std::size_t>(estimate.size(), HIL_MOST_ESTIMATE_RANGES)))
    counts_->estimate_ranges[counts_->estimate_range_count++] = {start, size};
}

std::uint64_t Profiler::instructions_in_step() const {
  return counts_->instructions_in_step;
}

std::optional<double> Profiler::sample_time_s() const {
  if (counts_->sample_time_ns == 0) return std::nullopt;
  return static_cast<double>(counts_->sample_time_ns) / 1e9;
}

std::optional<Address> Profiler::last_instruction() const {
  return counts_->last_block_end == 0 ? std::nullopt : std::optional(counts_->last_block_end - 1);
}

std::map<std::string, double> Profiler::profile(const debug::Image& image) const {
  std::map<const debug::Image::Symbol*, std::uint64_t> by_symbol;
  for (const hil_block& block : blocks_in(*counts_)) {
    if (block.runs_in_steps > 0)
      by_symbol[image.function_at(block.start)] += block.runs_in_steps * block.instructions;
  }
  std::map<std::string, double> instructions;
  for (const auto& [symbol, count] : by_symbol) {
    std::string name = symbol != nullptr ? debug::plain_name(symbol->name) : "unknown";
    std::ranges::replace(name, '.', '_');  // It becomes a part of a dotted name.
    instructions[name] += static_cast<double>(count);
  }
  for (auto& [name, count] : instructions) count /= static_cast<double>(counts_->steps);
  return instructions;
}

void Profiler::add_coverage(const debug::Image& image, CodeCoverage& coverage) const {
  const RunsByAddress runs(blocks_in(*counts_));
  for (const auto& [file, statements] : debug::statements_of(image)) {
    std::map<unsigned, std::uint64_t> most;
    for (const auto [address, line] : statements)
      most[line] = std::max(most[line], runs.at(address));
    for (const auto& [line, count] : most) coverage[file].lines[line] += count;
  }
  for (const debug::Image::Symbol& symbol : image.symbols()) {
    if (!symbol.is_function || image.function_at(symbol.start) != &symbol) continue;
    const StackFrame frame = debug::frames_at(image, symbol.start).back();
    if (frame.file.empty()) continue;
    FileCoverage::Calls& calls = coverage[frame.file].functions[symbol.name];
    calls = {frame.line, calls.count + runs.at(symbol.start)};
  }
}

}  // namespace hil::links
