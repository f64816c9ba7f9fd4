#include <grpcpp/grpcpp.h>

#include "fixtures.h"
#include "spintomo/client/client.h"
#include "spintomo/server/server.h"
#include "spintomo/v1/spintomo.grpc.pb.h"

namespace spintomo {
namespace {

// Receives the messages and does nothing else.
class Sink final : public v1::TomographyService::Service {
  grpc::Status ReconstructStream(grpc::ServerContext* /*context*/,
                                 grpc::ServerReader<v1::ReconstructStreamRequest>* reader,
                                 v1::ReconstructStreamResponse* /*response*/) override {
    for (v1::ReconstructStreamRequest message; reader->Read(&message);) {
    }
    return grpc::Status::OK;
  }
  grpc::Status Reconstruct(grpc::ServerContext* /*context*/, const v1::ReconstructRequest* /*request*/,
                           v1::ReconstructResponse* /*response*/) override {
    return grpc::Status::OK;
  }
};

// Our server and the sink on loopback, each with the same kind of client.
struct Rivals {
  Rivals() {
    server::tune_allocator();
    server::ServerOptions options;
    options.listen = "127.0.0.1:0";
    server.emplace(options);
    int port = 0;
    sink_server = grpc::ServerBuilder()
                      .AddListeningPort(options.listen, grpc::InsecureServerCredentials(), &port)
                      .RegisterService(&sink)
                      .BuildAndStart();
    client::ClientOptions connection;
    connection.address = server->address();
    ours.emplace(connection);
    connection.address = std::string("127.0.0.1:").append(std::to_string(port));
    peer.emplace(connection);
  }

  std::optional<server::Server> server;
  Sink sink;
  std::unique_ptr<grpc::Server> sink_server;
  std::optional<client::Client> ours;
  std::optional<client::Client> peer;
};

v1::Batch simulated_by(const client::Client& client, int two_j, const std::string& axes, int seed = 0) {
  v1::SimulateRequest request;
  request.set_two_j(two_j);
  request.mutable_state()->set_name("random:1");
  request.mutable_axes()->set_name(axes);
  request.set_shots(1000);
  request.set_seed(seed);
  return client.simulate(request).batch();
}

// The argument says whether there is the default analysis. One message is one ring.
void stream_spin_50(benchmark::State& state) {
  const Rivals rivals;
  const v1::Batch all = simulated_by(*rivals.ours, 100, "gauss");
  std::vector<v1::Batch> rings(101);
  for (int k = 0; k < all.theta_size(); ++k) {
    v1::Batch& ring = rings[k / 201];
    ring.add_theta(all.theta(k));
    ring.add_phi(all.phi(k));
    ring.add_weights(all.weights(k));
    ring.mutable_values()->Add(all.values().begin() + 101 * k, all.values().begin() + 101 * (k + 1));
  }
  v1::ReconstructOptions options;
  options.set_rho_only(state.range(0) == 0);
  const auto send_to = [&](const client::Client& client) {
    client::ReconstructionStream stream = client.start_reconstruction(100, options);
    for (const v1::Batch& ring : rings) stream.send(ring);
    return stream.finish();
  };
  time_beside(
      state, [&] { state.counters["compute_ms"] = 1e3 * send_to(*rivals.ours).compute_seconds(); },
      [&] { send_to(*rivals.peer); });
}
BENCHMARK(stream_spin_50)->Arg(0)->Arg(1)->UseManualTime()->Iterations(21);

void unary_spin_7_halves(benchmark::State& state) {
  const Rivals rivals;
  v1::ReconstructRequest request;
  request.set_two_j(7);
  request.mutable_options()->set_rho_only(state.range(0) == 0);
  *request.add_batches() = simulated_by(*rivals.ours, 7, "fibonacci:45");
  time_beside(
      state, [&] { state.counters["compute_ms"] = 1e3 * rivals.ours->reconstruct(request).compute_seconds(); },
      [&] { rivals.peer->reconstruct({}); });
}
BENCHMARK(unary_spin_7_halves)->Arg(0)->Arg(1)->UseManualTime()->Iterations(3001);

// Both sides have their messages ready, and keep their results.
void series_spin_7_halves(benchmark::State& state) {
  constexpr int kPoints = 1000;
  const Rivals rivals;
  std::vector<v1::ReconstructRequest> calls(kPoints);
  v1::ReconstructRequest series;
  series.set_two_j(7);
  series.mutable_options()->add_by("wait");
  for (int k = 0; k < kPoints; ++k) {
    calls[k].set_two_j(7);
    *calls[k].add_batches() = simulated_by(*rivals.ours, 7, "fibonacci:45", k + 1);
    v1::LabelColumn& wait = *(*series.add_batches() = calls[k].batches(0)).add_labels();
    wait.set_name("wait");
    wait.add_values(std::to_string(k));
  }
  time_beside(
      state, [&] { rivals.ours->reconstruct_series(series); },
      [&] {
        std::vector<v1::Reconstruction> results;
        results.reserve(kPoints);
        for (const v1::ReconstructRequest& call : calls) results.push_back(rivals.ours->reconstruct(call));
      });
}
BENCHMARK(series_spin_7_halves)->UseManualTime()->Iterations(15);

}  // namespace
}  // namespace spintomo
