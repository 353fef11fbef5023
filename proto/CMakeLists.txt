# The messages. Include them as "oxo/v1/NAME.pb.h". The services take raw bytes, so that they can
# check a message before it is parsed, and need no generated code.
file(GLOB protos CONFIGURE_DEPENDS oxo/v1/*.proto)
set(out ${PROJECT_BINARY_DIR}/generated)
list(TRANSFORM protos REPLACE ".*/([a-z]+)\\.proto$" "${out}/oxo/v1/\\1.pb.cc" OUTPUT_VARIABLE messages)

file(MAKE_DIRECTORY ${out})
add_custom_command(
  OUTPUT ${messages}
  COMMAND protobuf::protoc -I ${CMAKE_CURRENT_SOURCE_DIR} --cpp_out=${out} ${protos}
  DEPENDS ${protos}
  COMMENT "Generating C++ from the .proto files")

# gRPC's health protocol, whose description reflection must be able to serve.
find_path(OXO_GRPC_PROTO grpc/health/v1/health.proto PATHS /usr/share/grpc-proto REQUIRED
          DOC "gRPC's own .proto files, from Debian's grpc-proto")
set(health ${out}/grpc/health/v1/health.pb.cc)
add_custom_command(
  OUTPUT ${health}
  COMMAND protobuf::protoc -I ${OXO_GRPC_PROTO} --cpp_out=${out} grpc/health/v1/health.proto
  DEPENDS ${OXO_GRPC_PROTO}/grpc/health/v1/health.proto)

add_library(oxo_proto STATIC ${messages} ${health})
# Generated sources define the same names.
set_target_properties(oxo_proto PROPERTIES UNITY_BUILD OFF)
target_include_directories(oxo_proto SYSTEM PUBLIC $<BUILD_INTERFACE:${out}>)
target_link_libraries(oxo_proto PUBLIC protobuf::libprotobuf)
