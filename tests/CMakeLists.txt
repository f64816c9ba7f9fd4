find_package(GTest REQUIRED)
find_package(Boost REQUIRED)
find_package(benchmark REQUIRED)
include(GoogleTest)

add_library(spintomo_oracle STATIC support/dense_oracle.cc support/exact_oracle.cc)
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
  target_compile_options(${name} PRIVATE -O1)
  target_link_libraries(${name} PRIVATE spintomo_oracle GTest::gtest_main)
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 PROPERTIES TIMEOUT 900)
endfunction()

spintomo_tests(core-tests core)

add_executable(coverage-study studies/coverage_study.cc)
spintomo_settings(coverage-study)
target_link_libraries(coverage-study PRIVATE spintomo_oracle)

if(NOT SPINTOMO_CORE_ONLY)
  spintomo_tests(service-tests server client)
  target_link_libraries(service-tests PRIVATE spintomo::server spintomo::client)
  add_test(NAME demo COMMAND ${PROJECT_SOURCE_DIR}/scripts/demo.sh)
  set_tests_properties(demo PROPERTIES ENVIRONMENT SPINTOMO_BIN=${CMAKE_RUNTIME_OUTPUT_DIRECTORY}
                       PASS_REGULAR_EXPRESSION "fix 64 of 64 parameters")

  file(GLOB benchmarks CONFIGURE_DEPENDS benchmarks/*.cc)
  add_executable(spintomo-bench ${benchmarks})
  spintomo_settings(spintomo-bench)
  target_link_libraries(spintomo-bench PRIVATE spintomo::server spintomo::client benchmark::benchmark_main)
endif()
