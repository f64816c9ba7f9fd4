#include "analysis/option_table.h"
#include "spintomo/analysis/state_functions.h"
#include "spintomo/spin/states.h"
#include "support/sampling.h"

namespace spintomo::detail {
namespace {

using Change = std::function<void(ReconstructOptions&)>;

std::string refusal_of(const Change& change, Method method = Method::kLinear) {
  ReconstructOptions options;
  options.method = method;
  change(options);
  return complaint([&] { options.check(spin_of(2)); });
}

TEST(Options, EachNumberIsHeldToItsRange) {
  for (const auto& [name, taken, refused] : {std::tuple("tolerance", 1e-300, 0.0),
                                             {"tolerance", 1e300, INFINITY},
                                             {"max_iterations", 1, 0},
                                             {"max_rank", 1, 0},
                                             {"detection_noise", 0, -1e-9},
                                             {"detection_noise", 1e7, 1.1e7},
                                             {"area_error", -0.99, -1},
                                             {"area_error", 0.99, NAN},
                                             {"detuning", 10, 10.1}}) {
    const auto refusal_for = [&own = name](double value) {
      return refusal_of([&](ReconstructOptions& options) {
        const OptionTable table = option_table(options);
        std::ranges::find(table, own, &Option::name)->set(value);
      });
    };
    EXPECT_EQ(refusal_for(taken), "") << name;
    EXPECT_THAT(refusal_for(refused), HasSubstr(std::string("`") + name + "` is "));
  }
  const Option& rank = *std::ranges::find(reconstruct_option_table(), "max_rank", &Option::name);
  EXPECT_THAT(complaint([&] { rank.check(2.5); }), HasSubstr("whole number"));
  EXPECT_THAT(complaint([&] { rank.check(3e9); }), HasSubstr("whole number"));
  EXPECT_THAT(complaint([] { PulseErrors{1, 0}.check(); }), HasSubstr("between -1 and 1"));
  EXPECT_THAT(complaint([] { PulseErrors{0, 11}.check(); }), HasSubstr("from -10 to 10"));
}

TEST(Options, RhoAloneGoesWithNoAnalysis) {
  const Operator state = mixed_state(spin_of(2));
  for (const Change& analysis :
       std::vector<Change>{[&](auto& o) { o.target = state; }, [](auto& o) { o.all_quantities = true; },
                           [](auto& o) { o.multipoles = true; }, [](auto& o) { o.elements = true; },
                           [](auto& o) { o.residuals = true; }, [](auto& o) { o.scan = true; },
                           [&](auto& o) { o.observables = {state}; }, [](auto& o) { o.quantities = {"jz"}; }}) {
    EXPECT_EQ(refusal_of(analysis), "");
    const Change with_rho_alone = [&](ReconstructOptions& options) {
      analysis(options);
      options.rho_only = true;
    };
    EXPECT_THAT(refusal_of(with_rho_alone), HasSubstr("rho alone"));
  }
}

TEST(Options, AContrastIsForMomentsAndWithinItsRange) {
  const auto with = [](Contrast contrast) -> Change { return [contrast](auto& o) { o.contrast = contrast; }; };
  EXPECT_EQ(refusal_of(with({1, 0}), Method::kMoments), "");
  EXPECT_THAT(refusal_of(with({1, 0})), HasSubstr("drop `contrast`"));
  for (const Contrast wrong : {Contrast{0, 0}, {1.1, 0}, {0.5, -0.1}, {0.5, 1}})
    EXPECT_THAT(refusal_of(with(wrong), Method::kMoments), HasSubstr("`contrast` is"));
}

TEST(Options, MatricesMustSuitTheSpin) {
  const auto with = [](const Operator& matrix) -> Change { return [matrix](auto& o) { o.observables = {matrix}; }; };
  EXPECT_THAT(refusal_of(with(Operator::Zero(3, 2))), HasSubstr("observable 1 is 3 by 2"));
  EXPECT_THAT(refusal_of(with(Operator::Zero(2, 3))), HasSubstr("observable 1 is 2 by 3"));
  EXPECT_THAT(refusal_of(with(Operator::Constant(3, 3, NAN))), HasSubstr("not finite"));
  Operator nearly = 100 * oracle::identity(spin_of(2));
  nearly(0, 1) = 0.005;
  EXPECT_EQ(refusal_of(with(nearly)), "");
  nearly(0, 1) = 0.05;
  EXPECT_THAT(refusal_of(with(nearly)), HasSubstr("not Hermitian"));
  EXPECT_THAT(refusal_of([](auto& o) { o.target = mixed_state(spin_of(1)); }), HasSubstr("wrong size"));
  EXPECT_THAT(refusal_of([](auto& o) { o.readout = Readout(spin_of(1), Matrix::Identity(2, 2)); }),
              HasSubstr("wrong size"));
  EXPECT_EQ(refusal_of([](auto& o) { o.max_rank = 2; }, Method::kMaximumLikelihood), "");
  EXPECT_THAT(refusal_of([](auto& o) { o.max_rank = 1; }, Method::kMaximumLikelihood), HasSubstr("mle cannot"));
  for (const auto& [rows, columns] : {std::pair(2, 3), {3, 2}, {2, 2}}) {
    const Operator other = Operator::Zero(rows, columns);
    EXPECT_THAT(complaint([&] { trace_distance(nearly, other); }), HasSubstr("of one size"));
    EXPECT_THAT(complaint([&] { fidelity(other, nearly); }), HasSubstr("of one size"));
  }
}

TEST(Options, AQuantityMustBeOneThatTheyCanGive) {
  const auto refusal_for = [](const ReconstructOptions& options, const char* name, bool with_error_bar = false) {
    return complaint([&] { options.check_quantity(name, with_error_bar); });
  };
  ReconstructOptions options;
  EXPECT_EQ(refusal_for(options, "fisher_theta"), "");
  EXPECT_THAT(refusal_for(options, "fisher_theta", true), HasSubstr("with an error bar"));
  EXPECT_THAT(refusal_for(options, "symmetric_weight"), HasSubstr("no quantity"));
  EXPECT_EQ(refusal_for(options, "fidelity"), "the fidelity needs a target");
  EXPECT_EQ(refusal_for(options, "trace_distance"), "the trace_distance needs a target");
  options.calibrate_area = true;
  EXPECT_EQ(refusal_for(options, "area_error"), "");
  EXPECT_THAT(refusal_for(options, "detuning"), HasSubstr("only with `calibrate`"));
  options.method = Method::kMoments;
  options.particles = true;
  EXPECT_THAT(refusal_for(options, "purity"), HasSubstr("no quantity"));
}

TEST(Options, ASignalTakesNoneThatNeedsOutcomes) {
  for (const auto& [change, cause] : std::vector<std::pair<Change, std::string>>{
           {[](auto& o) { o.method = Method::kMoments; }, "outcomes along each axis"},
           {[](auto& o) { o.detection_noise = 1; }, "drop `detection_noise`"},
           {[](auto& o) { o.response = Response::projection(Spin::from_two_j(2)); }, "a response of their own"}}) {
    ReconstructOptions options{.method = Method::kMaximumLikelihood};
    EXPECT_NO_THROW(check_options_for_map(options));
    change(options);
    EXPECT_THAT(complaint([&] { check_options_for_map(options); }), HasSubstr(cause));
  }
}

TEST(Options, WTakesNoDetectorAndNoParticles) {
  for (const Change& change :
       std::vector<Change>{[](auto& o) { o.particles = true; }, [](auto& o) { o.flips.up = 0.1; }}) {
    ReconstructOptions options;
    change(options);
    EXPECT_NO_THROW(options.check(SignalKind::kHusimi));
    EXPECT_THAT(complaint([&] { options.check(SignalKind::kWigner); }), HasSubstr("no detector reads it"));
  }
}

}  // namespace
}  // namespace spintomo::detail
