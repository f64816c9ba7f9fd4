#pragma once

#include <google/protobuf/message.h>
#include <grpcpp/impl/service_type.h>
#include <grpcpp/support/sync_stream.h>

#include <list>
#include <optional>

#include "service/calls.h"
#include "spintomo/error.h"

namespace spintomo::server {

/// The messages of one call, both ways. A response gains its words here, if the caller has asked for them.
class Exchange {
 public:
  using Stream = grpc::ServerReaderWriter<grpc::ByteBuffer, grpc::ByteBuffer>;
  Exchange(grpc::ServerContext& context, Stream& stream, Resources& resources)
      : context_(context), stream_(stream), resources_(resources) {}

  /// False only at the end that the caller chose. A message that cannot be read throws, and so does a broken call.
  bool read(google::protobuf::Message& request);
  /// The same without clearing it first, which would free the lists of its parts.
  bool read_into_empty(google::protobuf::Message& request);
  /// Of a call that has one request.
  template <typename Request>
  Request request() {
    Request message;
    if (!read(message)) throw InvalidInput("the call ended without its request");
    return message;
  }
  /// Throws Cancelled if the caller has left.
  void write(google::protobuf::Message& response);
  /// The last message, which travels with the status.
  void finish(google::protobuf::Message& response);

  /// For a call that fails, perhaps while its caller is still sending.
  void prepare_to_fail(const grpc::Status& status);

 private:
  bool wants_words() const;
  void send(const google::protobuf::Message& response);

  grpc::ServerContext& context_;
  Stream& stream_;
  Resources& resources_;
  std::optional<Budget::Lease> message_in_memory_;
  std::vector<std::string> wanted_quantities_;
  bool written_ = false;
};

/// A gRPC service whose handlers get their messages as bytes. gRPC's own handlers take a message that they cannot
/// parse for the end of a stream, and refuse some calls without our seeing them.
class Service : public grpc::Service {
 public:
  Service(std::string name, Calls& calls) : name_(std::move(name)), calls_(calls) {}
  const std::string& name() const { return name_; }

  void add(const std::string& method, std::function<void(Exchange&)> handler,
           detail::Access needed = detail::Access::kRead);

  template <typename Request, typename Response, typename Answer>
  void add_unary(const std::string& method, Answer answer, detail::Access needed = detail::Access::kRead) {
    const auto handler = [answer](Exchange& exchange) {
      Response response;
      answer(exchange.request<Request>(), response);
      exchange.finish(response);
    };
    add(method, handler, needed);
  }

 private:
  std::string name_;
  Calls& calls_;
  std::list<std::string> paths_;
};

}  // namespace spintomo::server
