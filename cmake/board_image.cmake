# hil_add_board_image(NAME BOARD name
#                     SCENARIO file [CODEGEN_OPTIONS option...] | SOURCES file...
#                     [BAUD rate] [DEFINITIONS NAME=VALUE...] [INCLUDE_DIRECTORIES dir...]
#                     [OPTIONS compiler-option...] [OUTPUT_DIRECTORY dir])
#
# Adds the target NAME, which builds NAME.elf, NAME.bin and NAME.hex for a bare-metal board. With
# SCENARIO the image runs that scenario's estimator, as `hil codegen` writes it. With SOURCES it
# runs your own, which defines hil_describe_firmware(). The target's property HIL_IMAGE names the
# ELF file. adapters/boards/boards.json lists the boards. A definition HIL_BOARD_SETTING=VALUE
# replaces one of a board's settings.

include("${CMAKE_CURRENT_LIST_DIR}/boards.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/cross.cmake")

function(hil_add_board_image name)
  cmake_parse_arguments(PARSE_ARGV 1 ARG "" "BOARD;SCENARIO;BAUD;OUTPUT_DIRECTORY;MAIN"
                        "SOURCES;CODEGEN_OPTIONS;DEFINITIONS;INCLUDE_DIRECTORIES;OPTIONS")
  cmake_path(SET adapters NORMALIZE "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/../adapters")
  set(shared "${adapters}/boards/bare_metal")
  if(ARG_UNPARSED_ARGUMENTS OR NOT ARG_BOARD OR NOT (ARG_SCENARIO OR ARG_SOURCES))
    message(FATAL_ERROR "hil_add_board_image(${name}) needs BOARD, and SCENARIO or SOURCES. "
                        "${ARG_UNPARSED_ARGUMENTS}")
  endif()
  if(ARG_CODEGEN_OPTIONS AND NOT ARG_SCENARIO)
    message(FATAL_ERROR "hil_add_board_image(${name}) would ignore CODEGEN_OPTIONS, as it has no SCENARIO.")
  endif()
  if(ARG_BAUD)
    list(APPEND ARG_DEFINITIONS "HIL_BOARD_BAUD=${ARG_BAUD}UL")
  endif()
  hil_describe_board(${ARG_BOARD} ${ARG_DEFINITIONS})
  set(port "${adapters}/boards/${board_chip}")
  file(GLOB board_sources "${port}/*.c" "${port}/*.S")
  list(TRANSFORM board_shared_sources PREPEND "${shared}/")
  find_program(HIL_${board_tools}_GCC ${board_tools}-gcc)
  find_program(HIL_${board_tools}_OBJCOPY ${board_tools}-objcopy)
  set(compiler "${HIL_${board_tools}_GCC}")
  set(objcopy "${HIL_${board_tools}_OBJCOPY}")
  if(NOT compiler OR NOT objcopy)
    message(FATAL_ERROR "${name} needs ${board_tools}-gcc. On Debian, install ${board_packages}.")
  endif()

  set(folder "${CMAKE_CURRENT_BINARY_DIR}/${name}.dir")
  set(agent "${adapters}/agent")
  if(ARG_SCENARIO)
    set(agent "${folder}/generated")
    _hil_generate_code("${ARG_SCENARIO}" "${agent}" generated ${ARG_CODEGEN_OPTIONS})
    list(APPEND ARG_SOURCES "${agent}/estimator.c" "${agent}/firmware.c")
  endif()
  if(NOT ARG_MAIN)
    set(ARG_MAIN "${shared}/main.c")
  endif()
  set(flags "@${port}/compiler_flags.txt" -g -ffunction-sections -fdata-sections ${ARG_OPTIONS})
  set(memory_sizes ${board_definitions})
  list(FILTER memory_sizes INCLUDE REGEX "^HIL_BOARD_.*_KIB=")
  list(TRANSFORM memory_sizes PREPEND -Wl,--defsym=)
  list(TRANSFORM board_definitions PREPEND -D)
  foreach(include IN LISTS ARG_INCLUDE_DIRECTORIES agent shared)
    cmake_path(ABSOLUTE_PATH include)
    list(APPEND flags "-I${include}")
  endforeach()

  set(objects "")
  hil_cross_compile(objects FOLDER "${folder}" COMPILER "${compiler}"
    FLAGS ${flags} ${board_definitions}
    CXX_FLAGS -std=c++17 -fno-exceptions -fno-rtti -fno-threadsafe-statics
    SOURCES ${board_sources} ${board_shared_sources} "${ARG_MAIN}"
            "${agent}/hil_agent.c" "${agent}/hil_frame.c" ${ARG_SOURCES}
    DEPENDS "${port}/compiler_flags.txt" ${generated})

  if(NOT ARG_OUTPUT_DIRECTORY)
    set(ARG_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
  endif()
  file(MAKE_DIRECTORY "${ARG_OUTPUT_DIRECTORY}")
  set(image "${ARG_OUTPUT_DIRECTORY}/${name}")
  add_custom_command(OUTPUT "${image}.elf" "${image}.bin" "${image}.hex"
    COMMAND "${compiler}" ${flags} -nostartfiles ${memory_sizes} "-L${shared}" -T "${port}/image.ld"
            ${objects} -lm -Wl,--gc-sections,--print-memory-usage -o "${image}.elf"
    COMMAND "${objcopy}" -O binary "${image}.elf" "${image}.bin"
    COMMAND "${objcopy}" -O ihex "${image}.elf" "${image}.hex"
    DEPENDS ${objects} "${port}/image.ld" "${shared}/sections.ld"
    COMMENT "Linking ${name}.elf"
    VERBATIM)
  add_custom_target(${name} ALL DEPENDS "${image}.elf")
  set_target_properties(${name} PROPERTIES HIL_IMAGE "${image}.elf")
endfunction()

function(_hil_generate_code scenario folder files_variable)
  cmake_path(ABSOLUTE_PATH scenario)
  if(TARGET hil)
    set(program hil)
  else()
    find_program(HIL_PROGRAM hil REQUIRED HINTS "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/../build/bin"
                 "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/../../../bin")  # In a checkout, and installed.
    set(program "${HIL_PROGRAM}")
  endif()
  set(files estimator.c firmware.c hil_agent.c hil_frame.c hil_config.h)
  list(TRANSFORM files PREPEND "${folder}/")
  add_custom_command(OUTPUT ${files}
    COMMAND ${program} codegen "${scenario}" --out "${folder}" --overwrite ${ARGN}
    DEPENDS ${program} "${scenario}"
    VERBATIM)
  set(${files_variable} ${files} PARENT_SCOPE)
endfunction()
