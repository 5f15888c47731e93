#include <fmt/format.h>

#include "plant_sim/error.hpp"
#include "tests/plant_sim/logs/log_writers.hpp"
#include "tests/plant_sim/logs/whole_log.hpp"
#include "tests/support/errors.hpp"

namespace hil::test::ros_containers {
namespace {

using testing::ContainsRegex;
using testing::ElementsAre;
using testing::EndsWith;
using testing::HasSubstr;
using testing::IsEmpty;

using McapBag = LogTest;
using BagFolder = LogTest;
using SqliteBag = LogTest;
using Ros1Bag = LogTest;

std::string mcap_start() {
  return mcap_file::header() + mcap_file::channel(1, "/mag", "sensor_msgs/msg/MagneticField", "");
}

std::string mag_at(std::int32_t stamp_s) {
  return mcap_file::message(1, 0, magnetic_field(stamp_s, 0));
}

std::string refusal_of_path(const std::filesystem::path& path) {
  return message_of<sim::PlantError>([&] { const WholeLog log(path); });
}

std::map<std::filesystem::path, std::string> contents_of(const ScratchFolder& folder) {
  std::map<std::filesystem::path, std::string> contents;
  for (const auto& entry : std::filesystem::directory_iterator(folder.path()))
    contents[entry.path()] = text_of(entry.path());
  return contents;
}

TEST_F(McapBag, ThatWasNotClosedGivesItsWholeChunks) {
  const std::string whole = mcap_start() + mcap_file::chunk("zstd", mag_at(1) + mag_at(2));
  for (const std::string& end :
       {mcap_file::chunk("lz4", mag_at(3)).substr(0, 60), std::string(99, '\0')}) {
    const WholeLog log = read(whole + end);
    EXPECT_THAT(log.times("/mag"), ElementsAre(1, 2));
    EXPECT_THAT(log.flaws(),
                ElementsAre(fmt::format("a cut-off end: 1 from byte {}, 1 skipped", whole.size())));
  }
}

TEST_F(McapBag, WithADamagedSizeIsRefused) {
  const std::size_t size = mag_at(1).size();
  for (const auto& [record, cause] :
       {std::pair{mcap_file::chunk("zstd", mag_at(1), 1ULL << 40),
                  "compressed data unpacks to over 256 MiB"},
        {mcap_file::chunk("zstd", mag_at(1), size + 1),
         "zstd data is damaged, or not of its stated size"},
        {mcap_file::chunk("lz4", mag_at(1), size - 1),
         "lz4 data is damaged, or not of its stated size"},
        {mcap_file::chunk("lz4", mag_at(1), size + 1),
         "lz4 data is damaged, or not of its stated size"},
        {mcap_file::chunk("brotli", mag_at(1)), "the compression \"brotli\" is not known"},
        {mcap_file::chunk("", mcap_file::chunk("", mag_at(1))), "a chunk is inside a chunk"},
        {mcap_file::message(2, 0, ""), "a message has no channel"},
        {pack('\5', ~0ULL), "the size or the kind of a record is damaged"}}) {
    EXPECT_THAT(refusal_of(mcap_start() + record + mcap_file::footer()),
                EndsWith(fmt::format("/log: byte {}: {}", mcap_start().size(), cause)));
  }
}

TEST_F(McapBag, WithAHugeRecordIsRefusedUnread) {
  const auto file = folder.write("log", mcap_start() + pack('\5', 300ULL << 20));
  std::filesystem::resize_file(file, 301 << 20);
  EXPECT_THAT(refusal_of_path(file), EndsWith("a record is over 256 MiB"));
}

TEST_F(McapBag, ReadsOneTopicBesideAnotherThatItCannotDecode) {
  const WholeLog log = read(mcap_start() + mcap_file::channel(2, "/mag", "lab/msg/Other", "") +
                            mcap_file::message(2, 0, "?") + mag_at(1) + mcap_file::footer());
  EXPECT_THAT(log.topic_names(), ElementsAre("/mag", "/mag#2"));
  EXPECT_THAT(log.times("/mag#2"), ElementsAre(1));
}

TEST_F(BagFolder, IsReadInTheOrderOfItsParts) {
  folder.write("metadata.yaml", "");
  folder.write("run_9.mcap", mcap_start() + mag_at(1) + mcap_file::footer());
  folder.write("run_10.mcap", mcap_start() + mag_at(2));
  const WholeLog log(folder.path());
  EXPECT_THAT(log.times("/mag"), ElementsAre(1, 2));
  EXPECT_THAT(log.flaws(),
              ElementsAre(ContainsRegex("cut-off end: 1 from byte [0-9]+ of run_10.mcap")));
}

TEST_F(BagFolder, IsRefusedUnlessItHoldsOneWholeBag) {
  EXPECT_EQ(refusal_of_path(folder.path()), "no format claims it");
  folder.write("run_0.mcap", mcap_start());
  folder.write("run_2.mcap", mcap_start());
  EXPECT_THAT(refusal_of_path(folder.path()),
              HasSubstr("run_2.mcap is not the part of a bag that follows run_0.mcap"));
  folder.write("run_1.mcap.zstd", "");
  EXPECT_THAT(refusal_of_path(folder.path()), EndsWith("Unpack it with zstd -d"));
}

TEST_F(SqliteBag, IsReadWithNoChangeBesideItEvenIfItsRecorderWasKilled) {
  for (const bool is_killed : {false, true}) {
    const ScratchFolder bag;
    run_sql(bag / "100%?#.db3", "PRAGMA journal_mode = WAL;" + sqlite_bag_statements(), is_killed);
    ASSERT_EQ(std::filesystem::exists(bag / "100%?#.db3-wal"), is_killed);
    const auto before = contents_of(bag);
    EXPECT_THAT(WholeLog(bag.path()).times("/mag"), ElementsAre(7));
    EXPECT_TRUE(contents_of(bag) == before);
  }
}

TEST_F(SqliteBag, ThatIsCutOrAnEndlessViewIsRefused) {
  run_sql(folder / "cut", sqlite_bag_statements());
  std::filesystem::resize_file(folder / "cut", 5000);
  EXPECT_THAT(refusal_of_path(folder / "cut"), HasSubstr("malformed"));

  run_sql(folder / "view", sqlite_bag_statements() + R"(DROP TABLE messages;
      CREATE VIEW messages AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i FROM n)
      SELECT i AS topic_id, i AS timestamp, i AS data FROM n)");
  EXPECT_THAT(refusal_of_path(folder / "view"), HasSubstr("is not a ROS 2 bag"));
}

std::string level_connection() {
  return ros1::connection(0, "/level", "lab/Level", "byte level");
}

TEST_F(Ros1Bag, ThatWasNotClosedGivesWhatCanBeRead) {
  const std::string whole =
      ros1::header() + ros1::chunk("bz2", level_connection() + ros1::message(0, 1, "\xFF"));
  const std::string unfinished =
      ros1::message(0, 2, "\1") + ros1::message(0, 3, "\1").substr(0, 20);

  const WholeLog plain = read(whole + ros1::chunk("none", "") + unfinished);
  EXPECT_THAT(plain.values("/level", "level"), ElementsAre(-1, 1));
  EXPECT_THAT(plain.flaws(), ElementsAre(HasSubstr("a cut-off end")));

  const WholeLog packed = read(whole + ros1::chunk("lz4", "") + compressed("lz4", unfinished));
  EXPECT_THAT(packed.times("/level"), ElementsAre(1));
  EXPECT_THAT(packed.flaws(), ElementsAre(HasSubstr("a cut-off end")));
}

TEST_F(Ros1Bag, ThatLostItsIndexIsReadFromItsChunks) {
  const std::string chunk = ros1::chunk("lz4", level_connection() + ros1::message(0, 1, "\1"));
  EXPECT_THAT(read(ros1::header(1 << 20) + chunk).times("/level"), ElementsAre(1));
}

TEST_F(Ros1Bag, MayHaveZerosBeforeItsIndexButNoDamage) {
  const auto closed = [](const std::string& records) {
    return ros1::header(ros1::header().size() + records.size()) + records + level_connection();
  };
  const std::string chunk = ros1::chunk("lz4", level_connection() + ros1::message(0, 1, "\1"));
  EXPECT_THAT(read(closed(chunk + std::string(45, '\0'))).flaws(), IsEmpty());
  EXPECT_THAT(refusal_of(closed(pack(0xFFFFFFFFU, chunk))),
              EndsWith("the size of a record is damaged"));
  EXPECT_THAT(refusal_of("#ROSBAG V1.2\n"), HasSubstr("only version 2.0"));
}

}  // namespace
}  // namespace hil::test::ros_containers
