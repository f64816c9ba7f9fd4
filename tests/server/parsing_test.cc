#include "wire/parsing.h"

#include <random>

#include "spintomo/v1/spintomo.pb.h"
#include "support/oracle.h"

namespace spintomo::server {
namespace {

// The network cuts a message wherever it likes, and the answer must not depend on that.

constexpr std::string_view kRefused = "refused";

// What the server understood, written out again.
std::string parsed_in_slices(const std::string& wire, std::size_t first, std::size_t others) {
  std::vector<grpc::Slice> slices{grpc::Slice(wire.substr(0, first))};
  for (std::size_t start = first; start < wire.size(); start += others) slices.emplace_back(wire.substr(start, others));
  grpc::ByteBuffer bytes(slices.data(), slices.size());
  v1::ReconstructRequest request;
  try {
    parse_request(bytes, {}, request);
  } catch (const InvalidInput&) {
    return std::string(kRefused);
  }
  return request.SerializeAsString();
}

void expect_for_every_cut(const std::string& wire, std::string_view expected) {
  for (std::size_t first = 1; first <= wire.size(); ++first)
    for (const std::size_t others : {1, 7, 16, 17, 1000})
      ASSERT_EQ(parsed_in_slices(wire, first, others), expected) << "slices of " << first << " and " << others;
}

std::string sound_wire() {
  v1::ReconstructRequest request;
  request.set_two_j(7);
  v1::Batch& batch = *request.add_batches();
  batch.add_theta(0.3);
  batch.add_phi(0.7);
  for (int count = 0; count < 8; ++count) batch.add_values(count);
  return request.SerializeAsString();
}

TEST(Parsing, ASoundMessageIsReadWhereverItWasCut) { expect_for_every_cut(sound_wire(), sound_wire()); }

TEST(Parsing, AMessageThatStopsEarlyIsRefusedWhereverItWasCut) {
  const std::string zeros(40, '\0');
  expect_for_every_cut(zeros, kRefused);
  expect_for_every_cut(sound_wire() + zeros, kRefused);
  expect_for_every_cut(sound_wire() + "\x0c" + sound_wire(), kRefused);  // The end of a group that never began.
  expect_for_every_cut(sound_wire().substr(0, 50), kRefused);
}

TEST(Parsing, AGarbledMessageGetsOneAnswerWhereverItWasCut) {
  std::mt19937 random(28);
  for (int trial = 0; trial < 100; ++trial) {
    std::string wire = sound_wire();
    wire[random() % 30] = static_cast<char>(random() % 32);
    expect_for_every_cut(wire, parsed_in_slices(wire, wire.size(), 1));
  }
}

}  // namespace
}  // namespace spintomo::server
