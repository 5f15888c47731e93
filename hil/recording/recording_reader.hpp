#pragma once

#include <functional>

#include "hil/recording/mcap_reader.hpp"
#include "hil/recording/message_codec.hpp"
#include "hil/scoring/scorer.hpp"
#include "hil/scoring/summary.hpp"

namespace hil {

/// Streams run.mcap, or as much of it as was written. Throws InputError.
class RecordingReader {
 public:
  using ConsoleHandler = std::function<void(const ConsoleLine&)>;

  explicit RecordingReader(const std::filesystem::path& file, ConsoleHandler on_console = {});

  const std::string& file() const { return file_; }

  /// It gains each injected fault before the first record that this may touch.
  const Plan& plan() const { return plan_; }

  /// The next record, which lasts until the next call, or null at the end.
  const Record* next();

  /// These are known once all records have been read. A run that was killed has no ending.
  const std::string& scenario() const { return scenario_; }
  bool has_changed_scenario() const { return has_changed_scenario_; }
  const std::optional<links::Firmware>& firmware() const { return firmware_; }
  const std::optional<Ending>& ending() const { return ending_; }

 private:
  void take(mcap::Metadata metadata);
  bool take(const mcap::Message& message);

  std::string file_;
  ConsoleHandler on_console_;
  mcap::Reader mcap_;
  Plan plan_;
  std::uint64_t version_ = kRecordingVersion;
  Record record_;
  std::string scenario_;
  bool has_changed_scenario_ = false;
  std::optional<links::Firmware> firmware_;
  std::optional<Ending> ending_;
};

/// Scores and judges a run again, from its recording alone.
Summary summarize_recording(const std::filesystem::path& file);
Summary summarize(RecordingReader& recording,
                  const std::function<void(const Record&, const Scorer&)>& on_record);

}  // namespace hil
