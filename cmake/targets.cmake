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

# Compiles the files of each folder in groups of about that many bytes. Most of a small file's time goes into the
# templates of Eigen, protobuf and the standard library, which a group shares. A larger group makes an edit wait longer.
function(spintomo_unity target group_bytes)
  if(CMAKE_UNITY_BUILD OR NOT SPINTOMO_UNITY)
    return()
  endif()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  list(FILTER sources INCLUDE REGEX "[.]cc$")
  foreach(source IN LISTS sources)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME folder)
    file(SIZE ${source} bytes)
    math(EXPR group "0${bytes_in_${folder}} / ${group_bytes}")
    math(EXPR bytes_in_${folder} "0${bytes_in_${folder}} + ${bytes}")
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder}_${group})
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
