find_package(spdlog REQUIRED)
find_package(CLI11 REQUIRED)
find_package(SQLite3 REQUIRED)
find_package(PostgreSQL REQUIRED)
find_package(OpenSSL 3 REQUIRED)
find_package(prometheus-cpp REQUIRED)
find_library(GRPCXX_REFLECTION grpc++_reflection REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cc)
spintomo_library(server ${sources})
target_link_libraries(spintomo_server PUBLIC spintomo::core spintomo::proto PRIVATE spdlog::spdlog ${GRPCXX_REFLECTION}
                      SQLite::SQLite3 PostgreSQL::PostgreSQL OpenSSL::SSL prometheus-cpp::pull)
target_include_directories(spintomo_server PRIVATE ${PROJECT_SOURCE_DIR}/proto/support)

add_executable(spintomo-server main.cc)
spintomo_settings(spintomo-server)
target_compile_options(spintomo-server PRIVATE -O1)
target_link_libraries(spintomo-server PRIVATE spintomo::server CLI11::CLI11)
target_precompile_headers(spintomo_server PRIVATE <Eigen/Core> <spintomo/v1/spintomo.grpc.pb.h>)
