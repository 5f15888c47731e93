# The reference firmware for other processors. It lands in firmware/, beside bin/.
set(firmware_folder "${PROJECT_BINARY_DIR}/firmware")

get_target_property(filter_sources hil_filters SOURCES)
list(TRANSFORM filter_sources PREPEND "${PROJECT_SOURCE_DIR}/estimator/")
list(APPEND filter_sources "${CMAKE_CURRENT_SOURCE_DIR}/common/reference_firmware.cpp")
get_target_property(eigen_folder Eigen3::Eigen INTERFACE_INCLUDE_DIRECTORIES)
# GCC cannot tell that a matrix whose size is set at run time is never empty.
set(cxx_options "-I${PROJECT_SOURCE_DIR}" -isystem "${eigen_folder}" -DNDEBUG -Wno-psabi
    -Wno-maybe-uninitialized
    "-DHIL_VERSION=\"${PROJECT_VERSION}\"")

set(filters_unit "${CMAKE_CURRENT_BINARY_DIR}/filters.cpp")
hil_join_sources("${filters_unit}" ${filter_sources})

# The navigation filter's size does not grow with its readings, so the agent may take more of them.
function(add_reference_image board states readings agent_readings inputs memory_bytes)
  hil_add_board_image(${board} BOARD ${board} BAUD ${HIL_BOARD_BAUD}
    OUTPUT_DIRECTORY "${firmware_folder}"
    MAIN bare_metal/reference_main.cpp
    SOURCES bare_metal/cxx_runtime.cpp "${filters_unit}"
    OPTIONS ${cxx_options} -g1 -DEIGEN_MAX_ALIGN_BYTES=0
    DEFINITIONS
      "HIL_BOARD_NAME=\"${board}\"" HIL_ESTIMATOR_MEMORY=${memory_bytes}
      HIL_ESTIMATOR_MAX_STATES=${states} HIL_MAX_OUTPUTS=255 HIL_MAX_COVARIANCE=${states}
      HIL_ESTIMATOR_MAX_READINGS=${readings} HIL_MAX_READINGS=${agent_readings}
      HIL_ESTIMATOR_MAX_INPUTS=${inputs} HIL_MAX_INPUTS=${inputs}
      HIL_REAL_BITS=64 HIL_QUEUE_BITS=10 ${HIL_BOARD_DEFINITIONS})
endfunction()

add_reference_image(stm32f4 15 12 24 4 92160)
add_reference_image(zynq7000 64 64 64 16 33554432)
# hil-target for 32-bit Arm Linux, as on a Zynq. It takes only headers from the host's packages, so
# it does without libserialport. Like the other boards, it takes a filter of equations as generated code.
find_program(HIL_ARMHF_COMPILER arm-linux-gnueabihf-g++ REQUIRED)
set(link_sources address.cpp can/bus_time.cpp can/can_address.cpp can/can_transports.cpp can/slcan.cpp
    can/socket_can.cpp line_splitter.cpp transports/descriptor.cpp transports/kernel_stamper.cpp
    transports/port_users.cpp transports/readiness.cpp transports/serial.cpp transports/stream.cpp
    transports/tcp.cpp transports/udp.cpp)
list(TRANSFORM link_sources PREPEND "${PROJECT_SOURCE_DIR}/adapters/links/")
set(links_unit "${CMAKE_CURRENT_BINARY_DIR}/links.cpp")
hil_join_sources("${links_unit}" ${link_sources} "${CMAKE_CURRENT_SOURCE_DIR}/linux/server.cpp"
             "${CMAKE_CURRENT_SOURCE_DIR}/linux/main.cpp")
get_target_property(agent_sizes hil_host_agent INTERFACE_COMPILE_DEFINITIONS)
list(TRANSFORM agent_sizes PREPEND -D)
set(objects "")
hil_cross_compile(objects FOLDER "${CMAKE_CURRENT_BINARY_DIR}/armhf.dir" COMPILER "${HIL_ARMHF_COMPILER}"
  FLAGS -O2 ${agent_sizes} ${cxx_options}
  C_FLAGS -x c
  CXX_FLAGS -std=c++20 -DBOOST_ASIO_DISABLE_CO_AWAIT -DFMT_HEADER_ONLY -DHIL_WITHOUT_LIBSERIALPORT
            -DHIL_WITHOUT_EQUATIONS
  SOURCES ../agent/hil_agent.c ../agent/hil_frame.c ../agent/hil_isotp.c "${filters_unit}" "${links_unit}")
add_custom_command(OUTPUT "${firmware_folder}/hil-target-armhf"
  COMMAND "${HIL_ARMHF_COMPILER}" ${objects} -static-libstdc++ -static-libgcc -s
          -o "${firmware_folder}/hil-target-armhf"
  DEPENDS ${objects}
  COMMENT "Linking hil-target-armhf"
  VERBATIM)
add_custom_target(armhf ALL DEPENDS "${firmware_folder}/hil-target-armhf")

add_custom_target(firmware DEPENDS stm32f4 zynq7000 armhf)
