#pragma once

#include "adapters/links/debug/image.hpp"
#include "adapters/links/transports/descriptor.hpp"

struct hil_block_counts;

namespace hil::links {

/// How often each line has run, and each function.
struct FileCoverage {
  struct Calls {
    unsigned line = 0;
    std::uint64_t count = 0;
  };

  std::map<unsigned, std::uint64_t> lines;
  std::map<std::string, Calls> functions;
};

/// By the path of the file.
using CodeCoverage = std::map<std::string, FileCoverage>;

/// The bench's side of counting_plugin.c. Its counts go on through any restart of QEMU.
class Profiler {
 public:
  /// Throws LinkError.
  Profiler();
  Profiler(const Profiler&) = delete;
  Profiler& operator=(const Profiler&) = delete;
  ~Profiler();

  /// What follows QEMU's -plugin. A step that ends with a write needs `watches_writes`.
  std::string plugin_option(bool watches_writes) const;
  /// False where QEMU has not loaded the plugin.
  bool has_counted() const;

  /// These two need the core to be halted.
  void set_step_function(debug::Address address);
  void note_sample(std::span<const debug::Range> estimate);

  std::uint64_t instructions_in_step() const;  ///< Zero where the newest step has not ended.
  /// The emulated time at which the newest sample was handed over, once the core has run on.
  std::optional<double> sample_time_s() const;
  std::optional<debug::Address> last_instruction() const;

  /// Each function's own instructions in an average step.
  std::map<std::string, double> profile(const debug::Image& image) const;
  /// Adds this run's counts, and a zero for each line that it did not reach.
  void add_coverage(const debug::Image& image, CodeCoverage& coverage) const;

 private:
  Descriptor plugin_;
  Descriptor file_;
  hil_block_counts* counts_;
};

}  // namespace hil::links
