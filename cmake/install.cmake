# `cmake --install`, and a Debian package from `cpack`.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(share share/hil)
set(package "${CMAKE_INSTALL_LIBDIR}/cmake/hil")

install(TARGETS hil hil-target EXPORT bench)
install(TARGETS hil_agent EXPORT agent)
install(TARGETS hil_filters hil_design hil_models hil_nonlinear hil_codegen EXPORT estimators)
install(TARGETS hil_plant_sim hil_host_agent hil_links hil_bench EXPORT bench)
foreach(part agent estimators bench)
  install(EXPORT ${part} NAMESPACE hil:: DESTINATION "${package}")
endforeach()
configure_package_config_file(cmake/hilConfig.cmake.in hilConfig.cmake
  INSTALL_DESTINATION "${package}" PATH_VARS share)
write_basic_package_version_file(hilConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES "${PROJECT_BINARY_DIR}/hilConfig.cmake" "${PROJECT_BINARY_DIR}/hilConfigVersion.cmake"
        DESTINATION "${package}")

# An installed header is a promise, so each is listed by name.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS
             cmake/public_headers.txt compat/internal_headers.txt)
file(STRINGS cmake/public_headers.txt public_headers REGEX "^[^#]")
file(STRINGS compat/internal_headers.txt internal_headers REGEX "^[^#]")
foreach(header IN LISTS public_headers internal_headers)
  cmake_path(GET header PARENT_PATH folder)
  install(FILES ${header} DESTINATION include/hil/${folder})
endforeach()
install(DIRECTORY compat/ DESTINATION include/hil FILES_MATCHING PATTERN *.hpp)
file(GLOB_RECURSE forwards RELATIVE "${PROJECT_SOURCE_DIR}" compat/*.hpp)
install(CODE "set(source [[${PROJECT_SOURCE_DIR}]])\nset(headers ${internal_headers} ${forwards})")
install(CODE [[
  foreach(header IN LISTS headers)
    file(READ "${source}/${header}" text)
    string(REGEX REPLACE "^compat/" "" header "${header}")
    file(WRITE "$ENV{DESTDIR}${CMAKE_INSTALL_PREFIX}/include/hil/${header}"
         "/* Internal to hil. The manual's api.md lists the headers that are meant for you. */\n${text}")
  endforeach()
]])
install(DIRECTORY scenarios examples DESTINATION ${share})
install(DIRECTORY adapters/agent adapters/boards DESTINATION ${share}/adapters
        PATTERN CMakeLists.txt EXCLUDE PATTERN *clang-tidy* EXCLUDE
        PATTERN common EXCLUDE PATTERN linux EXCLUDE PATTERN reference_* EXCLUDE)
install(FILES "${PROJECT_BINARY_DIR}/hil/scenario.schema.json" DESTINATION ${share} OPTIONAL)
install(FILES cmake/board_image.cmake cmake/boards.cmake cmake/cross.cmake DESTINATION ${share}/cmake)
if(HIL_BUILD_FIRMWARE)
  install(DIRECTORY "${PROJECT_BINARY_DIR}/firmware" DESTINATION ${share} USE_SOURCE_PERMISSIONS)
endif()

install(FILES README.md DESTINATION share/doc/hil)
install(DIRECTORY docs DESTINATION share/doc/hil)
install(FILES "${PROJECT_BINARY_DIR}/hil/hil.1" DESTINATION share/man/man1 OPTIONAL)
install(FILES "${PROJECT_BINARY_DIR}/hil/completion.bash" RENAME hil
        DESTINATION share/bash-completion/completions OPTIONAL)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The hil project")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
# By hand, as dpkg-shlibdeps would also look at the programs for Arm.
string(JOIN ", " CPACK_DEBIAN_PACKAGE_DEPENDS libbz2-1.0 "libc6 (>= 2.36)" libdeflate0 libdw1 libelf1 libfmt9
       libgeographiclib23 liblz4-1 libpugixml1v5 libserialport0 libsqlite3-0 "libstdc++6 (>= 12)"
       libmatio11 libnlopt0 libyaml-cpp0.7 libzip4 libzstd1)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS qemu-system-arm)
string(JOIN ", " CPACK_DEBIAN_PACKAGE_SUGGESTS avr-libc gcc-arm-none-eabi gcc-avr
       libboost-dev libbz2-dev libdeflate-dev libdw-dev libeigen3-dev libfmt-dev
       libgeographiclib-dev liblz4-dev libnewlib-arm-none-eabi libpugixml-dev libserialport-dev libsqlite3-dev libzip-dev
       libmatio-dev libnlopt-dev libyaml-cpp-dev libzstd-dev nlohmann-json3-dev pkg-config qemu-system-misc)
include(CPack)
