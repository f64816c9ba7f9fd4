# The imported target spintomo::grpc.
# Debian's CMake package for gRPC names programs that it does not ship, and pkg-config takes a minute over Abseil.
if(NOT TARGET spintomo::grpc)
  find_path(SPINTOMO_GRPC_INCLUDE grpcpp/grpcpp.h REQUIRED)
  add_library(spintomo::grpc INTERFACE IMPORTED GLOBAL)
  target_include_directories(spintomo::grpc INTERFACE ${SPINTOMO_GRPC_INCLUDE})
  foreach(part grpc++ grpc gpr absl_synchronization)
    find_library(SPINTOMO_LIBRARY_${part} ${part} REQUIRED)
    target_link_libraries(spintomo::grpc INTERFACE ${SPINTOMO_LIBRARY_${part}})
  endforeach()
endif()
