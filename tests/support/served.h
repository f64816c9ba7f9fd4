#pragma once

#include "spintomo/client/client.h"
#include "spintomo/server/server.h"
#include "support/oracle.h"
#include "support/scratch.h"

namespace spintomo {

/// A server on a free loopback port, and a client of it.
struct Served {
  explicit Served(server::ServerOptions options = {})
      : server(on_loopback(std::move(options))), client(client_options()) {}

  static server::ServerOptions on_loopback(server::ServerOptions options) {
    if (options.listen.empty()) options.listen = "127.0.0.1:0";
    return options;
  }
  client::ClientOptions client_options() const {
    client::ClientOptions options;
    options.address = server.address();
    return options;
  }

  server::Server server;
  client::Client client;
};

inline v1::Batch batch_of(const std::vector<Direction>& axes, const std::vector<double>& values,
                          v1::ValueKind kind = v1::VALUE_KIND_COUNTS) {
  v1::Batch batch;
  batch.set_kind(kind);
  for (const Direction axis : axes) {
    batch.add_theta(axis.theta);
    batch.add_phi(axis.phi);
  }
  batch.mutable_values()->Add(values.begin(), values.end());
  return batch;
}

inline v1::Batch labelled(v1::Batch batch, const std::string& name, const std::vector<std::string>& values) {
  v1::LabelColumn& column = *batch.add_labels();
  column.set_name(name);
  column.mutable_values()->Add(values.begin(), values.end());
  return batch;
}

inline v1::ReconstructRequest request_of(int two_j, const std::vector<v1::Batch>& batches) {
  v1::ReconstructRequest request;
  request.set_two_j(two_j);
  for (const v1::Batch& batch : batches) *request.add_batches() = batch;
  return request;
}

inline v1::Batch simulated_batch(const client::Client& client, int two_j, const std::string& state,
                                 const std::string& axes, int shots, int seed = 1) {
  v1::SimulateRequest request;
  request.set_two_j(two_j);
  request.mutable_state()->set_name(state);
  request.mutable_axes()->set_name(axes);
  request.set_shots(shots);
  request.set_seed(seed);
  return client.simulate(request).batch();
}

inline Operator operator_of(const v1::ComplexMatrix& matrix) {
  const int d = matrix.dimension();
  return Operator::NullaryExpr(d, d, [&](Index row, Index column) {
    const auto k = static_cast<int>(row * d + column);
    return Complex(matrix.re(k), matrix.im(k));
  });
}

}  // namespace spintomo
