find_package(spdlog REQUIRED)
find_package(CLI11 REQUIRED)
find_package(SQLite3 REQUIRED)
find_package(PostgreSQL REQUIRED)
find_package(OpenSSL 3 REQUIRED)
find_package(prometheus-cpp REQUIRED)
find_library(GRPCXX_REFLECTION grpc++_reflection REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cc)
spintomo_library(server ${sources})
# The wheel's programs are linked without these two.
set_source_files_properties(src/store/postgres.cc src/service/metrics.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
spintomo_unity(spintomo_server 160000)
target_link_libraries(spintomo_server PUBLIC spintomo::core spintomo::proto PRIVATE spdlog::spdlog ${GRPCXX_REFLECTION}
                      SQLite::SQLite3 PostgreSQL::PostgreSQL OpenSSL::SSL prometheus-cpp::pull)
target_include_directories(spintomo_server PRIVATE ${PROJECT_SOURCE_DIR}/proto/support)

add_library(spintomo_server_main OBJECT main.cc)
spintomo_settings(spintomo_server_main)
target_compile_options(spintomo_server_main PRIVATE -O0)
target_link_libraries(spintomo_server_main PUBLIC spintomo::server CLI11::CLI11)
add_executable(spintomo-server)
target_link_libraries(spintomo-server PRIVATE spintomo_server_main)
