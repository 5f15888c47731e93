# The agent as the host uses it: in double, and with room for all that the protocol can carry.
# 120 rows of covariance are the most that fit one UDP datagram in binary64.
hil_add_library(host_agent agent/hil_agent.c agent/hil_frame.c agent/hil_isotp.c links/host_crc32.cpp)
target_compile_definitions(hil_host_agent PRIVATE HIL_OWN_CRC32)
target_link_libraries(hil_host_agent PRIVATE PkgConfig::deflate)
target_compile_definitions(hil_host_agent PUBLIC
  HIL_MAX_READINGS=255 HIL_MAX_INPUTS=255 HIL_MAX_OUTPUTS=255 HIL_MAX_COVARIANCE=120
  HIL_REAL_BITS=64 HIL_QUEUE_BITS=12)
# Apart, so that a program can also link an agent of other sizes, which has the same framing.
set_target_properties(hil_host_agent PROPERTIES UNITY_BUILD OFF)

set_source_files_properties(links/transports/any_baud.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
hil_add_library(links
  ../compat/links.cpp
  links/address.cpp
  links/binary_link.cpp
  links/binary_session.cpp
  links/can/bus_time.cpp
  links/can/can_address.cpp
  links/can/can_transports.cpp
  links/can/slcan.cpp
  links/can/socket_can.cpp
  links/custom/checksums.cpp
  links/custom/custom_link.cpp
  links/custom/gnss_receiver.cpp
  links/custom/message_reader.cpp
  links/custom/message_writer.cpp
  links/custom/numbers.cpp
  links/custom/stuffing.cpp
  links/custom/ubx_commands.cpp
  links/foreign/clock_fit.cpp
  links/port/frame_scanner.cpp
  links/foreign/message_link.cpp
  links/port/framed_port.cpp
  links/foreign/sample_times.cpp
  links/port/stray_bytes.cpp
  links/foreign/target_clock.cpp
  links/frame_reader.cpp
  links/fusion_link.cpp
  links/handshake.cpp
  links/in_process_link.cpp
  links/line_splitter.cpp
  links/link.cpp
  links/mavlink/estimates.cpp
  links/mavlink/local_origin.cpp
  links/mavlink/mavlink_link.cpp
  links/mavlink/packet.cpp
  links/mavlink/sensor_health.cpp
  links/mavlink/sensor_messages.cpp
  links/mavlink/setup.cpp
  links/node_configs.cpp
  links/printable.cpp
  links/resend_timer.cpp
  links/routes.cpp
  links/faults/faulty_transport.cpp
  links/port/held_frames.cpp
  links/faults/wired_link.cpp
  links/text_lines.cpp
  links/text_link.cpp
  links/transports/any_baud.cpp
  links/transports/child.cpp
  links/transports/child_process.cpp
  links/transports/descriptor.cpp
  links/transports/kernel_stamper.cpp
  links/transports/port_list.cpp
  links/transports/port_users.cpp
  links/transports/readiness.cpp
  links/transports/real_port.cpp
  links/transports/returning_serial.cpp
  links/transports/serial.cpp
  links/transports/stream.cpp
  links/transports/tcp.cpp
  links/transports/udp.cpp
  links/transports/usb_ports.cpp
  links/wire_protocol.cpp)
hil_optimise(hil_links -O2)
target_compile_features(hil_links PUBLIC cxx_std_20)
# Boost 1.74's coroutine support does not compile as C++20 with GCC 12.
target_compile_definitions(hil_links PRIVATE BOOST_ASIO_DISABLE_CO_AWAIT)
target_link_libraries(hil_links
  PUBLIC hil::filters
  PRIVATE hil::host_agent hil::nonlinear Boost::headers fmt::fmt PkgConfig::deflate PkgConfig::dw PkgConfig::pugixml
          PkgConfig::serialport Threads::Threads)

add_library(hil_counting_plugin MODULE links/emulator/counting_plugin.c)
hil_enable_warnings(hil_counting_plugin)
# QEMU loads it, and has none of the bench's sanitizers.
target_compile_options(hil_counting_plugin PRIVATE -O2 -g0 -fno-sanitize=all)
target_link_options(hil_counting_plugin PRIVATE -s -fno-sanitize=all)
hil_embed_target(hil_links hil::links counting_plugin hil_counting_plugin)

# These wait for QEMU or for a debug server.
hil_add_part(hil_links debug -Og
  links/crash.cpp
  links/debug/call_stack.cpp
  links/debug/calling_convention.cpp
  links/debug/core.cpp
  links/debug/crash_analysis.cpp
  links/debug/debug_info.cpp
  links/debug/debug_server.cpp
  links/debug/debugger.cpp
  links/debug/dwarf.cpp
  links/debug/exceptions.cpp
  links/debug/flash.cpp
  links/debug/freertos.cpp
  links/debug/gdb_connection.cpp
  links/debug/gdb_packets.cpp
  links/debug/image.cpp
  links/debug/names.cpp
  links/debug/place.cpp
  links/debug/place_reader.cpp
  links/debug/source_lines.cpp
  links/debug/stall.cpp
  links/debug/types.cpp
  links/emulator/debugged_qemu.cpp
  links/emulator/elf_image.cpp
  links/emulator/emulator.cpp
  links/emulator/profiler.cpp
  links/emulator/qemu.cpp
  links/symbols/hook_server.cpp
  links/symbols/symbols_link.cpp)

hil_add_library(reference_firmware boards/common/reference_firmware.cpp)
hil_restrict_to_embedded(hil_reference_firmware)
target_link_libraries(hil_reference_firmware PUBLIC hil::filters hil::host_agent)

add_executable(hil-target boards/linux/main.cpp boards/linux/server.cpp)
hil_enable_warnings(hil-target)
hil_optimise(hil-target -Og)
target_compile_definitions(hil-target PRIVATE HIL_VERSION="${PROJECT_VERSION}")
target_link_libraries(hil-target PRIVATE hil::links hil::nonlinear hil::reference_firmware CLI11::CLI11 fmt::fmt)
