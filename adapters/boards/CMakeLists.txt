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

# The estimators are compiled once for each chip, and linked for each of its boards. The navigation
# filter's size does not grow with its readings, so the agent may take more of them.
function(compile_estimators chip states readings agent_readings inputs)
  set(sizes HIL_ESTIMATOR_MAX_STATES=${states} HIL_MAX_OUTPUTS=255 HIL_MAX_COVARIANCE=${states}
      HIL_ESTIMATOR_MAX_READINGS=${readings} HIL_MAX_READINGS=${agent_readings}
      HIL_ESTIMATOR_MAX_INPUTS=${inputs} HIL_MAX_INPUTS=${inputs}
      HIL_REAL_BITS=64 HIL_QUEUE_BITS=10 ${shared_definitions})
  list(TRANSFORM sizes PREPEND -D OUTPUT_VARIABLE size_flags)
  set(chip_flags "${CMAKE_CURRENT_SOURCE_DIR}/${chip}/compiler_flags.txt")
  set(objects "")
  hil_cross_compile(objects FOLDER "${CMAKE_CURRENT_BINARY_DIR}/${chip}-estimators.dir"
    COMPILER "${HIL_ARM_COMPILER}"
    FLAGS "@${chip_flags}" -g1 -ffunction-sections -fdata-sections ${cxx_options} ${size_flags}
          -DEIGEN_MAX_ALIGN_BYTES=0 "-I${PROJECT_SOURCE_DIR}/adapters/agent"
    CXX_FLAGS -std=c++17 -fno-exceptions -fno-rtti -fno-threadsafe-statics
    SOURCES bare_metal/cxx_runtime.cpp bare_metal/reference_main.cpp "${filters_unit}"
    DEPENDS "${chip_flags}")
  add_custom_target(${chip}-estimators DEPENDS ${objects})
  set(${chip}_objects ${objects} PARENT_SCOPE)
  set(${chip}_sizes ${sizes} PARENT_SCOPE)
endfunction()

function(add_reference_image board chip)
  set(memory_kib 32768)
  if(chip STREQUAL stm32f4)
    # The stack and the agent take 38 KiB. Within 128 KiB in all, the image runs under QEMU too.
    string(REGEX MATCH "RAM_KIB=([0-9]+)" ram "${board_definitions}")
    math(EXPR memory_kib "${CMAKE_MATCH_1} - 38")
    if(memory_kib GREATER 90)
      set(memory_kib 90)
    endif()
  endif()
  hil_add_board_image(${board} BOARD ${board} BAUD ${HIL_BOARD_BAUD}
    OUTPUT_DIRECTORY "${firmware_folder}"
    MAIN bare_metal/reference_board.c
    SOURCES ${${chip}_objects}
    DEFINITIONS "HIL_REFERENCE_NAME=\"${board}\"" HIL_REFERENCE_KIB=${memory_kib} ${${chip}_sizes} ${ARGN})
  add_dependencies(${board} ${chip}-estimators)
  add_dependencies(firmware ${board})
endfunction()

# A board's settings in HIL_BOARD_DEFINITIONS are for the two images that name only a chip. The
# STM32F4 is spared those that only a Zynq can have: UART0, and a crystal of 30 MHz or more.
set(shared_definitions ${HIL_BOARD_DEFINITIONS})
set(zynq7000_settings ${HIL_BOARD_DEFINITIONS})
list(FILTER shared_definitions EXCLUDE REGEX "^HIL_BOARD_")
list(FILTER zynq7000_settings INCLUDE REGEX "^HIL_BOARD_")
set(stm32f4_settings ${zynq7000_settings})
list(FILTER stm32f4_settings EXCLUDE REGEX "UART=0|CRYSTAL_HZ=[3-6][0-9][0-9][0-9][0-9][0-9][0-9][0-9]")
list(FILTER zynq7000_settings EXCLUDE REGEX "UART=[2-6]|CRYSTAL_HZ=[12]?[0-9]000000|_PIN=|MODEL=|BYPASS=")

find_program(HIL_ARM_COMPILER arm-none-eabi-gcc REQUIRED)
add_custom_target(firmware)
compile_estimators(stm32f4 15 12 24 4)
compile_estimators(zynq7000 64 64 64 16)
hil_board_names(boards)
foreach(board IN LISTS boards)
  hil_describe_board(${board})
  if(TARGET ${board_chip}-estimators)
    add_reference_image(${board} ${board_chip} ${${board}_settings})
  endif()
endforeach()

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
  SOURCES ../agent/hil_agent.c ../agent/hil_frame.c ../agent/hil_isotp.c "${filters_unit}" "${links_unit}"
          ../links/transports/any_baud.cpp)
add_custom_command(OUTPUT "${firmware_folder}/hil-target-armhf"
  COMMAND "${HIL_ARMHF_COMPILER}" ${objects} -static-libstdc++ -static-libgcc -s
          -o "${firmware_folder}/hil-target-armhf"
  DEPENDS ${objects}
  COMMENT "Linking hil-target-armhf"
  VERBATIM)
add_custom_target(armhf ALL DEPENDS "${firmware_folder}/hil-target-armhf")

add_dependencies(firmware armhf)
