target_sources(hil_plant_sim PRIVATE
  common/catalogue.cpp
  common/decompressor.cpp
  common/input_file.cpp
  common/message_source.cpp
  dataflash/dataflash.cpp
  dataflash/message_reader.cpp
  foreign_formats.cpp
  formats.cpp
  matlab/matlab.cpp
  mcap/record_reader.cpp
  nmea/nmea.cpp
  nmea/reports.cpp
  nmea/sentence_reader.cpp
  ros/bag_source.cpp
  ros/database.cpp
  ros/deserializer.cpp
  ros/layout.cpp
  ros/mcap_container.cpp
  ros/message_files.cpp
  ros/named_parts.cpp
  ros/ros.cpp
  ros/ros1_container.cpp
  ros/sqlite_container.cpp
  rtklib/solution.cpp
  telemetry/framed_log.cpp
  telemetry/tlog.cpp
  telemetry/ubx.cpp
  ulog/message_reader.cpp
  ulog/ulog.cpp)
target_link_libraries(hil_plant_sim PRIVATE
  BZip2::BZip2 PkgConfig::deflate PkgConfig::lz4 PkgConfig::matio PkgConfig::sqlite PkgConfig::yaml PkgConfig::zstd)
