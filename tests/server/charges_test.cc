#include "admission/costs.h"
#include "operations/operations.h"
#include "operations/stream_intake.h"
#include "support/oracle.h"
#include "support/served.h"

namespace spintomo::server {
namespace {

// What a request is charged against each limit. Too little lets the server run out of memory, and too much refuses
// honest work.

constexpr std::int64_t kNumber = sizeof(double);

// A refusal says how much was asked for.
template <typename Response, typename Request>
double charge_of(const Request& request, std::int64_t Limits::*limit, std::int64_t allowed = 1) {
  Limits limits;
  limits.*limit = allowed;
  Resources resources(limits);
  Response response;
  const std::string refusal = complaint<LimitExceeded>([&] { answer(request, resources, response); });
  return std::stod(refusal.substr(refusal.find(" is ") + 4));
}

std::int64_t held_after(const std::vector<v1::ReconstructStreamRequest>& messages) {
  Resources resources({});
  StreamIntake intake(resources);
  for (const v1::ReconstructStreamRequest& message : messages) intake.add(message);
  return resources.buffers.used();
}

v1::ReconstructStreamRequest message_of(int two_j, v1::Batch batch = {}) {
  v1::ReconstructStreamRequest message;
  message.set_two_j(two_j);
  *message.mutable_batch() = std::move(batch);
  return message;
}

v1::Batch ones_on(int axes, int values_each, v1::ValueKind kind = v1::VALUE_KIND_COUNTS) {
  return batch_of(oracle::random_axes(axes, 1), std::vector(static_cast<std::size_t>(axes) * values_each, 1.0), kind);
}

TEST(Charges, AnAxisHoldsItsValuesAndThreeNumbersMore) {
  EXPECT_EQ(held_after({message_of(4, ones_on(7, 5)), message_of(4, ones_on(3, 5))}), 10 * (5 + 3) * kNumber);
  EXPECT_EQ(held_after({message_of(4, ones_on(7, 1, v1::VALUE_KIND_WIGNER))}), 7 * (1 + 3) * kNumber);
}

TEST(Charges, APooledDirectionHoldsTwoListsOfCountsHoweverOftenItComes) {
  const Limits limits;
  Budget budget(limits, &Limits::max_buffer_bytes, "");
  Budget::Lease memory(budget);
  Intake intake({4, spin_of(4)}, limits, true);
  for (int round = 0; round < 3; ++round) intake.add(ones_on(7, 5), memory);
  EXPECT_EQ(intake.bytes(), 7 * (2 * (5 + 3) * kNumber + 200));
}

TEST(Charges, OptionsHoldFourCopiesOfThemselvesAndTheMatricesThatTheyStandFor) {
  v1::ReconstructStreamRequest message = message_of(9);
  const auto copies = [&] { return 4 * static_cast<std::int64_t>(message.options().ByteSizeLong()); };
  message.mutable_options()->mutable_target()->set_name("cat");
  EXPECT_EQ(held_after({message}), copies() + 2 * 100 * kNumber);
  for (int k = 0; k < 100; ++k) message.mutable_options()->add_readout(k % 11 == 0 ? 1 : 0);
  EXPECT_EQ(held_after({message}), copies() + 4 * 100 * kNumber);
}

TEST(Charges, ASimulationCountsEachValueAndAngleOfItsAnswer) {
  v1::SimulateRequest request;
  request.set_two_j(4);
  request.mutable_state()->set_name("cat");
  request.mutable_axes()->set_name("fibonacci:10");
  request.set_shots(1000);
  EXPECT_EQ(charge_of<v1::SimulateResponse>(request, &Limits::max_map_points), 10 * (5 + 2));
  const double of_counts = charge_of<v1::SimulateResponse>(request, &Limits::max_memory_bytes);
  request.mutable_apparatus()->set_detection_noise(1);
  EXPECT_EQ(charge_of<v1::SimulateResponse>(request, &Limits::max_map_points, 70), 10 * 1000 * (1 + 2));
  EXPECT_EQ(charge_of<v1::SimulateResponse>(request, &Limits::max_memory_bytes), of_counts + 10 * 1000 * 8 * kNumber);
}

TEST(Charges, TransitionsCountAMatrixAndAProductForEachCase) {
  v1::ComputeTransitionsRequest request;
  request.set_two_j(999);
  request.mutable_betas()->Resize(7, 1);
  const Cost shared = matrix_cost(spin_of(999));
  using Response = v1::ComputeTransitionsResponse;
  EXPECT_EQ(charge_of<Response>(request, &Limits::max_map_points), 7e6);
  EXPECT_EQ(charge_of<Response>(request, &Limits::max_work), shared.operations / 1e9 + 7 * 2);
  EXPECT_EQ(charge_of<Response>(request, &Limits::max_memory_bytes), shared.bytes + 7e6 * 3 * kNumber);
}

TEST(Charges, ADesignCountsTheEarlierAxesToo) {
  v1::GenerateAxesRequest request;
  request.set_two_j(4);
  request.mutable_axes()->set_name("fibonacci:3000");
  request.mutable_after()->set_name("fibonacci:2000");
  const auto bytes = [&] { return charge_of<v1::GenerateAxesResponse>(request, &Limits::max_memory_bytes); };
  const Spin spin = spin_of(4);
  const Cost of_earlier = design_cost(spin, false, request.after(), 0, false);
  EXPECT_NEAR(bytes(), design_cost(spin, false, request.axes(), 2000, true).bytes + of_earlier.bytes, 1);
  request.mutable_state()->set_name("cat");
  EXPECT_NEAR(bytes(), plan_cost(spin, false, 5000).bytes, 1);
}

}  // namespace
}  // namespace spintomo::server
