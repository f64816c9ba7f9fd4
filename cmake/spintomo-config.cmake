# find_package(spintomo) gives spintomo::core, and spintomo::client where gRPC is installed.
# Ask for COMPONENTS client to insist on it, or for COMPONENTS core to leave gRPC alone.
include(CMakeFindDependencyMacro)
find_dependency(Eigen3 3.4 NO_MODULE)
find_dependency(Threads)
find_dependency(hwy 1.0)
include(${CMAKE_CURRENT_LIST_DIR}/core.cmake)
set(spintomo_core_FOUND TRUE)

if(EXISTS ${CMAKE_CURRENT_LIST_DIR}/client.cmake AND NOT "${spintomo_FIND_COMPONENTS}" STREQUAL "core")
  find_package(Protobuf QUIET)
  find_path(SPINTOMO_GRPC_INCLUDE grpcpp/grpcpp.h)
  if(Protobuf_FOUND AND SPINTOMO_GRPC_INCLUDE)
    include(${CMAKE_CURRENT_LIST_DIR}/grpc.cmake)
    include(${CMAKE_CURRENT_LIST_DIR}/client.cmake)
    set(spintomo_client_FOUND TRUE)
  endif()
endif()

foreach(spintomo_part IN LISTS spintomo_FIND_COMPONENTS)
  if(spintomo_FIND_REQUIRED_${spintomo_part} AND NOT spintomo_${spintomo_part}_FOUND)
    set(spintomo_FOUND FALSE)
    set(spintomo_NOT_FOUND_MESSAGE
        "There is no component '${spintomo_part}'. 'client' needs gRPC, Protobuf and a full build of spintomo.")
  endif()
endforeach()
