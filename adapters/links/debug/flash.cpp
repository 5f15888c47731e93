#include "adapters/links/debug/flash.hpp"

#include <algorithm>
#include <pugixml.hpp>

#include <boost/crc.hpp>
#include <fmt/format.h>

namespace hil::links::debug {
namespace {

constexpr double kLongestFlashJobS = 120;

bool holds(Core& core, const Image::Section& section) {
  // As qCRC defines it: the most significant bit first, and no inversion at the end.
  boost::crc_basic<32> crc(0x04C11DB7, 0xFFFFFFFF);
  crc.process_bytes(section.contents.data(), section.size);
  const std::string reply = core.server().ask(
      fmt::format("qCRC:{:x},{:x}", section.load_address, section.size), kLongestFlashJobS);
  if (reply.starts_with('C')) return hex_number(reply.substr(1)) == crc.checksum();
  return std::ranges::equal(core.read(section.load_address, section.size).value_or(Buffer()),
                            section.contents);
}

struct FlashRegion : Range {
  std::uint32_t block_size = 0;
};

std::vector<FlashRegion> flash_regions(Core& core) {
  pugi::xml_document map;
  map.load_string(core.server().read_object("memory-map", "").c_str());
  std::vector<FlashRegion> regions;
  for (const pugi::xml_node memory : map.child("memory-map").children("memory")) {
    const unsigned block_size =
        memory.find_child_by_attribute("name", "blocksize").text().as_uint();
    if (std::string_view(memory.attribute("type").value()) == "flash" && block_size > 0)
      regions.push_back(
          {{memory.attribute("start").as_uint(), memory.attribute("length").as_uint()},
           block_size});
  }
  return regions;
}

void ask_flash(Core& core, const std::string& request) {
  if (core.server().ask(request, kLongestFlashJobS) == "OK") return;
  throw LinkError(fmt::format("{} could not load {}: its {} failed. Is the flash protected?",
                              core.server().name(), core.image().name(),
                              request.substr(0, request.find(':'))));
}

/// Gives whether any of the section lies in flash.
bool add_blocks(const Image::Section& section, const std::vector<FlashRegion>& regions,
                std::map<Address, std::uint32_t>& blocks) {
  bool is_in_flash = false;
  for (const FlashRegion& region : regions) {
    const std::uint64_t start = std::max(section.load_address, region.start);
    const std::uint64_t end = std::min(std::uint64_t{section.load_address} + section.size,
                                       std::uint64_t{region.start} + region.size);
    if (start >= end) continue;
    is_in_flash = true;
    for (std::uint64_t block = start - (start - region.start) % region.block_size; block < end;
         block += region.block_size)
      blocks[static_cast<Address>(block)] = region.block_size;
  }
  return is_in_flash;
}

}  // namespace

std::optional<std::string> first_difference(Core& core) {
  for (const Image::Section& section : core.image().sections()) {
    const bool changes =
        section.is_writable && !section.is_code && section.load_address == section.start;
    if (!section.contents.empty() && !changes && !holds(core, section)) return section.name;
  }
  return std::nullopt;
}

void load_image(Core& core) {
  const std::vector<FlashRegion> regions = flash_regions(core);
  std::map<Address, std::uint32_t> blocks;
  std::map<Address, Bytes> programmed;  // A server wants them in order.
  for (const Image::Section& section : core.image().sections()) {
    if (section.contents.empty()) continue;
    if (add_blocks(section, regions, blocks)) {
      programmed[section.load_address] = section.contents;
    } else {
      core.write(section.load_address, section.contents);
    }
  }
  if (blocks.empty()) return;
  for (const auto& [start, size] : blocks)
    ask_flash(core, fmt::format("vFlashErase:{:x},{:x}", start, size));
  for (const auto& [start, contents] : programmed) {
    for (std::size_t done = 0; done < contents.size(); done += core.server().chunk_size()) {
      const Bytes part = contents.subspan(
          done, std::min<std::size_t>(contents.size() - done, core.server().chunk_size()));
      ask_flash(core,
                fmt::format("vFlashWrite:{:x}:", start + done).append(part.begin(), part.end()));
    }
  }
  ask_flash(core, "vFlashDone");
}

}  // namespace hil::links::debug
