#include "spintomo/estimate/axis_design.h"
#include "spintomo/maps/maps.h"
#include "spintomo/model/simulate.h"
#include "support/oracle.h"
#include "support/served.h"

namespace spintomo {
namespace {

// A refusal counts its place from one, as a person does.

const std::vector<Direction> kThirdIsBad = {{0, 0}, {1, 0}, {NAN, 0}};

TEST(Places, TheCoreNamesTheAxis) {
  EXPECT_THAT(complaint([] { husimi(Operator::Identity(2, 2) / 2, kThirdIsBad); }), HasSubstr("axis 3:"));
  EXPECT_THAT(complaint([] { forecast(spin_of(1), oracle::kXyz, {5, 5, -5}); }), HasSubstr("axis 3 has -5"));
  EXPECT_THAT(complaint([] { simulate_counts(Matrix{{1, 0, 1}, {0, 1, 1}}, 10, 1); }), HasSubstr("axis 3:"));
}

TEST(Places, TheServerNamesTheAxisOfAMap) {
  const Served served;
  v1::ComputeMapRequest request;
  request.set_two_j(1);
  request.mutable_state()->set_name("cat");
  for (const Direction axis : kThirdIsBad) {
    request.mutable_axes()->add_theta(axis.theta);
    request.mutable_axes()->add_phi(axis.phi);
  }
  EXPECT_THAT(complaint([&] { served.client.compute_map(request); }), HasSubstr("axis 3:"));
}

TEST(Places, TheServerNamesAMalformedObservable) {
  const Served served;
  v1::ReconstructRequest request = request_of(1, {batch_of({{0, 0}}, {5, 5})});
  request.mutable_options()->add_observables()->mutable_re()->Resize(4, 1);
  request.mutable_options()->add_observables()->mutable_re()->Resize(3, 1);
  EXPECT_THAT(complaint([&] { served.client.reconstruct(request); }), HasSubstr("observable 2:"));
}

}  // namespace
}  // namespace spintomo
