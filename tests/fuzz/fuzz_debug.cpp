#include <fmt/format.h>

#include "adapters/links/address.hpp"
#include "adapters/links/debug/exceptions.hpp"
#include "adapters/links/debug/flash.hpp"
#include "adapters/links/debug/place.hpp"
#include "adapters/links/debug/source_lines.hpp"
#include "tests/fuzz/as_file.hpp"
#include "tests/fuzz/fuzzers.hpp"

namespace hil::fuzz {
namespace {

namespace debug = links::debug;

/// Each line of the input is one reply. It gets its checksum here, unless it starts with a space.
class ScriptedServer final : public links::Transport {
 public:
  explicit ScriptedServer(std::string_view script) : script_(script) {}

  void write(debug::Bytes /*bytes*/) override {}

  debug::Bytes read(links::Clock::time_point /*deadline*/) override {
    if (script_.empty()) throw links::EndOfStream("the script has ended");
    const std::string_view line = script_.substr(0, script_.find('\n'));
    script_.remove_prefix(std::min(line.size() + 1, script_.size()));
    unsigned sum = 0;
    for (const char letter : line) sum += static_cast<unsigned char>(letter);
    const std::string packet =
        line.starts_with(' ') ? std::string(line) : fmt::format("${}#{:02x}", line, sum % 256);
    bytes_.assign(packet.begin(), packet.end());
    return bytes_;
  }

  Kind kind() const override { return Kind::kPipe; }
  std::string name() const override { return "the script"; }
  std::string advice() const override { return {}; }

 private:
  std::string_view script_;
  debug::Buffer bytes_;
};

}  // namespace

void gdb(std::string_view input) try {
  static const debug::Image image(std::getenv("HIL_FUZZ_IMAGE"));
  debug::Core core(std::make_unique<ScriptedServer>(input), image, 1);
  if (is_handling_fault(core)) read_fault(core);
  core.set_floating(1, core.floating(0, sizeof(double)));
  core.return_from_call();
  core.resume();
  core.halt();
  if (first_difference(core)) load_image(core);
} catch (const links::LinkError&) {
}

void elf(std::string_view input) try {
  constexpr std::size_t kMostTried = 40;
  const debug::Image image(as_file(input));
  const debug::DebugInfo info(image);
  image.identity();
  statements_of(image);
  for (const debug::Function& function :
       std::span(info.functions()).first(std::min(info.functions().size(), kMostTried))) {
    function.declaration();
    layout_of(function, image);
    frames_at(image, function.address.value_or(0) + 8);
  }
  for (const debug::Variable& variable :
       std::span(info.variables()).first(std::min(info.variables().size(), kMostTried))) {
    try {
      debug::PlaceReader(info, image, nullptr)
          .numbers(variable.name, variable.type.scalars().size());
    } catch (const debug::SymbolError&) {
    }
  }
} catch (const links::AddressError&) {
}

}  // namespace hil::fuzz
