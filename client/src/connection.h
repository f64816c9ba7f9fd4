#pragma once

#include <grpcpp/channel.h>
#include <grpcpp/client_context.h>

#include "spintomo/client/client.h"
#include "spintomo/v1/spintomo.grpc.pb.h"

namespace spintomo::client {

/// A channel, its stubs, and what every call over it needs.
struct Connection {
  Connection(std::shared_ptr<grpc::Channel> opened, ClientOptions given);

  /// Sets the deadline. Throws Unavailable within seconds if nothing answers at the address.
  void prepare(grpc::ClientContext& context) const;
  /// Throws the exception that stands for a status other than OK.
  void check(const grpc::Status& status) const;

  /// Repeats `attempt` with growing pauses while it throws Unavailable. A server that never answered gets little
  /// time, unless `patient`.
  void retry(bool patient, const std::function<void()>& attempt) const;

  template <typename Stub, typename Request, typename Response>
  Response call(const std::unique_ptr<Stub>& stub,
                grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&, Response*),
                const Request& request) const {
    grpc::ClientContext context;
    prepare(context);
    Response response;
    check(((*stub).*method)(&context, request, &response));
    return response;
  }

  ClientOptions options;
  std::shared_ptr<grpc::Channel> channel;
  std::unique_ptr<v1::TomographyService::Stub> tomography;
  std::unique_ptr<v1::RunService::Stub> runs;
  std::string token;
  mutable std::atomic<bool> answered = false;
};

std::shared_ptr<grpc::Channel> open_channel(const ClientOptions& options);

}  // namespace spintomo::client
