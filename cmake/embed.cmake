# hil_embed_files(TARGET NAME=FILE...) compiles files into the target, for hil::embedded_file(NAME).
# A NAME alone is a path from the root of the repository.
#
# hil_embed_target(TARGET NAMESPACE FUNCTION OTHER) does the same with what another target builds, for
# `std::string_view FUNCTION()`.
#
# The work is done by this file as a script.

if(NOT CMAKE_SCRIPT_MODE_FILE)
  function(hil_embed_files target)
    set(names "")
    set(files "")
    foreach(entry IN LISTS ARGN)
      string(REGEX REPLACE "=.*" "" name "${entry}")
      string(REGEX REPLACE "^[^=]*=" "" file "${entry}")
      cmake_path(ABSOLUTE_PATH file BASE_DIRECTORY "${PROJECT_SOURCE_DIR}")
      list(APPEND names "${name}")
      list(APPEND files "${file}")
    endforeach()
    _hil_embed(${target} "${files}" "-DNAMES=${names}")
  endfunction()

  function(hil_embed_target target namespace function other)
    _hil_embed(${target} "$<TARGET_FILE:${other}>" "-DNAMESPACE=${namespace}" "-DFUNCTION=${function}")
    add_dependencies(${target} ${other})
  endfunction()

  function(_hil_embed target files definition)
    set(output "${CMAKE_CURRENT_BINARY_DIR}/embedded_files.cpp")
    add_custom_command(OUTPUT "${output}"
      COMMAND "${CMAKE_COMMAND}" "${definition}" ${ARGN} "-DFILES=${files}" "-DOUTPUT=${output}"
              -P "${CMAKE_CURRENT_FUNCTION_LIST_FILE}"
      DEPENDS ${files} "${CMAKE_CURRENT_FUNCTION_LIST_FILE}"
      COMMENT "Embedding files in ${target}"
      VERBATIM)
    target_sources(${target} PRIVATE "${output}")
    set_source_files_properties("${output}" PROPERTIES
      SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -Wno-overlength-strings)
  endfunction()
  return()
endif()

set(table "")
foreach(name file IN ZIP_LISTS NAMES FILES)
  file(READ "${file}" digits HEX)
  file(SIZE "${file}" size)
  string(REGEX REPLACE ".." "\\\\x\\0" bytes "${digits}")
  string(APPEND table "      {\"${name}\", {\"${bytes}\", ${size}}},\n")
endforeach()
if(FUNCTION)
  file(SIZE "${FILES}" size)
  file(WRITE "${OUTPUT}" "#include <string_view>

namespace ${NAMESPACE} {
std::string_view ${FUNCTION}() { return {\"${bytes}\", ${size}}; }
}
")
  return()
endif()
file(WRITE "${OUTPUT}" "#include \"hil/text/embedded.hpp\"

std::span<const hil::EmbeddedFile> hil::embedded_files() {
  static constexpr EmbeddedFile kFiles[]{
${table}  };
  return kFiles;
}
")
