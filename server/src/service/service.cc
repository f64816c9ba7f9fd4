#include "service/service.h"

#include <grpcpp/impl/codegen/proto_utils.h>
#include <grpcpp/support/method_handler.h>

#include "headers.h"
#include "wire/parsing.h"
#include "wire/words.h"

namespace spintomo::server {
namespace {

grpc::ByteBuffer bytes_of(const google::protobuf::Message& message) {
  grpc::ByteBuffer bytes;
  bool owned = false;
  if (!grpc::SerializationTraits<google::protobuf::Message>::Serialize(message, &bytes, &owned).ok())
    throw LimitExceeded("the answer is above the limit of 2 GiB for a message; ask for less at once");
  return bytes;
}

}  // namespace

bool Exchange::read(google::protobuf::Message& request) {
  request.Clear();
  return read_into_empty(request);
}

bool Exchange::read_into_empty(google::protobuf::Message& request) {
  message_in_memory_.reset();
  grpc::ByteBuffer bytes;
  if (!stream_.Read(&bytes)) {
    if (context_.IsCancelled()) throw Cancelled("the call broke off before its end");
    return false;
  }
  const auto size = static_cast<std::int64_t>(bytes.Length());
  resources_.limits.require(&Limits::max_message_bytes, static_cast<double>(size), "the message's size in bytes");
  message_in_memory_.emplace(resources_.messages, size);
  parse_request(bytes, resources_.limits, request);
  if (wants_words() && wanted_quantities_.empty()) wanted_quantities_ = wanted_in(request);
  return true;
}

bool Exchange::wants_words() const { return context_.client_metadata().contains(detail::kWordsHeader); }

void Exchange::write(google::protobuf::Message& response) {
  if (wants_words()) add_words(wanted_quantities_, response);
  send(response);
}

void Exchange::send(const google::protobuf::Message& response) {
  written_ = true;
  const grpc::ByteBuffer bytes = bytes_of(response);
  if (!stream_.Write(bytes)) throw Cancelled("the caller has left");
}

void Exchange::finish(google::protobuf::Message& response) {
  message_in_memory_.reset();
  if (wants_words()) add_words(wanted_quantities_, response);
  // A large answer counts until it is sent, and a small one saves a round of the network.
  const auto size = static_cast<std::int64_t>(response.ByteSizeLong());
  if (size < 1 << 20) return stream_.WriteLast(bytes_of(response), {});
  const Budget::Lease sending(resources_.messages, std::min(size, resources_.limits.max_flight_bytes));
  send(response);
}

// gRPC follows an early status with a reset, and a proxy then passes on only the reset. So behind one, the error goes
// ahead as a header, and the caller gets a moment to end its side, after which the status itself passes too.
void Exchange::prepare_to_fail(const grpc::Status& status) {
  message_in_memory_.reset();
  if (written_ || !context_.client_metadata().contains("x-forwarded-for")) return;
  context_.AddInitialMetadata(detail::kEarlyErrorHeader,
                              std::to_string(status.error_code()) + ' ' + status.error_message());
  stream_.SendInitialMetadata();
  const auto end = std::chrono::steady_clock::now() + std::chrono::seconds(1);
  for (grpc::ByteBuffer ignored; std::chrono::steady_clock::now() < end && stream_.Read(&ignored);) ignored.Clear();
}

void Service::add(const std::string& method, std::function<void(Exchange&)> handler, detail::Access needed) {
  const std::string& path = paths_.emplace_back("/" + name_ + "/" + method);
  const auto serve = [this, method, needed, handler = std::move(handler)](grpc::ServerContext* context,
                                                                          Exchange::Stream* stream) {
    context->AddInitialMetadata(detail::kStrictHeader, "1");
    Exchange exchange(*context, *stream, calls_.resources);
    grpc::Status status = calls_.serve(*context, method, needed, [&] { handler(exchange); });
    if (!status.ok()) exchange.prepare_to_fail(status);
    return status;
  };
  // On the wire, every kind of call is a case of a stream both ways.
  AddMethod(new grpc::internal::RpcServiceMethod(
      path.c_str(), grpc::internal::RpcMethod::BIDI_STREAMING,
      new grpc::internal::TemplatedBidiStreamingHandler<Exchange::Stream, false>(serve)));
}

}  // namespace spintomo::server
