#include <deque>
#include <numeric>
#include <utility>

#include <gmock/gmock.h>

#include "adapters/agent/hil_isotp.h"

namespace hil {
namespace {

using testing::ElementsAre;
using Data = std::vector<std::uint8_t>;

class IsoTpNode {
 public:
  explicit IsoTpNode(hil_isotp_config config = {}) : config_(config) {
    config_.send_frame = [](void* self, const hil_octet* data, unsigned length) {
      static_cast<IsoTpNode*>(self)->frames.emplace_back(data, data + length);
      return true;
    };
    config_.deliver = [](void* self, const hil_octet* data, std::size_t count) {
      std::copy_n(data, count, std::back_inserter(static_cast<IsoTpNode*>(self)->delivered));
    };
    config_.queue = queue_.data();
    config_.queue_size = queue_.size();
    config_.context = this;
    hil_isotp_init(&state, &config_);
  }

  void send(const Data& message) { hil_isotp_send(&state, message.data(), message.size()); }
  void receive(const Data& frame) { hil_isotp_receive(&state, frame.data(), frame.size()); }

  std::deque<Data> poll(std::uint32_t now_us) {
    hil_isotp_poll(&state, now_us);
    return std::exchange(frames, {});
  }

  hil_isotp state{};
  std::deque<Data> frames;
  Data delivered;

 private:
  hil_isotp_config config_;
  Data queue_ = Data(8000);
};

Data counting(std::size_t size) {
  Data message(size);
  std::iota(message.begin(), message.end(), 1);
  return message;
}

TEST(IsoTp, CarriesEveryLengthWhateverTheFlowControl) {
  std::array<hil_isotp_config, 3> configs{};
  configs[1].is_fd = true;
  configs[2].block_size = 3;
  configs[2].gap_ms = 1;
  for (const hil_isotp_config& config : configs) {
    for (std::size_t size = 1; size < 5000; size += size < 200 ? 1 : 487) {
      IsoTpNode sender(config);
      IsoTpNode receiver(config);
      sender.send(counting(size));
      for (std::uint32_t now_us = 0xFFFF'F000; sender.state.queued != 0; now_us += 1100) {
        for (const Data& frame : sender.poll(now_us)) receiver.receive(frame);
        for (const Data& frame : receiver.poll(now_us)) sender.receive(frame);
      }
      ASSERT_EQ(receiver.delivered, counting(size));
    }
  }
}

TEST(IsoTp, KeepsToTheBlockSizeAndTheGapThatItIsGiven) {
  IsoTpNode node;
  node.send(counting(30));
  EXPECT_THAT(node.poll(0), ElementsAre(Data{0x10, 30, 1, 2, 3, 4, 5, 6}));
  EXPECT_TRUE(node.poll(1000).empty());
  node.receive({0x30, 2, 5});
  EXPECT_THAT(node.poll(10'000), ElementsAre(Data{0x21, 7, 8, 9, 10, 11, 12, 13}));
  EXPECT_TRUE(node.poll(14'000).empty());
  EXPECT_EQ(node.poll(15'100).size(), 1U);
  EXPECT_TRUE(node.poll(100'000).empty());
}

TEST(IsoTp, GivesUpOnASilentPeerAndOnAMissingFrame) {
  IsoTpNode node;
  node.send(counting(30));
  node.poll(0);
  node.poll(2'000'000);
  EXPECT_EQ(node.state.unsent_messages, 1U);
  EXPECT_EQ(node.state.queued, 0U);

  node.receive({0x10, 20, 1, 2, 3, 4, 5, 6});
  node.receive({0x22, 14, 15, 16, 17, 18, 19, 20});
  EXPECT_EQ(node.state.broken_messages, 1U);
  EXPECT_EQ(node.delivered, counting(6));
}

}  // namespace
}  // namespace hil
