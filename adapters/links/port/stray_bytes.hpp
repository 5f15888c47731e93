#pragma once

#include "adapters/links/line_splitter.hpp"
#include "adapters/links/link.hpp"
#include "adapters/links/port/frame_scanner.hpp"

// What becomes of the bytes that belong to no message.
namespace hil::links {

/// Gives the console the lines of text among them, and drops binary noise.
class StrayText {
 public:
  explicit StrayText(ConsoleSink console);

  void add(std::uint8_t byte);
  void finish();

 private:
  void print(std::optional<std::string_view> line);

  ConsoleSink console_;
  LineSplitter lines_;
  std::string printed_;
  bool follows_noise_ = false;
};

/// The first bytes that came, to explain why nothing matched.
class FirstBytes {
 public:
  FirstBytes();

  void add(Bytes bytes, bool is_datagram);

  /// One for each datagram, or one for a stream.
  std::vector<Bytes> pieces() const;

 private:
  static constexpr std::size_t kMostBytes = 2048;
  static constexpr std::size_t kMostPieces = 32;

  std::vector<std::uint8_t> bytes_;
  std::vector<std::size_t> ends_;
};

/// The start of them, in quotes where it is text and otherwise in hexadecimal.
std::string quote_bytes(Bytes bytes);

}  // namespace hil::links
