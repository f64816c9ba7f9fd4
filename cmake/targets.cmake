# Settings that all of our own targets share.
function(spintomo_settings target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -fno-math-errno -fno-trapping-math
                         $<$<BOOL:${SPINTOMO_WERROR}>:-Werror>)
  # GCC 12 sees overlapping copies in std::string where there are none (its bug 105651).
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict -Wno-stringop-overflow -fpch-preprocess>)
  # GCC collects its garbage less often, and so compiles a little sooner.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:--param=ggc-min-heapsize=600000>)
  target_compile_definitions(${target} PRIVATE SPINTOMO_VERSION="${PROJECT_VERSION}")
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/core/src)
endfunction()

# Compiles neighbouring files in groups of about that many bytes. Most of a small file's time goes into the templates of
# Eigen, protobuf and the standard library, which a group shares. A file that is edited after the build folder was made
# leaves its group, so that only its first edit waits for the others.
function(spintomo_unity target group_bytes)
  if(CMAKE_UNITY_BUILD OR NOT SPINTOMO_UNITY)
    return()
  endif()
  set(first_configured ${PROJECT_BINARY_DIR}/first-configured)
  if(NOT EXISTS ${first_configured})
    file(TOUCH ${first_configured})
  endif()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  list(FILTER sources INCLUDE REGEX "[.]cc$")
  set(bytes_before 0)
  foreach(source IN LISTS sources)
    get_source_file_property(alone ${source} SKIP_UNITY_BUILD_INCLUSION)
    if(alone)
      continue()
    endif()
    if(NOT ${source} IS_NEWER_THAN ${first_configured})
      math(EXPR group "${bytes_before} / ${group_bytes}")
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
      set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${source})
    endif()
    file(SIZE ${source} bytes)
    math(EXPR bytes_before "${bytes_before} + ${bytes}")
  endforeach()
endfunction()

set(SPINTOMO_STANDARD_HEADERS <algorithm> <functional> <map> <memory> <numeric> <optional> <span> <sstream> <variant>)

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
