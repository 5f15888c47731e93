# Building for another processor from within the host's build. One CMake project has one compiler,
# so the cross compilers are run as custom commands, which track their headers all the same.

# hil_cross_compile(OBJECTS_VARIABLE FOLDER dir COMPILER gcc FLAGS flag... [C_FLAGS flag...]
#                   [CXX_FLAGS flag...] SOURCES file... [DEPENDS file...])
# Appends an object file for each source to the variable. An object or a library is passed on as it is.
function(hil_cross_compile objects_variable)
  cmake_parse_arguments(PARSE_ARGV 1 ARG "" "FOLDER;COMPILER"
                        "FLAGS;C_FLAGS;CXX_FLAGS;SOURCES;DEPENDS")
  set(warnings -Wall -Wextra -Wconversion -Wshadow $<$<BOOL:${HIL_WARNINGS_AS_ERRORS}>:-Werror>)
  set(objects ${${objects_variable}})
  file(MAKE_DIRECTORY "${ARG_FOLDER}")
  foreach(source IN LISTS ARG_SOURCES)
    cmake_path(ABSOLUTE_PATH source NORMALIZE)
    cmake_path(GET source FILENAME name)
    if(name MATCHES "\\.[ao]$")
      list(APPEND objects "${source}")
      continue()
    endif()
    list(LENGTH objects count)
    set(object "${ARG_FOLDER}/${count}-${name}.o")
    set(launcher "")
    set(language_flags "")
    if(name MATCHES "\\.c$")
      set(language_flags -std=c99 ${ARG_C_FLAGS})
    elseif(name MATCHES "\\.(cpp|cc|cxx)$")
      set(launcher ${CMAKE_CXX_COMPILER_LAUNCHER})
      set(language_flags ${ARG_CXX_FLAGS})
    endif()
    add_custom_command(OUTPUT "${object}"
      COMMAND ${launcher} "${ARG_COMPILER}" ${warnings} ${ARG_FLAGS} ${language_flags}
              -MD -MF "${object}.d" -c "${source}" -o "${object}"
      DEPENDS "${source}" ${ARG_DEPENDS}
      DEPFILE "${object}.d"
      COMMENT "Cross-compiling ${object}"
      COMMAND_EXPAND_LISTS VERBATIM)
    list(APPEND objects "${object}")
  endforeach()
  set(${objects_variable} ${objects} PARENT_SCOPE)
endfunction()

# Joins sources in one unit, so that the headers that they share are compiled once.
function(hil_join_sources unit)
  list(TRANSFORM ARGN REPLACE ".+" "#include \"\\0\"\n")
  string(JOIN "" text ${ARGN})
  file(CONFIGURE OUTPUT "${unit}" CONTENT "${text}")
endfunction()
