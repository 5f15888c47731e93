#pragma once

#include <functional>

#include "plant_sim/logs/formats/common/message_source.hpp"

// The containers of ROS messages. They know nothing of what is in a message.
namespace hil::sim::formats::ros {

enum class Encoding { kRos1, kCdr, kOther };

/// A topic as one publisher or recorder declared it.
struct Connection {
  std::string_view topic;
  std::string_view type;  ///< Such as "sensor_msgs/Imu" or "sensor_msgs/msg/Imu".
  Encoding encoding = Encoding::kOther;
  std::string_view definition;  ///< As in .msg files. Empty where the bag has none in that form.
};

/// A reader calls it once for each connection. It gives the number that the connection's messages
/// are to carry, or nothing where they are not wanted.
using Subscriber = std::function<std::optional<std::size_t>(const Connection&)>;

struct BagMessage {
  std::size_t topic = 0;
  long double receipt_s = 0;
  std::string_view data;  ///< It lasts until the reader moves on.
};

/// One pass over one file of a bag. Throws FormatError.
class BagReader {
 public:
  virtual ~BagReader() = default;

  virtual std::optional<BagMessage> next() = 0;

  /// Instead of reading messages, only shows every connection to a subscriber that wants none.
  /// Where the file has an index of them, that saves unpacking it.
  virtual void list_connections() { next(); }

  /// As in LogStream.
  virtual std::string place() const = 0;
  virtual double share_read() const = 0;
};

struct Container {
  std::string_view format;
  std::string_view magic;  ///< What its files start with.
  std::unique_ptr<BagReader> (*read)(const std::filesystem::path&, Subscriber, FlawCounter&);
};

template <typename Reader>
std::unique_ptr<BagReader> read_with(const std::filesystem::path& file, Subscriber subscriber,
                                     FlawCounter& flaws) {
  return std::make_unique<Reader>(file, std::move(subscriber), flaws);
}

extern const Container kMcapContainer;
extern const Container kSqliteContainer;
extern const Container kRos1Container;

}  // namespace hil::sim::formats::ros
