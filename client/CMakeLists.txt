find_package(nlohmann_json REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cc)

# A project that only wants the library gets it without these formats if their libraries are missing.
find_path(SPINTOMO_HDF5_INCLUDE hdf5.h PATH_SUFFIXES hdf5/serial)
set(format_libraries)
foreach(name hdf5 matio zip pugixml)
  find_library(SPINTOMO_LIB_${name} NAMES ${name}_serial ${name})
  list(APPEND format_libraries ${SPINTOMO_LIB_${name}})
endforeach()
if(NOT SPINTOMO_HDF5_INCLUDE OR format_libraries MATCHES NOTFOUND)
  if(SPINTOMO_PROGRAMS)
    message(FATAL_ERROR "The programs need HDF5, matio, libzip and pugixml: ${format_libraries}")
  endif()
  set(format_libraries)
  list(FILTER sources EXCLUDE REGEX "sources/(hdf5|mat|xlsx|zip_archive).cc")
endif()

find_path(SPINTOMO_STB_INCLUDE stb/stb_truetype.h REQUIRED)
find_file(SPINTOMO_FONT DejaVuSans.ttf PATHS /usr/share/fonts PATH_SUFFIXES truetype/dejavu dejavu-sans-fonts TTF REQUIRED)
configure_file(src/pictures/resources.cc.in resources.cc @ONLY)
file(GLOB embedded src/pictures/*.css src/pictures/*.js src/pictures/*.html)
set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/resources.cc PROPERTIES
  COMPILE_OPTIONS "-w;-O1" SKIP_PRECOMPILE_HEADERS ON SKIP_UNITY_BUILD_INCLUSION ON
  OBJECT_DEPENDS "${embedded}")

spintomo_library(client ${sources} ${CMAKE_CURRENT_BINARY_DIR}/resources.cc)
target_include_directories(spintomo_client PRIVATE ${PROJECT_SOURCE_DIR}/proto/support)
target_include_directories(spintomo_client SYSTEM PRIVATE ${SPINTOMO_STB_INCLUDE})
target_link_libraries(spintomo_client PUBLIC spintomo::core spintomo::proto
                      PRIVATE $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
if(format_libraries)
  target_compile_definitions(spintomo_client PRIVATE SPINTOMO_BINARY_FORMATS)
  target_include_directories(spintomo_client SYSTEM PRIVATE ${SPINTOMO_HDF5_INCLUDE})
  target_link_libraries(spintomo_client PRIVATE ${format_libraries})
endif()
target_precompile_headers(spintomo_client PRIVATE <filesystem> <spintomo/v1/spintomo.grpc.pb.h>)

if(NOT SPINTOMO_PROGRAMS)
  return()
endif()
find_package(CLI11 REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(httplib REQUIRED IMPORTED_TARGET cpp-httplib)
file(GLOB cli_sources CONFIGURE_DEPENDS cli/*.cc)
add_executable(spintomo ${cli_sources})
spintomo_settings(spintomo)
target_include_directories(spintomo PRIVATE src)
target_compile_options(spintomo PRIVATE -O1)
target_link_libraries(spintomo PRIVATE spintomo::client spintomo::server CLI11::CLI11 PkgConfig::httplib nlohmann_json::nlohmann_json)

target_precompile_headers(spintomo PRIVATE <filesystem> <spintomo/v1/spintomo.pb.h>)
