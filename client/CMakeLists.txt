find_package(nlohmann_json REQUIRED)
find_package(CLI11 REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cc)
spintomo_library(client ${sources})
target_link_libraries(spintomo_client PUBLIC spintomo::core spintomo::proto
                      PRIVATE $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)

file(GLOB cli_sources CONFIGURE_DEPENDS cli/*.cc)
add_executable(spintomo ${cli_sources})
spintomo_settings(spintomo)
target_include_directories(spintomo PRIVATE src)
target_compile_options(spintomo PRIVATE -O1)
target_link_libraries(spintomo PRIVATE spintomo::client spintomo::server CLI11::CLI11)

target_precompile_headers(spintomo_client PRIVATE <filesystem> <spintomo/v1/spintomo.grpc.pb.h>)
target_precompile_headers(spintomo PRIVATE <filesystem> <spintomo/v1/spintomo.pb.h>)
