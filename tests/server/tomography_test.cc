#include <grpcpp/create_channel.h>
#include <grpcpp/generic/generic_stub.h>

#include <future>

#include "spintomo/spin/states.h"
#include "support/served.h"

namespace spintomo {
namespace {

const v1::Batch kSpinAlongY = batch_of(oracle::kXyz.directions, {50, 50, 100, 0, 50, 50});

TEST(Server, StreamedAndUnaryReconstructionsGiveTheStateBehindAMap) {
  const Served served;
  v1::ComputeMapRequest request;
  request.set_two_j(7);
  request.mutable_state()->set_name("random:3,2");
  request.mutable_axes()->set_name("fibonacci:30");
  const v1::ComputeMapResponse map = served.client.compute_map(request);
  std::vector<v1::Batch> batches;
  client::ReconstructionStream stream = served.client.start_reconstruction(7);
  for (int k = 0; k < 30; ++k) {
    const auto first = map.values().begin() + 8 * k;
    stream.send(batches.emplace_back(
        batch_of({{map.axes().theta(k), map.axes().phi(k)}}, {first, first + 8}, v1::VALUE_KIND_PROBABILITIES)));
    stream.send({});  // A heartbeat.
  }
  const v1::Reconstruction streamed = stream.finish();
  EXPECT_LT(distance(operator_of(streamed.rho()), random_state(spin_of(7), 3, 2)), 1e-10);
  EXPECT_EQ(distance(operator_of(streamed.rho()), operator_of(served.client.reconstruct(request_of(7, batches)).rho())),
            0);
  EXPECT_EQ(streamed.axis_count(), 30);
}

TEST(Server, MatricesTravelRowByRow) {
  const Served served;
  const v1::Reconstruction result = served.client.reconstruct(request_of(1, {kSpinAlongY}));
  EXPECT_NEAR(result.rho().im(1), -0.5, 1e-14);
  v1::ComputeMapRequest request;
  *request.mutable_state()->mutable_matrix() = result.rho();
  request.set_kind(v1::MAP_KIND_HUSIMI);
  request.mutable_axes()->add_theta(kPi / 2);
  request.mutable_axes()->add_phi(kPi / 2);
  EXPECT_NEAR(served.client.compute_map(request).values(0), 1, 1e-14);
}

TEST(Server, LevelsStandForOneShotEach) {
  const Served served;
  v1::Batch sparse = batch_of(oracle::kXyz.directions, {});
  for (const int level : {0, 1, 1}) sparse.add_levels(level);
  const v1::Batch dense = batch_of(oracle::kXyz.directions, {1, 0, 0, 1, 0, 1});
  EXPECT_EQ(distance(operator_of(served.client.reconstruct(request_of(1, {sparse})).rho()),
                     operator_of(served.client.reconstruct(request_of(1, {dense})).rho())),
            0);
  sparse.set_levels(2, 2);
  EXPECT_THAT(complaint([&] { served.client.reconstruct(request_of(1, {sparse})); }),
              HasSubstr("axis 3: the level is 2"));
}

TEST(Server, NamesTheBatchAxisAndValueAtFaultAndGoesOn) {
  const Served served;
  const auto refusal = [&](const v1::Batch& second) {
    return complaint([&] {
      client::ReconstructionStream stream = served.client.start_reconstruction(1);
      stream.send(kSpinAlongY);
      stream.send(second);
      stream.finish();
    });
  };
  EXPECT_THAT(refusal(batch_of({{0, 0}, {1, 1}}, {1, 2, 3, -4})),
              HasSubstr("batch 2, axis 2: at m = -1/2, the count -4 is negative"));
  EXPECT_THAT(refusal(batch_of({{0, 0}}, {1, 2, 3})), HasSubstr("batch 2: there are 3 values"));
  EXPECT_THAT(refusal(batch_of({{45, 0}}, {1, 2})), HasSubstr("degrees"));
  EXPECT_THAT(refusal(batch_of({{0, NAN}}, {1, 2})), HasSubstr("phi is nan"));
  EXPECT_THAT(refusal(batch_of({{0, 0}}, {0.5, 0.5}, v1::VALUE_KIND_PROBABILITIES)), HasSubstr("one kind"));
  EXPECT_THAT(refusal(batch_of({{0, 0}}, {1, 2}, static_cast<v1::ValueKind>(77))), HasSubstr("77"));
  EXPECT_THAT(complaint([&] { served.client.start_reconstruction(1).finish(); }), HasSubstr("empty"));
  EXPECT_THAT(complaint([&] { served.client.reconstruct({}); }), HasSubstr("spin is missing"));
  EXPECT_LE(complaint([&] { simulated_batch(served.client, 1, std::string(50'000, 'x'), "cone", 1); }).size(), 1024);
  EXPECT_EQ(served.client.reconstruct(request_of(1, {kSpinAlongY})).shot_count(), 300);
}

TEST(Server, CarriesAStateLargerThanTheDefaultMessageLimit) {
  const Served served;
  v1::ReconstructRequest request = request_of(520, {simulated_batch(served.client, 520, "cat", "cone", 10)});
  request.mutable_options()->set_rho_only(true);
  EXPECT_GT(served.client.reconstruct(request).ByteSizeLong(), 4U << 20U);
}

TEST(Server, StatesItsVersionAndLimits) {
  server::ServerOptions options;
  options.limits.max_two_j = 9;
  const Served served(options);
  const v1::GetServerInfoResponse info = served.client.server_info();
  EXPECT_EQ(info.version(), SPINTOMO_VERSION);
  EXPECT_EQ(info.limits(0).name(), "max-two-j");
  EXPECT_EQ(info.limits(0).value(), 9);
  EXPECT_THAT(complaint<LimitExceeded>([&] { simulated_batch(served.client, 10, "cat", "cone", 1); }),
              HasSubstr("--max-two-j"));
}

TEST(Server, AnswersHealthAndReflection) {
  const Served served;
  grpc::GenericStub stub(grpc::CreateChannel(served.server.address(), grpc::InsecureChannelCredentials()));
  const auto call = [&stub](const std::string& method, const std::string& bytes) {
    grpc::ClientContext context;
    const grpc::Slice slice(bytes);
    const grpc::ByteBuffer request(&slice, 1);
    grpc::ByteBuffer response;
    std::promise<grpc::Status> done;
    stub.UnaryCall(&context, method, {}, &request, &response,
                   [&done](const grpc::Status& status) { done.set_value(status); });
    grpc::Slice whole;
    EXPECT_TRUE(done.get_future().get().ok() && response.DumpToSingleSlice(&whole).ok());
    return std::string(whole.begin(), whole.end());
  };
  EXPECT_EQ(call("/grpc.health.v1.Health/Check", ""), "\x08\x01");  // SERVING
  EXPECT_THAT(call("/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo", "\x3a\x01*"),
              HasSubstr("spintomo.v1.TomographyService"));
}

TEST(Server, DoesNotShareItsPort) {
  const Served first;
  server::ServerOptions options;
  options.listen = first.server.address();
  EXPECT_THAT(complaint<Error>([&] { const server::Server second(options); }), HasSubstr("in use"));
}

TEST(Client, SaysPlainlyThatAStoppedServerCannotBeReached) {
  const client::ClientOptions stopped = Served().client_options();
  EXPECT_THAT(complaint<Unavailable>([&] { client::Client(stopped).server_info(); }),
              HasSubstr("cannot reach the server"));
}

}  // namespace
}  // namespace spintomo
