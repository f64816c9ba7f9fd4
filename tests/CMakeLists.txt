find_package(GTest REQUIRED)
find_package(Boost CONFIG REQUIRED)
find_package(benchmark REQUIRED)
include(GoogleTest)

add_library(spintomo_oracle STATIC support/dense_oracle.cc support/exact_oracle.cc support/sampling.cc)
spintomo_settings(spintomo_oracle)
target_include_directories(spintomo_oracle PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_options(spintomo_oracle PRIVATE -O1)
target_link_libraries(spintomo_oracle PUBLIC spintomo::core GTest::gmock PRIVATE Boost::headers)

# One program from every test in the folders. Its files are compiled together, as Eigen's headers take most of the time.
function(spintomo_tests name)
  list(TRANSFORM ARGN APPEND /*_test.cc OUTPUT_VARIABLE patterns)
  file(GLOB sources CONFIGURE_DEPENDS ${patterns})
  add_executable(${name} ${sources})
  spintomo_settings(${name})
  set_target_properties(${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 4)
  # Tests set options by name, and leave the others at their defaults.
  target_compile_options(${name} PRIVATE -O1 -Wno-missing-field-initializers)
  target_link_libraries(${name} PRIVATE spintomo_oracle GTest::gtest_main)
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 PROPERTIES TIMEOUT 900)
endfunction()

spintomo_tests(core-tests core)
spintomo_tests(formula-tests core/*)
target_precompile_headers(formula-tests PRIVATE <Eigen/Core> <gmock/gmock.h> <random> ${SPINTOMO_STANDARD_HEADERS})

add_test(NAME layers COMMAND ${PROJECT_SOURCE_DIR}/scripts/check-layers.sh)

if(TARGET spintomo::server)
  find_package(SQLite3 REQUIRED)
  spintomo_tests(service-tests server client)
  target_include_directories(service-tests PRIVATE ${PROJECT_SOURCE_DIR}/server/src ${PROJECT_SOURCE_DIR}/client/src
                             ${PROJECT_SOURCE_DIR}/proto/support)
  target_link_libraries(service-tests PRIVATE spintomo::server spintomo::client)
  spintomo_tests(concurrency-tests concurrency)
  target_include_directories(concurrency-tests PRIVATE ${PROJECT_SOURCE_DIR}/server/src)
  target_link_libraries(concurrency-tests PRIVATE spintomo::server SQLite::SQLite3)

  foreach(target files requests)
    add_library(${target}-target OBJECT fuzz/${target}_fuzzer.cc)
    spintomo_settings(${target}-target)
    target_compile_options(${target}-target PRIVATE -O1)
    target_include_directories(${target}-target PRIVATE ${PROJECT_SOURCE_DIR}/server/src)
    target_link_libraries(${target}-target PUBLIC spintomo::server spintomo::client)
    add_executable(${target}-replay fuzz/replay.cc)
    spintomo_settings(${target}-replay)
    target_link_libraries(${target}-replay PRIVATE ${target}-target)
    add_test(NAME fuzz-cases-${target} COMMAND ${target}-replay ${CMAKE_CURRENT_SOURCE_DIR}/fuzz/${target}.txt)
    if(CMAKE_CXX_FLAGS MATCHES "fuzzer-no-link")
      add_executable(${target}-fuzzer)
      target_link_libraries(${target}-fuzzer PRIVATE ${target}-target -fsanitize=fuzzer)
    endif()
  endforeach()

  # The package tests build these. They are listed here for the warnings and clang-tidy.
  add_library(consumer-sources OBJECT consumer/uses_core.cc consumer/uses_client.cc)
  spintomo_settings(consumer-sources)
  set_target_properties(consumer-sources PROPERTIES UNITY_BUILD OFF)
  target_link_libraries(consumer-sources PRIVATE spintomo::client)

  add_test(NAME demo COMMAND bash -o pipefail -c "\"$0\" | tr -d '\n' | grep -c 'fidelity .*fix 64 of 64.*demo.html'" ${PROJECT_SOURCE_DIR}/scripts/demo.sh)
  set_tests_properties(demo PROPERTIES ENVIRONMENT SPINTOMO_BIN=${CMAKE_RUNTIME_OUTPUT_DIRECTORY})

  file(GLOB benchmarks CONFIGURE_DEPENDS benchmarks/*.cc)
  add_executable(spintomo-bench ${benchmarks})
  spintomo_settings(spintomo-bench)
  # Under another namespace, so that the linker cannot mix this Eigen with the library's.
  set_source_files_properties(benchmarks/native_product.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
                              COMPILE_OPTIONS "-march=native;-w" COMPILE_DEFINITIONS Eigen=NativeEigen)
  find_package(CURL REQUIRED)
  target_link_libraries(spintomo-bench PRIVATE spintomo::server spintomo::client benchmark::benchmark_main CURL::libcurl)
endif()
