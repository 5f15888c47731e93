find_package(GTest 1.12 REQUIRED)
find_package(rapidcheck REQUIRED)
find_package(ZLIB REQUIRED)
include(GoogleTest)

if(HIL_BUILD_FIRMWARE)
  add_subdirectory(benchmarks)
  add_subdirectory(fuzz)
  foreach(case APackageWorksFromAnyFolder FetchContentGivesTheAgentWithNoEigen
               FetchContentGivesTheEstimatorsWithNoBoost FindPackageGivesTheBenchToGoogleTest
               FindPackageGivesTheEstimatorsAndTheAgentWithNoBoost AProgramForTheLastReleaseStillWorks
               EachPublicHeaderCompilesAlone)
    add_test(NAME install.${case} COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/install/check" "${PROJECT_BINARY_DIR}" ${case})
  endforeach()
  # The longest test starts first, so that it does not run alone at the end.
  set_tests_properties(install.FetchContentGivesTheEstimatorsWithNoBoost PROPERTIES COST 1000)
  set_tests_properties(install.EachPublicHeaderCompilesAlone PROPERTIES PROCESSORS 2 TIMEOUT 900)
endif()

# Tests take far longer to optimise than to run.
add_compile_options($<$<CONFIG:Release>:-O1> -Wall -Wextra $<$<BOOL:${HIL_WARNINGS_AS_ERRORS}>:-Werror>)

# This one is never built. It puts those programs where clang-tidy looks.
add_library(released_api OBJECT EXCLUDE_FROM_ALL
  install/released/api_of_9478cca_test.cpp install/released/released_api_test.cpp)
target_link_libraries(released_api PRIVATE hil::bench hil::host_agent)

add_library(test_support OBJECT
  support/allocations.cpp
  support/files.cpp
  support/main.cpp
  support/process.cpp
  support/terminals.cpp)
target_include_directories(test_support PUBLIC "${PROJECT_SOURCE_DIR}")
target_compile_definitions(test_support PRIVATE
  HIL_SOURCE_DIR="${PROJECT_SOURCE_DIR}" HIL_PROGRAM_DIR="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")
target_link_libraries(test_support PUBLIC GTest::gmock rapidcheck_gtest Threads::Threads)

# hil_add_tests(NAME SOURCES file... LIBRARIES library...) makes one program of tests.
function(hil_add_tests name)
  cmake_parse_arguments(PARSE_ARGV 1 ARG "" "" "SOURCES;LIBRARIES")
  add_executable(${name} ${ARG_SOURCES})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
  target_link_libraries(${name} PRIVATE test_support ${ARG_LIBRARIES})
  add_dependencies(${name} hil hil-target)
  gtest_discover_tests(${name} TEST_PREFIX "${name}."
    DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES)
endfunction()

# hil_add_python_tests(GROUP TIMEOUT_S ENVIRONMENT NAME...) makes a test of each test_ function in NAME_test.py.
function(hil_add_python_tests group timeout_s environment)
  foreach(name IN LISTS ARGN)
    set(script "${CMAKE_CURRENT_SOURCE_DIR}/${name}_test.py")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${script}")
    file(STRINGS "${script}" headings REGEX "^def test_")
    foreach(heading IN LISTS headings)
      string(REGEX MATCH "test_[a-z0-9_]+" case "${heading}")
      add_test(NAME ${group}.${name}.${case}
        COMMAND ${HIL_PYTHON} -B "${script}" "${CMAKE_RUNTIME_OUTPUT_DIRECTORY}" ${case})
      set_tests_properties(${group}.${name}.${case} PROPERTIES ENVIRONMENT "${environment}" TIMEOUT ${timeout_s})
    endforeach()
  endforeach()
endfunction()

hil_add_tests(design_tests
  SOURCES
    estimator/design/block_pulse_test.cpp
    estimator/design/covariance_test.cpp
    estimator/design/discretize_test.cpp
    estimator/design/hinf_test.cpp
    estimator/design/observer_test.cpp
    estimator/design/solvers_test.cpp
  LIBRARIES hil::design)

add_executable(solver_filter estimator/design/solver_filter.cpp)
set_target_properties(solver_filter PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
target_link_libraries(solver_filter PRIVATE hil::design)
# Debian's own Python is the one that sees Debian's SciPy.
find_program(HIL_PYTHON python3 HINTS /usr/bin REQUIRED)
add_test(NAME design_tests.Solvers.AreAsAccurateAsScipy
  COMMAND ${HIL_PYTHON} "${CMAKE_CURRENT_SOURCE_DIR}/estimator/design/against_scipy.py"
          $<TARGET_FILE:solver_filter>)

hil_add_tests(filters_tests
  SOURCES
    estimator/filters/attitude_filter_test.cpp
    estimator/filters/configurable_test.cpp
    estimator/filters/extended_kalman_filter_test.cpp
    estimator/filters/hinf_filter_test.cpp
    estimator/filters/kalman_filter_test.cpp
    estimator/filters/navigation_filter_test.cpp
    estimator/filters/navigation_learning_test.cpp
    estimator/filters/node_monitor_test.cpp
  LIBRARIES hil::design hil::filters)
# GCC 12's time for Eigen's templates grows with the square of a unit's size.
if(CMAKE_UNITY_BUILD_BATCH_SIZE GREATER 0)
  set_target_properties(filters_tests PROPERTIES UNITY_BUILD_BATCH_SIZE 2)
endif()

hil_add_tests(plant_sim_tests
  SOURCES
    plant_sim/channels_test.cpp
    plant_sim/noise_test.cpp
    plant_sim/replay_test.cpp
    plant_sim/rigid_body_test.cpp
    plant_sim/sensor_test.cpp
    plant_sim/signals_test.cpp
  LIBRARIES hil::plant_sim)
add_subdirectory(plant_sim/logs)

# The agent as firmware gets it by default, and as on a TI C28x, where a char has 16 bits.
foreach(bits 8 16)
  hil_add_library(agent_${bits} ../adapters/agent/hil_agent.c ../adapters/agent/hil_frame.c)
endforeach()
target_compile_definitions(hil_agent_16 PUBLIC HIL_OCTET_TYPE=uint16_t)

hil_add_tests(adapters_tests
  SOURCES
    adapters/agent/agent_test.cpp
    adapters/agent/frame_test.cpp
    adapters/links/binary_link_test.cpp
    adapters/links/text_link_test.cpp
    adapters/links/transports_test.cpp
  LIBRARIES hil::agent_8 hil::links ZLIB::ZLIB)

hil_add_tests(wide_octet_tests
  SOURCES
    adapters/agent/agent_test.cpp
    adapters/agent/frame_test.cpp
  LIBRARIES hil::agent_16 ZLIB::ZLIB)

hil_add_tests(hil_tests
  SOURCES
    adapters/links/host_crc32_test.cpp
    hil/cli/cli_test.cpp
    hil/design/design_test.cpp
    hil/faults/inject_test.cpp
    hil/faults/link_faults_test.cpp
    hil/faults/nodes_test.cpp
    hil/faults/released_names_test.cpp
    hil/firmware/codegen_test.cpp
    hil/firmware/starter_test.cpp
    hil/probe/probe_test.cpp
    hil/recording/recording_test.cpp
    hil/run/quiet_phase_test.cpp
    hil/run/run_test.cpp
    hil/run/serial_trouble_test.cpp
    hil/scenario/attitude_test.cpp
    hil/scenario/closed_loop_test.cpp
    hil/scenario/errors_test.cpp
    hil/scenario/estimators_test.cpp
    hil/scenario/faults_test.cpp
    hil/scenario/hinf_test.cpp
    hil/scenario/observers_test.cpp
    hil/scenario/plants_test.cpp
    hil/scoring/fault_scores_test.cpp
    hil/scoring/scores_test.cpp
    hil/scoring/verdict_test.cpp
  LIBRARIES hil::bench hil::host_agent ZLIB::ZLIB)

hil_add_tests(bench_tests
  SOURCES
    adapters/links/soak_test.cpp
    adapters/links/wire_capture_test.cpp
    hil/campaign/search_test.cpp
    hil/campaign/suite_test.cpp
    hil/campaign/sweep_test.cpp
    hil/live/live_test.cpp
    hil/report/report_test.cpp
    hil/run/blame_test.cpp
    hil/run/recovery_test.cpp
    hil/scenario/scenario_files_test.cpp
    hil/scoring/baseline_test.cpp
  LIBRARIES hil::bench hil::reference_firmware)

hil_add_tests(conventions_tests
  SOURCES
    hil/conventions/advice_test.cpp
    hil/conventions/conventions_test.cpp
    hil/conventions/diagnosis_test.cpp
    hil/run/answer_rate_test.cpp
    hil/run/preflight_test.cpp
    hil/scoring/silence_test.cpp
  LIBRARIES hil::bench)

add_subdirectory(hil/model_plants)
add_subdirectory(hil/nonlinear_filters)
add_subdirectory(hil/protocols)
add_subdirectory(hil/replay)
add_subdirectory(hil/sensors)
add_subdirectory(hil/signals)
add_subdirectory(hil/tuning)
add_subdirectory(hil/vehicles)
add_subdirectory(hil/verdicts)

add_test(NAME python.PackagePluginAndTraceability
  COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/adapters/python/check" "${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")
add_test(NAME layers.IncludesRunOneWay COMMAND ${HIL_PYTHON} "${CMAKE_CURRENT_SOURCE_DIR}/layers.py")
add_test(NAME schema.AgreesWithTheScenariosAndTheManual
  COMMAND ${HIL_PYTHON} "${CMAKE_CURRENT_SOURCE_DIR}/docs/schema_test.py" $<TARGET_FILE:hil>)

set(pages "${CMAKE_CURRENT_SOURCE_DIR}/hil/report/pages_test.mjs")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${pages}")
file(STRINGS "${pages}" headings REGEX "^  async [A-Za-z]+\\(\\) {$")
foreach(heading IN LISTS headings)
  string(REGEX MATCH "[A-Z][A-Za-z]+" name "${heading}")
  add_test(NAME browser_tests.Pages.${name} COMMAND node "${pages}" $<TARGET_FILE:hil> ${name})
endforeach()

# It brings its own libserialport, so it is a program of its own.
hil_add_tests(real_port_tests
  SOURCES adapters/links/real_port_test.cpp
  LIBRARIES hil::links)
target_include_directories(real_port_tests SYSTEM PRIVATE ${serialport_INCLUDE_DIRS})

if(HIL_BUILD_FIRMWARE)
  hil_add_tests(board_tests
    SOURCES adapters/boards/emulator_test.cpp adapters/boards/images_test.cpp
            adapters/boards/named_boards_test.cpp
    LIBRARIES hil::bench)
  add_dependencies(board_tests firmware)
  foreach(board stm32f4 zynq7000 atmega2560 riscv32)
    hil_add_board_image(cart-${board} BOARD ${board} SCENARIO ../scenarios/cart.json)
    hil_add_board_image(drill-${board} BOARD ${board} SOURCES adapters/boards/drill_firmware.c)
  endforeach()

  add_subdirectory(adapters/debug)

  add_test(NAME board_tests.StartUp.KeepsToTheDataSheets
    COMMAND ${HIL_PYTHON} "${CMAKE_CURRENT_SOURCE_DIR}/adapters/boards/start_up_test.py"
            "${PROJECT_BINARY_DIR}/firmware")

  find_package(PkgConfig REQUIRED)
  pkg_check_modules(lwip REQUIRED IMPORTED_TARGET lwip)
  add_executable(lwip_board adapters/boards/lwip_board.c ../adapters/boards/lwip/hil_lwip.c)
  set_target_properties(lwip_board PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}" UNITY_BUILD OFF)
  target_include_directories(lwip_board PRIVATE ../adapters/boards/lwip)
  # Its queue is far smaller than a sample.
  target_compile_definitions(lwip_board PRIVATE _DEFAULT_SOURCE
    HIL_MAX_READINGS=255 HIL_MAX_OUTPUTS=18 HIL_REAL_BITS=64 HIL_QUEUE_BITS=4)
  target_link_libraries(lwip_board PRIVATE hil::agent PkgConfig::lwip)
  add_test(NAME board_tests.Lwip.CarriesWholeAndFragmentedFrames
    COMMAND ${HIL_PYTHON} "${CMAKE_CURRENT_SOURCE_DIR}/adapters/boards/lwip_test.py"
            $<TARGET_FILE:hil> $<TARGET_FILE:lwip_board>)

  file(GLOB pages CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/README.md" "${PROJECT_SOURCE_DIR}/docs/*.md")
  foreach(page IN LISTS pages)
    cmake_path(GET page STEM name)
    add_test(NAME docs.${name}
      COMMAND ${HIL_PYTHON} "${CMAKE_CURRENT_SOURCE_DIR}/docs/follow_page.py" "${CMAKE_RUNTIME_OUTPUT_DIRECTORY}" "${page}")
  endforeach()
endif()
