#include <sys/stat.h>
#include <zip.h>

#include <boost/algorithm/string/replace.hpp>

#include "adapters/links/in_process_link.hpp"
#include "hil/campaign/rig.hpp"
#include "hil/run/preflight.hpp"
#include "plant_sim/fmi/archive.hpp"
#include "plant_sim/fmi/error.hpp"
#include "tests/hil/model_plants/plants.hpp"

namespace hil::test {
namespace {

using namespace testing;

/// The FMI 2 motor's files, to be changed and packed again.
class FmuFile : public Test {
 protected:
  FmuFile() {
    for (const char* name : {kXml, kBinary, "resources/initial_speed.txt"})
      files_[name] = text_of(motor_fmu(2).replace_extension() / name);
  }

  std::filesystem::path pack(const std::string& link = {}) const {
    std::filesystem::path path = folder_ / "m.fmu";
    zip_t* zip = zip_open(path.c_str(), ZIP_CREATE | ZIP_TRUNCATE, nullptr);
    for (const auto& [name, bytes] : files_) {
      const auto index = static_cast<zip_uint64_t>(zip_file_add(
          zip, name.c_str(), zip_source_buffer(zip, bytes.data(), bytes.size(), 0), 0));
      if (name == link)
        zip_file_set_external_attributes(zip, index, 0, ZIP_OPSYS_UNIX, (S_IFLNK | 0777U) << 16);
    }
    zip_close(zip);
    return path;
  }

  std::string refusal() const {
    return message_of<InputError>([&] { open_fmu(pack()); });
  }

  std::string refusal_of_xml_with(const char* from, const char* to) {
    const std::string xml =
        std::exchange(files_[kXml], boost::replace_all_copy(files_[kXml], from, to));
    std::string message = refusal();
    files_[kXml] = xml;
    return message;
  }

  std::string refusal_to_unpack(const std::filesystem::path& archive,
                                const sim::fmi::ArchiveLimits& limits = {}) const {
    create_directory(folder_ / "inside");
    return message_of<sim::fmi::FileError>(
        [&] { sim::fmi::unpack(archive, folder_ / "inside", limits); });
  }

  Scenario motor() const { return parse_scenario(kMotorScenario, "s.json", {}, open_fmu(pack())); }

