#include <nlohmann/json.hpp>

#include "hil/error.hpp"
#include "hil/recording/csv_export.hpp"
#include "tests/hil/bench.hpp"
#include "tests/support/errors.hpp"

namespace hil::test {
namespace {

using namespace testing;

class Recording : public Test {
 protected:
  std::uint64_t count_records() const {
    RecordingReader reader(file);
    std::uint64_t count = 0;
    while (reader.next() != nullptr) ++count;
    return count;
  }

  nlohmann::json read_by_foxglove() const {
    const Finished reader =
        Process({"node", in_source("tests/hil/recording/read_mcap.cjs"), file}).wait();
    EXPECT_EQ(reader.status, 0) << reader.err;
    return nlohmann::json::parse(reader.out);
  }

  ScratchFolder folder;
  std::filesystem::path file = folder / "run.mcap";
  RunOptions options{.folder = folder.path(), .overwrite = true};
};

TEST_F(Recording, GivesEveryScoreAgain) {
  for (const Mode mode : {Mode::kLockstep, Mode::kRealtime}) {
    options.mode = mode;
    for (const char* name : {"cart", "boat", "three-sensors-fault"}) {
      run_on(shipped(name, {"duration_s=0.3", "score.from_s=0.1", "faults.0.start_s=0.2"}),
             "native", options);
      EXPECT_EQ(to_json(summarize_recording(file)), text_of(folder / "summary.json"));
    }
  }
}

class ReleasedFormat : public TestWithParam<const char*> {};

INSTANTIATE_TEST_SUITE_P(Each, ReleasedFormat, Values("version-1", "version-2", "version-3"));

// These files were written by aa93860, 1a2c3f9 and 9478cca, and must never be made again.
TEST_P(ReleasedFormat, FilesStillOpenWhole) {
  const std::filesystem::path folder = in_source("tests/hil/recording") / GetParam();
  const auto then = nlohmann::json::parse(text_of(folder / "summary.json")).flatten();
  const auto now =
      nlohmann::json::parse(to_json(summarize_recording(folder / "run.mcap"))).flatten();
  ASSERT_GT(then.size(), 100);
  for (const auto& [name, value] : then.items()) {
    if (value.is_number()) {
      EXPECT_NEAR(now.at(name), value, 1e-9 * std::abs(value.get<double>())) << name;
    } else {
      EXPECT_EQ(now.at(name), value) << name;
    }
  }
  EXPECT_EQ(load_scenario(folder / "scenario.json").plan.samples, then["/samples/sent"]);
}

TEST_F(Recording, IsReadByFoxglovesLibraries) {
  // The names are not all of a kind that ROS allows, and there is more than one chunk.
  const Outcome run =
      run_on(shipped("cart", {"duration_s=4", "plant.states.1=Größe [m/s]", "sensors.1.name=2nd",
                              "sensors.1.C=[[0,1],[1,1]]", "sensors.1.R=1"}),
             "native", options);
  const auto found = read_by_foxglove();

  EXPECT_GT(found["chunks"].size(), 1);
  EXPECT_EQ(found["metadata"]["hil.plan"]["truth"][1], "Größe [m/s]");
  ASSERT_EQ(found["/samples"].size(), 4000);
  for (const Record& record : run.records) {
    const auto& message = found["/samples"][record.sample.index];
    ASSERT_EQ(message["log_time"], record.sample.index * 1'000'000);
    ASSERT_EQ(message["truth"]["gr_e_m_s"], record.truth[1]);
    ASSERT_EQ(message["sensor"]["n2nd"][1], record.sample.readings[2]);
    ASSERT_EQ(message["input"]["drive"], record.sample.inputs[0]);
    ASSERT_EQ(message["estimate"]["position"], record.answer.outputs[0]);
    ASSERT_EQ(message["answer"]["covariance"], record.answer.covariance);
    ASSERT_EQ(message["compare"]["ungated"]["answer"]["nis"], record.compared[0].nis);
  }
}

TEST_F(Recording, KeepsTheConsoleForEitherReader) {
  const auto link = links::make_link(
      "exec:while IFS=, read -r seq rest; do [ $seq = 7 ] && echo 'déjà vu'; echo $seq,1; done",
      links::Protocol::kText);
  run_on(still(), *link, options);

  std::vector<ConsoleLine> lines;
  RecordingReader reader(file, [&](const ConsoleLine& line) { lines.push_back(line); });
  while (reader.next() != nullptr) {
  }
  EXPECT_THAT(lines, ElementsAre(FieldsAre(0.07, "déjà vu")));
  EXPECT_EQ(read_by_foxglove()["/console"][0]["text"], "déjà vu");
}

TEST_F(Recording, ThatIsCutOffGivesItsWholeChunksAndNoPass) {
  // The clock may end a chunk too, so another reader must say where they end.
  run_on(shipped("three-sensors", {"duration_s=8"}), "native", options);
  const auto chunks = read_by_foxglove()["chunks"];
  ASSERT_GE(chunks.size(), 3);
  const auto samples_up_to = [](const nlohmann::json& chunk) {
    return chunk["last_time_ns"].get<std::uint64_t>() / 1'000'000 + 1;
  };
  const std::uintmax_t end_of_second = chunks[1]["end_byte"];

  std::filesystem::resize_file(file, end_of_second);
  EXPECT_EQ(count_records(), samples_up_to(chunks[1]));
  std::filesystem::resize_file(file, end_of_second - 1);
  EXPECT_EQ(count_records(), samples_up_to(chunks[0]));
  EXPECT_EQ(summarize_recording(file).verdict, Verdict::kInconclusive);
}

TEST_F(Recording, ThatIsDamagedOrForeignIsRefused) {
  run_on(shipped("three-sensors", {"duration_s=1"}), "native", options);
  std::string bytes = text_of(file);
  constexpr std::size_t kPastTheHeaders = 80;
  bytes[read_by_foxglove()["chunks"][0]["start_byte"].get<std::size_t>() + kPastTheHeaders] ^= 1;
  folder.write("run.mcap", bytes);
  EXPECT_THAT(message_of<InputError>([&] { count_records(); }),
              ContainsRegex("run.mcap: byte [0-9]+: (a chunk|zstd data) is damaged"));
  folder.write("run.mcap", "t,x\n0,1\n");
  EXPECT_THAT(message_of<InputError>([&] { count_records(); }),
              EndsWith("this is not an MCAP file"));
}

TEST_F(Recording, IsExportedWithEveryDigitAndItsGaps) {
  run_echo(still({"duration_s=0.02", "plant.x0=0.1", R"(plant.states=["a,\"b"])",
                  R"(faults=[{"sensor":"y","type":"dropout","start_s":0.01}])"}),
           options);
  RecordingReader reader(file);
  EXPECT_EQ(export_csv(reader, folder / "run.csv"), 2);
  // 0.1 as a binary32 is 0.100000001490116119384765625.
  EXPECT_EQ(text_of(folder / "run.csv"),
            "t,\"truth.a,\"\"b\",sensor.y.0,\"estimate.a,\"\"b\"\n"
            "0,0.1,0.10000000149011612,0.10000000149011612\n"
            "0.01,0.1,,0.10000000149011612\n");
}

}  // namespace
}  // namespace hil::test
