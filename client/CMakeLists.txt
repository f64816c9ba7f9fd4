find_package(nlohmann_json REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cc)
find_path(SPINTOMO_STB_INCLUDE stb/stb_truetype.h REQUIRED)
find_file(SPINTOMO_FONT DejaVuSans.ttf PATHS /usr/share/fonts PATH_SUFFIXES truetype/dejavu dejavu-sans-fonts TTF REQUIRED)
configure_file(src/pictures/resources.cc.in resources.cc @ONLY)
set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/resources.cc PROPERTIES
  COMPILE_OPTIONS "-w;-O1" SKIP_PRECOMPILE_HEADERS ON SKIP_UNITY_BUILD_INCLUSION ON
  OBJECT_DEPENDS "${CMAKE_CURRENT_SOURCE_DIR}/src/pictures/report.css;${CMAKE_CURRENT_SOURCE_DIR}/src/pictures/sphere.js")

spintomo_library(client ${sources} ${CMAKE_CURRENT_BINARY_DIR}/resources.cc)
target_include_directories(spintomo_client PRIVATE ${PROJECT_SOURCE_DIR}/proto/support)
target_include_directories(spintomo_client SYSTEM PRIVATE ${SPINTOMO_STB_INCLUDE})
target_link_libraries(spintomo_client PUBLIC spintomo::core spintomo::proto
                      PRIVATE $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
target_precompile_headers(spintomo_client PRIVATE <filesystem> <spintomo/v1/spintomo.grpc.pb.h>)

if(NOT SPINTOMO_PROGRAMS)
  return()
endif()
find_package(CLI11 REQUIRED)
file(GLOB cli_sources CONFIGURE_DEPENDS cli/*.cc)
add_executable(spintomo ${cli_sources})
spintomo_settings(spintomo)
target_include_directories(spintomo PRIVATE src)
target_compile_options(spintomo PRIVATE -O1)
target_link_libraries(spintomo PRIVATE spintomo::client spintomo::server CLI11::CLI11)

target_precompile_headers(spintomo PRIVATE <filesystem> <spintomo/v1/spintomo.pb.h>)
