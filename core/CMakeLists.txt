find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(Boost 1.74 CONFIG REQUIRED)
find_package(Threads REQUIRED)
find_package(hwy 1.0 REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cc)
spintomo_library(core ${sources})
target_link_libraries(spintomo_core PUBLIC Eigen3::Eigen PRIVATE Threads::Threads hwy::hwy $<BUILD_INTERFACE:Boost::headers>)
# Eigen otherwise picks its allocator by the instruction set, and a caller with -march=native would free our matrices wrongly.
target_compile_definitions(spintomo_core PUBLIC EIGEN_MAX_ALIGN_BYTES=64)

# Highway compiles these once for each SIMD width. Scalable vectors cannot be array elements, so they are left out.
file(GLOB kernels CONFIGURE_DEPENDS src/kernels/*.cc)
set_source_files_properties(${kernels} PROPERTIES SKIP_PRECOMPILE_HEADERS ON SKIP_UNITY_BUILD_INCLUSION ON
  COMPILE_DEFINITIONS "HWY_COMPILE_ALL_ATTAINABLE;HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_AVX3_DL|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)"
  COMPILE_OPTIONS -ffp-contract=fast)
# Eigen's solvers take as long as a whole group, and no other file shares them.
set_source_files_properties(src/support/factorizations.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
spintomo_unity(spintomo_core 100000)
target_precompile_headers(spintomo_core PRIVATE <Eigen/Core> <random> ${SPINTOMO_STANDARD_HEADERS})
