# It is compiled within the firmware that links it, with that firmware's sizes.
add_library(hil_agent INTERFACE)
add_library(hil::agent ALIAS hil_agent)
set_target_properties(hil_agent PROPERTIES EXPORT_NAME agent)
foreach(folder "BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}" INSTALL_INTERFACE:share/hil/adapters/agent)
  target_sources(hil_agent INTERFACE $<${folder}/hil_agent.c> $<${folder}/hil_frame.c>
                 $<${folder}/hil_isotp.c>)
  target_include_directories(hil_agent INTERFACE $<${folder}>)
endforeach()
