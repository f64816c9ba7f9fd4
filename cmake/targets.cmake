# Settings that all of our own targets share.
function(spintomo_settings target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -fno-math-errno -fno-trapping-math
                         $<$<BOOL:${SPINTOMO_WERROR}>:-Werror>)
  # GCC 12 sees overlapping copies in std::string where there are none (its bug 105651).
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict -Wno-stringop-overflow -fpch-preprocess>)
  target_compile_definitions(${target} PRIVATE SPINTOMO_VERSION="${PROJECT_VERSION}")
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/core/src)
endfunction()

# The library spintomo::NAME, with public headers in include/ and internal ones in src/.
function(spintomo_library name)
  add_library(spintomo_${name} STATIC ${ARGN})
  add_library(spintomo::${name} ALIAS spintomo_${name})
  spintomo_settings(spintomo_${name})
  set_target_properties(spintomo_${name} PROPERTIES EXPORT_NAME ${name} POSITION_INDEPENDENT_CODE ON)
  target_compile_options(spintomo_${name} PRIVATE -fno-semantic-interposition)
  target_compile_features(spintomo_${name} PUBLIC cxx_std_20)
  target_include_directories(spintomo_${name} PRIVATE src
    PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
endfunction()
