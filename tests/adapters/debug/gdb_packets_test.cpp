#include "adapters/links/debug/gdb_packets.hpp"

#include <gmock/gmock.h>
#include <rapidcheck/gtest.h>

#include "adapters/links/debug/names.hpp"

namespace hil::links::debug {
namespace {

using namespace testing;

std::vector<std::string> payloads_in(std::string_view stream) {
  std::vector<std::string> payloads;
  PacketReader reader;
  for (const char character : stream) {
    const PacketReader::Event event = reader.add(character);
    if (event == PacketReader::Event::kPacket) payloads.push_back(reader.payload());
    if (event == PacketReader::Event::kCorrupt) payloads.emplace_back("corrupt");
  }
  return payloads;
}

TEST(GdbPackets, AreReadAsGdbsManualDescribesThem) {
  EXPECT_EQ(framed("g"), "$g#67");
  EXPECT_EQ(framed("}"), "$}]#da");
  EXPECT_THAT(payloads_in("+$OK#9a-noise$0* #7a$cut$#00"), ElementsAre("OK", "0000", ""));
  EXPECT_THAT(payloads_in("$OK#9b$*!#4b$OK#9a"), ElementsAre("corrupt", "corrupt", "OK"));
  EXPECT_THAT(payloads_in('$' + std::string(2 * PacketReader::kLongestPacket, 'a')),
              ElementsAre("corrupt"));
}

RC_GTEST_PROP(GdbPackets, CarryAnyBytes, (const std::string& payload)) {
  RC_ASSERT(payloads_in(framed(payload)) == std::vector{payload});
}

TEST(GdbPackets, TellATrapFromAHalt) {
  EXPECT_THAT(stop_in("T05thread:01;watch:e000ed0c;"), Optional(FieldsAre(true, true)));
  EXPECT_THAT(stop_in("S02"), Optional(FieldsAre(false, false)));
  EXPECT_EQ(stop_in("OK"), std::nullopt);
}

TEST(SymbolNames, LoseWhatOnlyTheCompilerNeeds) {
  EXPECT_EQ(plain_name("filter_step.constprop.0"), "filter_step");
  EXPECT_EQ(plain_name("_ZN3nav3EkfIfLi3EE6updateEPKf"), "nav::Ekf::update");
  EXPECT_EQ(plain_name("_ZN12_GLOBAL__N_14readEi"), "read");
  EXPECT_EQ(plain_name("_Z4normIfET_S0_"), "norm");
  EXPECT_EQ(plain_name("_ZNK3VecltERKS_"), "Vec::operator<");
  EXPECT_EQ(plain_name("_ZN3VecclEi.isra.0"), "Vec::operator()");
}

}  // namespace
}  // namespace hil::links::debug