  static constexpr const char* kXml = "modelDescription.xml";
  static constexpr const char* kBinary = "binaries/linux64/motor.so";
  ScratchFolder folder_;
  std::map<std::string, std::string> files_;
};

TEST_F(FmuFile, TakesNoLongerStepsThanItAdvises) {
  const std::string xml = files_[kXml];
  for (const auto& [step_s, steps] :
       {std::pair(0.002, 5), {0.003, 4}, {0.01, 1}, {1, 1}, {-1, 1}}) {
    files_[kXml] = boost::replace_all_copy(
        xml, "<ModelVariables>",
        fmt::format(R"(<DefaultExperiment stepSize="{}"/><ModelVariables>)", step_s));
    const auto truth = truth_of(parse_scenario(
        kMotorScenario, "s.json",
        {R"(plant.states=["shaft.speed", "steps"])", R"(estimator={"type": "external"})"},
        open_fmu(pack())));
    EXPECT_NEAR(truth[0][50], 10 - 7 * std::exp(-1), 1e-9);
    EXPECT_EQ(truth[1][50], 50 * steps);
  }
}

TEST_F(FmuFile, WhoseTruthDependsOnItsStepGetsAWarningAndAdviceThatWorks) {
  const auto warnings = [&](const Settings& settings) {
    return warnings_of(parse_scenario(kMotorScenario, "s.json", settings, open_fmu(pack())),
                       *links::make_native_link());
  };
  EXPECT_THAT(warnings({"rate_hz=4"}), IsEmpty());
  files_["resources/initial_speed.txt"] = "3 1";
  // After two steps of τ/2, Euler's method has left 0.5² of the way, and after four of τ/4, 0.75⁴.
  // At the last sample it has gone 1 − 0.75⁶ of the way.
  EXPECT_THAT(warnings({"rate_hz=4"}),
              ElementsAre(HasSubstr("shaft_speed changes by 8.08% of its range")));
  EXPECT_THAT(warnings({"rate_hz=4", "plant.step_s=0.01"}), IsEmpty());
}

TEST_F(FmuFile, ThatNeedsAToolRunsOneAtATime) {
  boost::replace_all(files_[kXml], "<CoSimulation", R"(<CoSimulation needsExecutionTool="true")");
  const Rig rig{.jobs = 2, .fmu = open_fmu(pack())};
  EXPECT_EQ(rig.workers_for(motor()), 1);
}

TEST_F(FmuFile, ThatWouldWriteOutsideItsFolderIsRefusedBeforeAnythingIsWritten) {
  for (const std::string& name :
       Settings{"../escaped", "resources/../../escaped", "..\\escaped", folder_ / "escaped"}) {
    files_[name] = "text";
    EXPECT_THAT(refusal_to_unpack(pack()), EndsWith("would be written outside the FMU's folder"));
    files_.erase(name);
  }
  files_["link"] = folder_.path();
  files_["link/escaped"] = "text";
  EXPECT_THAT(refusal_to_unpack(pack("link")), HasSubstr("is a link"));
  EXPECT_FALSE(exists(folder_ / "escaped"));
  EXPECT_TRUE(is_empty(folder_ / "inside"));
}

TEST_F(FmuFile, ThatWouldUnpackPastALimitIsRefused) {
  files_ = {{"a/b/c/zeros", std::string(1'000'000, '\0')}};
  EXPECT_EQ(refusal_to_unpack(pack(), {.bytes = 999'999}),
            "it would unpack to more than 999999 bytes");
  EXPECT_EQ(refusal_to_unpack(pack(), {.entries = 3}), "it has more than 3 files and folders");

  // Both of its headers now state 1,000 bytes.
  const std::string lie = boost::replace_all_copy(text_of(pack()), std::string("\x40\x42\x0F\0", 4),
                                                  std::string("\xE8\x03\0\0", 4));
  EXPECT_THAT(refusal_to_unpack(folder_.write("lie.fmu", lie)), HasSubstr("more than the size"));
  EXPECT_LE(file_size(folder_ / "inside/a/b/c/zeros"), 1000);
}

TEST_F(FmuFile, OfTheWrongKindSaysWhatToExport) {
  EXPECT_THAT(refusal_of_xml_with("<CoSimulation", "<ModelExchange"),
              HasSubstr("m.fmu: it is for model exchange only. Export it for co-simulation"));
  EXPECT_THAT(refusal_of_xml_with(R"("2.0")", R"("1.0")"), EndsWith("under FMI 2 or 3"));
  files_["binaries/win64/motor.dll"] = files_[kBinary];
  files_.erase(kBinary);
  EXPECT_THAT(refusal(), HasSubstr("It has win64. Export it for 64-bit Linux"));
}

TEST_F(FmuFile, ThatIsDamagedSaysWhere) {
  EXPECT_THAT(refusal_of_xml_with("</ModelVariables>", "</Model>"), HasSubstr(".xml: line 16: "));
  EXPECT_THAT(refusal_of_xml_with(R"(Reference="3")", R"(Reference="-3")"),
              EndsWith(R"("tau" has no valid valueReference)"));
  EXPECT_THAT(refusal_of_xml_with(R"(Identifier="motor")", R"(Identifier="../motor")"),
              HasSubstr("modelIdentifier must be"));
  EXPECT_THAT(refusal_to_unpack(folder_.write("text.fmu", "text")), HasSubstr("ZIP archive"));
  EXPECT_THAT(refusal_to_unpack(folder_ / "absent.fmu"), HasSubstr("No such file"));

  boost::replace_all(files_[kXml], "{motor}", "{other}");
  EXPECT_EQ(failure_of(motor()), "the FMU failed to start: wrong token");
  files_[kBinary] = "text";
  EXPECT_THAT(failure_of(motor()), StartsWith("the FMU's binary cannot be loaded: "));
  EXPECT_THAT(run_on(motor()).summary.reason, HasSubstr("cannot be loaded"));
  files_.erase(kXml);
  EXPECT_THAT(refusal(), HasSubstr("no modelDescription.xml"));
}

TEST_F(FmuFile, WithALibraryThatIsCutShortIsRefused) {
  const std::string whole = files_[kBinary];
  for (const std::size_t size : {100U, 2000U, 5000U}) {
    files_[kBinary] = whole.substr(0, size);
    EXPECT_THAT(refusal(), HasSubstr("binaries/linux64/motor.so is cut short")) << size;
  }
  files_[kBinary] = whole;
  files_["binaries/linux64/libsolver.so.1"] = whole.substr(0, 5000);
  EXPECT_THAT(refusal(), HasSubstr("libsolver.so.1 is cut short"));
}

TEST_F(FmuFile, ThatDivergesNamesTheVariable) {
  EXPECT_THAT(failure_of(parse_scenario(kMotorScenario, "s.json", {"plant.inputs.0.value=1e35"},
                                        open_fmu(pack()))),
              HasSubstr(R"(its state "shaft.speed" passed 1e30)"));
}

TEST_F(FmuFile, FromWindowsMayHaveBackslashes) {
  files_["binaries\\linux64\\motor.so"] = files_[kBinary];
  files_.erase(kBinary);
  EXPECT_EQ(truth_of(motor())[0][0], 3);
}

TEST_F(FmuFile, WhoseInstancesCouldMeetRunsOneAtATime) {
  const auto workers = [&] { return Rig{.jobs = 4, .fmu = open_fmu(pack())}.workers_for(motor()); };
  EXPECT_EQ(workers(), 4);
  files_["binaries/linux64/libsolver.so.1"] = "text";
  EXPECT_EQ(workers(), 1);
  files_.erase("binaries/linux64/libsolver.so.1");
  boost::replace_all(files_[kXml], "<CoSimulation",
                     R"(<CoSimulation canBeInstantiatedOnlyOncePerProcess="true")");
  EXPECT_EQ(workers(), 1);
}

}  // namespace
}  // namespace hil::test
