#pragma once

#include <string_view>

// Each may refuse its input, with the error that it documents. Any other end is a finding.
namespace hil::fuzz {

void frames(std::string_view input);
void agent(std::string_view input);
void text(std::string_view input);
void custom(std::string_view input);
void mavlink(std::string_view input);

/// The lines of an SLCAN adapter, as custom messages and then as ISO-TP.
void can(std::string_view input);

/// The replies of a GDB server that debugs the image in HIL_FUZZ_IMAGE.
void gdb(std::string_view input);
void elf(std::string_view input);

void scenario(std::string_view input);
void csv(std::string_view input);
void mcap(std::string_view input);
void fmu_archive(std::string_view input);
void fmu_description(std::string_view input);

/// A table in text, through the repair of its time and the merger.
void tables(std::string_view input);

/// Any format that has topics. The seeds decide which.
void logs(std::string_view input);

}  // namespace hil::fuzz
