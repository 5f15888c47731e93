#include "adapters/links/faults/faulty_transport.hpp"

#include <algorithm>
#include <utility>

#include "adapters/links/port/framed_port.hpp"

namespace hil::links {
namespace {

class FaultyTransport final : public Transport {
 public:
  FaultyTransport(std::unique_ptr<Transport> inner, std::unique_ptr<Framing> framing,
                  LinkFaultInjector& injector)
      : faults_(&injector, FrameFaults::Draw::kEachFrame),
        port_(std::move(inner), std::move(framing), faults_, nullptr) {}

  void write(Bytes bytes) override {
    if (!faults_.is_armed()) return inner_.write(bytes);
    port_.write(bytes, port_.framing().sample_in(bytes));
    port_.flush();
  }

  Bytes read(Clock::time_point deadline) override {
    if (!faults_.is_armed()) return inner_.read(deadline);
    for (bool has_polled = false;; has_polled = true) {
      if (const Bytes frame = port_.next_frame(); !frame.empty()) return frame;
      if (faults_.has_hit_newest()) deadline = Clock::now();
      if (has_polled && Clock::now() >= deadline) return {};
      port_.read(deadline);
    }
  }

  bool take_fault_flag() override { return faults_.take_hit(); }
  // The kernel's stamps do not hold for a frame that was held back.
  Stamps stamps() override { return faults_.is_armed() ? Stamps() : inner_.stamps(); }
  void stamp_departures() override { inner_.stamp_departures(); }
  Kind kind() const override { return inner_.kind(); }
  std::string name() const override { return inner_.name(); }
  std::string advice() const override { return inner_.advice(); }
  bool is_backed_up() const override { return inner_.is_backed_up(); }
  bool is_away() const override { return inner_.is_away(); }
  std::uint64_t reconnections() const override { return inner_.reconnections(); }

 private:
  FrameFaults faults_;
  FramedPort port_;
  Transport& inner_ = port_.transport();
};

}  // namespace

std::unique_ptr<Transport> with_faults(std::unique_ptr<Transport> transport,
                                       std::unique_ptr<Framing> framing,
                                       LinkFaultInjector* injector) {
  if (injector == nullptr) return transport;
  return std::make_unique<FaultyTransport>(std::move(transport), std::move(framing), *injector);
}

}  // namespace hil::links
