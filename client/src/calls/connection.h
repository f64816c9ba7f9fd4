#pragma once

#include <grpcpp/channel.h>
#include <grpcpp/client_context.h>

#include "spintomo/client/client.h"
#include "spintomo/v1/spintomo.grpc.pb.h"

namespace spintomo::client {

/// The name of a field that is set and that release 1.0 would ignore in silence; empty if there is none.
std::string newer_field_in(const google::protobuf::Message& request);

/// The context of one call, which ends when its caller stops.
struct CallContext : grpc::ClientContext {
  std::optional<std::stop_callback<std::function<void()>>> on_stop;
};

/// A channel, its stubs, and what every call over it needs.
struct Connection {
  Connection(std::shared_ptr<grpc::Channel> opened, ClientOptions given);
  Connection(const Connection& shared, const Caller& on_behalf_of);

  /// Sets the deadline. Throws Unavailable within seconds if nothing answers at the address.
  void prepare(CallContext& context) const;
  /// Throws the exception that stands for a status other than OK.
  void check(const grpc::Status& status) const;

  /// Throws unless a call that succeeded was answered by a server that knows all that `newer_field` stands for.
  void check_understood(const std::string& newer_field, const grpc::ClientContext& context) const;
  /// The same before a request that would store something.
  void check_will_understand(const google::protobuf::Message& request) const;

  /// Repeats `attempt` with growing pauses while it throws Unavailable. A server that never answered gets little
  /// time, unless `patient`.
  void retry(bool patient, const std::function<void()>& attempt) const;

  template <typename Stub, typename Request, typename Response>
  Response call(const std::shared_ptr<Stub>& stub,
                grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&, Response*),
                const Request& request) const {
    CallContext context;
    prepare(context);
    Response response;
    check(((*stub).*method)(&context, request, &response));
    check_understood(newer_field_in(request), context);
    return response;
  }

  ClientOptions options;
  std::shared_ptr<grpc::Channel> channel;
  std::shared_ptr<v1::TomographyService::Stub> tomography;
  std::shared_ptr<v1::RunService::Stub> runs;
  std::string token;
  std::stop_token stop;
  /// Names the calls over this connection to GetProgress.
  std::string caller;
  mutable std::atomic<bool> answered = false;
};

std::shared_ptr<grpc::Channel> open_channel(const ClientOptions& options);

}  // namespace spintomo::client
