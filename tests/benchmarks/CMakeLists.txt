# Ours and the baselines get the same compiler and flags.
add_executable(hil-bench
  bare_link.cpp
  emulator_contests.cpp
  equations_contest.cpp
  file_contests.cpp
  link_contests.cpp
  main.cpp
  navigation_contest.cpp
  run_contests.cpp
  step_contests.cpp
  ../support/files.cpp
  ../support/process.cpp
  ../support/terminals.cpp)
hil_enable_warnings(hil-bench)
set_target_properties(hil-bench PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
target_compile_definitions(hil-bench PRIVATE HIL_IMAGE_DIR="${CMAKE_CURRENT_BINARY_DIR}"
  HIL_SOURCE_DIR="${PROJECT_SOURCE_DIR}" HIL_PROGRAM_DIR="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")
target_link_libraries(hil-bench PRIVATE hil::bench CLI11::CLI11 log_writers)
add_dependencies(hil-bench firmware hil hil-target)

# The baselines keep P as it is, so the extended filter does too. The others choose that themselves.
set(turning_options --form plain)
foreach(model velocity inertial dense turning)
  set(folder "${CMAKE_CURRENT_BINARY_DIR}/generated/${model}")
  add_custom_command(OUTPUT "${folder}/${model}.c"
    COMMAND hil codegen "${CMAKE_CURRENT_SOURCE_DIR}/models/${model}.json" --name ${model} --out "${folder}" --overwrite
            ${${model}_options}
    DEPENDS hil models/${model}.json
    VERBATIM)
  add_library(generated_${model} OBJECT generated_filter.c)
  set_target_properties(generated_${model} PROPERTIES UNITY_BUILD OFF)
  target_sources(generated_${model} PRIVATE "${folder}/${model}.c")
  target_include_directories(generated_${model} PRIVATE "${PROJECT_SOURCE_DIR}" "${folder}")
  target_compile_definitions(generated_${model} PRIVATE MODEL=${model} MODEL_HEADER="${model}.h")
  target_link_libraries(hil-bench PRIVATE generated_${model})
endforeach()

find_path(HIL_OPENCV_HEADERS opencv2/video/tracking.hpp PATH_SUFFIXES opencv4)
find_library(HIL_OPENCV_CORE opencv_core)
find_library(HIL_OPENCV_VIDEO opencv_video)
if(HIL_OPENCV_HEADERS AND HIL_OPENCV_CORE AND HIL_OPENCV_VIDEO)
  target_compile_definitions(hil-bench PRIVATE HIL_HAS_OPENCV)
  target_include_directories(hil-bench SYSTEM PRIVATE "${HIL_OPENCV_HEADERS}")
  target_link_libraries(hil-bench PRIVATE "${HIL_OPENCV_VIDEO}" "${HIL_OPENCV_CORE}")
endif()

get_target_property(eigen_folder Eigen3::Eigen INTERFACE_INCLUDE_DIRECTORIES)
hil_add_board_image(generated-stm32f4 BOARD stm32f4 SCENARIO models/inertial.json OPTIONS -O3)
hil_add_board_image(textbook-stm32f4 BOARD stm32f4 SOURCES textbook_firmware.cpp
  INCLUDE_DIRECTORIES "${PROJECT_SOURCE_DIR}"
  DEFINITIONS NDEBUG EIGEN_NO_MALLOC EIGEN_MAX_ALIGN_BYTES=0
  OPTIONS -O3 -isystem "${eigen_folder}" -Wno-psabi)
add_dependencies(hil-bench generated-stm32f4 textbook-stm32f4)

# It judges no figure, but fails where ours and a baseline give different results.
add_test(NAME benchmarks.AgreeWithTheirBaselines COMMAND hil-bench --quick)
