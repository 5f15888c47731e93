#include "plant_sim/logs/formats/foreign_formats.hpp"

#include <fmt/format.h>

#include "plant_sim/logs/formats/common/bytes.hpp"
#include "plant_sim/logs/formats/common/text.hpp"

namespace hil::sim::formats {
namespace {

struct ForeignFormat {
  std::string_view magic;
  std::string_view name;
  std::string_view converter;
};

constexpr auto kForeignFormats = std::to_array<ForeignFormat>({
    {"MDF     ", "an ASAM MDF file", "asammdf"},
    {"UnFinMF ", "an unfinished ASAM MDF file", "asammdf"},
    {"H Product:Blackbox", "a raw blackbox log", "blackbox_decode"},
    {"LOGG", "a Vector BLF log", "python-can and cantools"},
    {"\x89HDF\r\n", "an HDF5 file", "h5py"},
    {"PAR1\x15", "a Parquet file", "pandas"},
    {"TDSm", "a LabVIEW TDMS file", "npTDMS"},
    {"\x93NUMPY", "a NumPy array", "numpy.savetxt"},
    {"\xD4\xC3\xB2\xA1", "a packet capture", "tshark"},
});

/// Such as "(1700000000.000000) can0 123#0011".
bool is_candump(std::string_view head) {
  std::string_view line = trimmed(take_until(head, '\n'));
  const std::string_view stamp = take_until(line, ' ');
  return stamp.starts_with('(') && stamp.ends_with(')') &&
         to_number<double>(stamp.substr(1, stamp.size() - 2)) &&
         (line.find('#') != std::string_view::npos || trimmed(line).starts_with("can"));
}

[[noreturn]] void refuse_as(std::string_view name, std::string_view converter) {
  throw FormatError(fmt::format("this is {}, which hil does not read. Convert it to CSV with {}",
                                name, converter));
}

}  // namespace

void refuse_foreign_format(std::string_view head) {
  for (const auto& [magic, name, converter] : kForeignFormats) {
    // A table's first word may start with the same letters.
    const bool is_text = head.find('\0') == std::string_view::npos && magic.size() <= 4;
    if (head.starts_with(magic) && !is_text) refuse_as(name, converter);
  }
  if (is_candump(head))
    refuse_as("a candump log of raw CAN frames", "cantools and the bus's DBC file");
}

}  // namespace hil::sim::formats
