# libFuzzer needs Clang. To spare a second build of everything, Clang compiles only the code that
# reads outside input. That comes first on the linker's line, and the libraries supply the rest.
find_program(HIL_CLANG NAMES clang++ clang++-14 REQUIRED)

set(harness fuzz_debug.cpp fuzz_files.cpp fuzz_fmu.cpp fuzz_logs.cpp fuzz_messages.cpp fuzz_tables.cpp fuzz_wire.cpp main.cpp)
# This one is never built. It puts the harness where clang-tidy looks.
add_library(fuzz_harness OBJECT EXCLUDE_FROM_ALL ${harness} ../../examples/googletest/pendulum_test.cpp
            ../install/user/filter_user.cpp)
target_link_libraries(fuzz_harness PRIVATE hil::bench hil::reference_firmware)
set_source_files_properties(../install/user/filter_user.cpp ../../examples/googletest/pendulum_test.cpp
                            PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

function(add_unit name)
  list(TRANSFORM ARGN PREPEND "${PROJECT_SOURCE_DIR}/")
  file(GLOB sources CONFIGURE_DEPENDS ${ARGN})
  hil_join_sources("${CMAKE_CURRENT_BINARY_DIR}/${name}.cpp" ${sources})
  set(units ${units} "${CMAKE_CURRENT_BINARY_DIR}/${name}.cpp" PARENT_SCOPE)
endfunction()
add_unit(files hil/json/*.cpp hil/scenario/*.cpp hil/scenario/faults/*.cpp hil/scenario/plants/*.cpp
         hil/scenario/protocols/*.cpp hil/recording/*_reader.cpp
         hil/recording/message_codec.cpp hil/recording/metadata.cpp hil/report/s*.cpp hil/scoring/*score*.cpp
         hil/scoring/consistency.cpp hil/scoring/energy.cpp hil/scoring/quantities.cpp
         hil/recording/channel_json.cpp tests/fuzz/fuzz_files.cpp)
add_unit(debug adapters/links/debug/*.cpp tests/fuzz/fuzz_debug.cpp)
add_unit(fmu plant_sim/fmi/archive.cpp plant_sim/fmi/description.cpp tests/fuzz/fuzz_fmu.cpp)
add_unit(tables plant_sim/logs/*.cpp plant_sim/logs/text/*.cpp compat/recordings.cpp tests/fuzz/fuzz_tables.cpp)
add_unit(logs plant_sim/logs/formats/*.cpp plant_sim/logs/formats/*/*.cpp tests/fuzz/fuzz_logs.cpp)
add_unit(wire adapters/links/binary_*.cpp adapters/links/frame_reader.cpp adapters/links/handshake.cpp
         adapters/links/line_splitter.cpp adapters/links/printable.cpp adapters/links/text_*.cpp
         adapters/boards/common/*.cpp estimator/filters/configurable/setup.cpp
         adapters/links/can/can_transports.cpp adapters/links/can/slcan.cpp adapters/links/custom/*.cpp
         adapters/links/foreign/*.cpp adapters/links/mavlink/*.cpp tests/fuzz/fuzz_messages.cpp
         tests/fuzz/fuzz_wire.cpp tests/fuzz/main.cpp)

get_target_property(eigen_folder Eigen3::Eigen INTERFACE_INCLUDE_DIRECTORIES)
get_target_property(definitions hil_host_agent INTERFACE_COMPILE_DEFINITIONS)
list(TRANSFORM definitions PREPEND -D)
set(sanitizers -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
set(objects "")
hil_cross_compile(objects FOLDER "${CMAKE_CURRENT_BINARY_DIR}" COMPILER "${HIL_CLANG}"
  FLAGS -w -gline-tables-only ${sanitizers} -fno-sanitize=vptr,function ${definitions} -DNDEBUG -DFMT_SHARED
        "-I${PROJECT_SOURCE_DIR}" "-I${PROJECT_SOURCE_DIR}/compat" -isystem "${eigen_folder}"
  C_FLAGS -x c -O1
  CXX_FLAGS -std=c++20 -D_GLIBCXX_ASSERTIONS
  SOURCES ${units} ../../adapters/agent/hil_agent.c ../../adapters/agent/hil_frame.c
          ../../adapters/agent/hil_isotp.c)

set(libraries hil_bench hil_codegen hil_links hil_plant_sim hil_nonlinear hil_models hil_design hil_filters)
set(archives ${libraries})
list(TRANSFORM archives REPLACE ".+" "$<TARGET_FILE:\\0>")
add_custom_command(OUTPUT hil-fuzz
  COMMAND "${HIL_CLANG}" ${sanitizers} ${objects} -Wl,--allow-multiple-definition ${archives}
          $<TARGET_FILE:fmt::fmt>
          ${deflate_LINK_LIBRARIES} ${dw_LINK_LIBRARIES} ${serialport_LINK_LIBRARIES} ${BZIP2_LIBRARIES}
          ${lz4_LINK_LIBRARIES} ${sqlite_LINK_LIBRARIES} ${zstd_LINK_LIBRARIES}
          ${geographic_LINK_LIBRARIES} ${matio_LINK_LIBRARIES} ${nlopt_LINK_LIBRARIES} ${pugixml_LINK_LIBRARIES}
          ${yaml_LINK_LIBRARIES} ${zip_LINK_LIBRARIES} -o hil-fuzz
  DEPENDS ${objects} ${libraries}
  COMMENT "Linking hil-fuzz"
  VERBATIM)
add_executable(write-log-seeds write_log_seeds.cpp)
set_target_properties(write-log-seeds PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
target_link_libraries(write-log-seeds PRIVATE log_writers)
add_custom_target(fuzzers ALL DEPENDS hil-fuzz write-log-seeds)

foreach(entry frames=2500 agent=5000 text=15000 custom=5000 mavlink=3000 can=3000 gdb=5000 elf=300 scenario=600
              csv=800 tables=600 mcap=300
              ulog=2000 dataflash=1000 ros1=1000 ros2=500 sqlite=1000 nmea=3000 tlog=2000 ubx=2000 pos=2000
              fmu_archive=2000 fmu_description=10000)
  string(REPLACE "=" ";" entry ${entry})
  list(GET entry 0 name)
  list(GET entry 1 runs)
  add_test(NAME fuzzers.${name}
           COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/fuzz" "${PROJECT_BINARY_DIR}" ${name} -runs=${runs} -seed=1)
endforeach()
