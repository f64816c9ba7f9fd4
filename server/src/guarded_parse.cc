#include "guarded_parse.h"

#include <google/protobuf/wire_format_lite.h>
#include <grpcpp/impl/codegen/proto_utils.h>

#include "spintomo/error.h"

namespace spintomo::server {

v1::ReconstructRequest parse_reconstruct_request(grpc::ByteBuffer& bytes, const Limits& limits) {
  if (bytes.Length() > 1 << 20) {
    grpc::ProtoBufferReader reader(&bytes);
    google::protobuf::io::CodedInputStream input(&reader);
    double fields = 0;
    for (std::uint32_t tag = input.ReadTag();
         tag != 0 && google::protobuf::internal::WireFormatLite::SkipField(&input, tag); tag = input.ReadTag())
      ++fields;
    limits.require(&Limits::max_stream_bytes, 256 * fields, "the size of the request's batches in memory, in bytes,");
  }
  v1::ReconstructRequest request;
  if (!grpc::SerializationTraits<v1::ReconstructRequest>::Deserialize(&bytes, &request).ok())
    throw InvalidInput("the message is not a ReconstructRequest");
  return request;
}

}  // namespace spintomo::server
