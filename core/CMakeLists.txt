find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(Threads REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cc)
spintomo_library(core ${sources})
target_link_libraries(spintomo_core PUBLIC Eigen3::Eigen PRIVATE Threads::Threads)
target_precompile_headers(spintomo_core PRIVATE <Eigen/Core> <functional> <memory> <sstream>)
