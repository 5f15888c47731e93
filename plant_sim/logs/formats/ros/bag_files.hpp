#pragma once

#include "plant_sim/logs/formats/ros/bag_reader.hpp"

namespace hil::sim::formats::ros {

/// One file, or those that a recorder split a bag into.
struct BagFiles {
  const Container* container = nullptr;
  std::vector<std::filesystem::path> files;  ///< In the order of recording.
  bool is_folder = false;
};

/// Null where the bytes are the start of no bag.
const Container* find_container(std::string_view head);

/// Nothing where the folder holds no bag. Throws FormatError where it holds more than one.
std::optional<BagFiles> find_bag_in(const std::filesystem::path& folder);

/// Reads the files one after another. In a folder, places and errors name the file.
class BagPass {
 public:
  BagPass(BagFiles bag, Subscriber subscriber, FlawCounter& flaws);

  /// Throws FormatError.
  std::optional<BagMessage> next();

  /// As in BagReader.
  void list_connections();

  std::string place() const;
  double share_read() const;

 private:
  std::string in_file(const std::string& place) const;

  BagFiles bag_;
  Subscriber subscriber_;
  FlawCounter& flaws_;
  FlawCounter flaws_of_file_;
  std::size_t file_ = 0;
  std::unique_ptr<BagReader> reader_;
};

}  // namespace hil::sim::formats::ros
