#include "wire/parsing.h"

#include <google/protobuf/stubs/logging.h>
#include <google/protobuf/unknown_field_set.h>
#include <google/protobuf/wire_format_lite.h>
#include <grpcpp/impl/codegen/proto_utils.h>

#include "spintomo/error.h"
#include "support/text.h"

namespace spintomo::server {
namespace {

using detail::text;
using google::protobuf::FieldDescriptor;
using google::protobuf::Message;
using google::protobuf::UnknownField;

thread_local std::string last_complaint;

// An empty batch is two bytes on the wire and over a hundred in memory, so fields are counted before they are parsed.
void limit_fields(grpc::ByteBuffer& bytes, const Limits& limits) {
  grpc::ProtoBufferReader reader(&bytes);
  google::protobuf::io::CodedInputStream input(&reader);
  double fields = 0;
  for (std::uint32_t tag = input.ReadTag();
       tag != 0 && google::protobuf::internal::WireFormatLite::SkipField(&input, tag); tag = input.ReadTag())
    ++fields;
  limits.require(&Limits::max_stream_bytes, 256 * fields, "the size of the request's batches in memory, in bytes,");
}

std::string why_unreadable() {
  const std::vector<std::string_view> parts = detail::split(last_complaint, '\'');
  if (last_complaint.find("UTF-8") == std::string::npos || parts.size() < 3)
    return "it is cut short or garbled, or holds text that is not UTF-8";
  return text("the text of ", parts[1], " is not UTF-8; convert it from the local code page");
}

// LabVIEW sends every field, and zero or empty asks for nothing.
bool is_default(const UnknownField& field) {
  switch (field.type()) {
    case UnknownField::TYPE_VARINT:
      return field.varint() == 0;
    case UnknownField::TYPE_FIXED32:
      return field.fixed32() == 0;
    case UnknownField::TYPE_FIXED64:
      return field.fixed64() == 0;
    case UnknownField::TYPE_LENGTH_DELIMITED:
      return field.length_delimited().empty();
    default:
      return false;
  }
}

void require_known(const Message& message) {
  constexpr const char* kMend =
      ", which this server (" SPINTOMO_VERSION ") does not know; upgrade it, or leave that out";
  const google::protobuf::Descriptor& type = *message.GetDescriptor();
  const google::protobuf::Reflection& reflection = *message.GetReflection();
  const google::protobuf::UnknownFieldSet& unknown = reflection.GetUnknownFields(message);
  for (int k = 0; k < unknown.field_count(); ++k) {
    if (is_default(unknown.field(k))) continue;
    const FieldDescriptor* known = type.FindFieldByNumber(unknown.field(k).number());
    if (known != nullptr) throw InvalidInput(text(type.name(), '.', known->name(), " was sent as the wrong type"));
    throw InvalidInput(text("the ", type.name(), " has the field number ", unknown.field(k).number(), kMend));
  }
  for (int k = 0; k < type.field_count(); ++k) {
    const FieldDescriptor* field = type.field(k);
    if (field->cpp_type() == FieldDescriptor::CPPTYPE_ENUM) {
      const int value = reflection.GetEnumValue(message, field);
      if (field->enum_type()->FindValueByNumber(value) == nullptr)
        throw InvalidInput(text("the ", field->name(), " is the ", field->enum_type()->name(), ' ', value, kMend));
    } else if (field->cpp_type() == FieldDescriptor::CPPTYPE_MESSAGE && field->is_repeated()) {
      for (int item = 0; item < reflection.FieldSize(message, field); ++item)
        require_known(reflection.GetRepeatedMessage(message, field, item));
    } else if (field->cpp_type() == FieldDescriptor::CPPTYPE_MESSAGE && reflection.HasField(message, field)) {
      require_known(reflection.GetMessage(message, field));
    }
  }
}

}  // namespace

void parse_request(grpc::ByteBuffer& bytes, const Limits& limits, Message& request) {
  if (bytes.Length() > 1 << 20) limit_fields(bytes, limits);
  last_complaint.clear();
  bool parsed = false;
  {
    grpc::ProtoBufferReader reader(&bytes);
    // The forms with a bound hand back what they did not read, and gRPC aborts if that spans two slices.
    parsed = request.ParseFrom<Message::kMerge, google::protobuf::io::ZeroCopyInputStream*>(&reader);
  }
  bytes.Clear();
  if (!parsed)
    throw InvalidInput(text("the message is not a ", request.GetDescriptor()->name(), ": ", why_unreadable()));
  require_known(request);
}

void capture_protobuf_log() {
  google::protobuf::SetLogHandler([](google::protobuf::LogLevel /*level*/, const char* /*file*/, int /*line*/,
                                     const std::string& message) { last_complaint = message; });
}

}  // namespace spintomo::server
