find_package(Protobuf REQUIRED)
include(${PROJECT_SOURCE_DIR}/cmake/grpc.cmake)
find_program(GRPC_CPP_PLUGIN grpc_cpp_plugin REQUIRED)

set(generated ${CMAKE_CURRENT_BINARY_DIR}/include)
set(stem ${generated}/spintomo/v1/spintomo)
file(MAKE_DIRECTORY ${generated})
add_custom_command(
  OUTPUT ${stem}.pb.cc ${stem}.pb.h ${stem}.grpc.pb.cc ${stem}.grpc.pb.h
  COMMAND protobuf::protoc -I ${CMAKE_CURRENT_SOURCE_DIR} --cpp_out=${generated} --grpc_out=${generated}
          --plugin=protoc-gen-grpc=${GRPC_CPP_PLUGIN} spintomo/v1/spintomo.proto
  DEPENDS spintomo/v1/spintomo.proto)
# As a target of its own, the generation does not wait for the core to be built.
add_custom_target(spintomo_generate DEPENDS ${stem}.pb.h)

# The folder support holds what the server and the client both do with the messages.
file(GLOB support CONFIGURE_DEPENDS support/*.cc)
add_library(spintomo_proto_support OBJECT ${support})
add_dependencies(spintomo_proto_support spintomo_generate)
spintomo_settings(spintomo_proto_support)
spintomo_unity(spintomo_proto_support 50000)
set_target_properties(spintomo_proto_support PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_compile_options(spintomo_proto_support PRIVATE -O1)
target_include_directories(spintomo_proto_support SYSTEM PRIVATE ${generated})
target_link_libraries(spintomo_proto_support PRIVATE spintomo::core protobuf::libprotobuf)

add_library(spintomo_proto STATIC ${stem}.pb.cc ${stem}.grpc.pb.cc $<TARGET_OBJECTS:spintomo_proto_support>)
add_dependencies(spintomo_proto spintomo_generate)
add_library(spintomo::proto ALIAS spintomo_proto)
set_target_properties(spintomo_proto PROPERTIES EXPORT_NAME proto UNITY_BUILD ${SPINTOMO_UNITY} POSITION_INDEPENDENT_CODE ON)
target_compile_options(spintomo_proto PRIVATE -O1)
target_include_directories(spintomo_proto SYSTEM PUBLIC $<BUILD_INTERFACE:${generated}>
                           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(spintomo_proto PUBLIC protobuf::libprotobuf spintomo::grpc PRIVATE spintomo::core)
