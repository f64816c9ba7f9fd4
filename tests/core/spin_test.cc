#include "spintomo/spin/rotations.h"
#include "spintomo/spin/states.h"
#include "support/oracle.h"

namespace spintomo {
namespace {

TEST(Spin, ReadsFractionsAndDecimals) {
  EXPECT_EQ(Spin::parse("7/2").two_j(), 7);
  EXPECT_EQ(Spin::parse("3.5").name(), "7/2");
  EXPECT_EQ(Spin::parse("+8").two_j(), 16);
  EXPECT_EQ(parse_half_integer("-1/2", "m"), -0.5);
  for (const char* bad : {"", "0", "-1", "1/3", "1.25", "nan", "1/0", "two"})
    EXPECT_THROW(Spin::parse(bad), InvalidInput) << bad;
  EXPECT_THAT(complaint<LimitExceeded>([] { Spin::parse("1000000"); }), HasSubstr("limit"));
}

TEST(SpinMatrices, ObeyTheAlgebraOfAngularMomentum) {
  for (const int two_j : {1, 2, 7, 40}) {
    const Spin spin = spin_of(two_j);
    const Operator x = spin_x(spin);
    const Operator y = spin_y(spin);
    const Operator z = spin_z(spin);
    EXPECT_LT(distance(times(x, y) - times(y, x), kI * z), 1e-12);
    EXPECT_LT(distance(times(x, x) + times(y, y) + times(z, z), spin.casimir() * oracle::identity(spin)), 1e-12);
    EXPECT_LT(distance(spin_along(spin, {0.7, 2.1}), oracle::along(spin, {0.7, 2.1})), 1e-13);
  }
}

TEST(Rotations, EqualMatrixExponentials) {
  for (const int two_j : {1, 2, 3, 8, 45}) {
    const Spin spin = spin_of(two_j);
    for (const Direction axis : {Direction{0.7, 2.1}, Direction{-4, -1}, Direction{kPi, 0.3}}) {
      EXPECT_LT(distance(frame(spin, axis), oracle::frame(spin, axis)), 1e-12);
      EXPECT_LT(distance(rotation(spin, axis, 1.3), oracle::exponential(-1.3 * kI * oracle::along(spin, axis))), 1e-12);
    }
  }
}

TEST(Rotations, CarryTheTopLevelToTheCoherentStateUpToTheLargestSpin) {
  for (const int two_j : {1, 6, 1999, 2000}) {
    const Spin spin = spin_of(two_j);
    const Direction axis = two_j == 6 ? Direction{-4, 1} : Direction{2.2, 0.4};
    const Operator kets = frame(spin, axis);
    EXPECT_LT(distance(kets.col(0), coherent_ket(spin, axis)), 1e-12);
    const Index level = two_j / 3;
    EXPECT_LT(distance(times(oracle::along(spin, axis), kets.col(level)), spin.m(level) * kets.col(level)), 1e-10);
    EXPECT_NEAR(kets.col(level).norm(), 1, 1e-12);
  }
}

TEST(States, HaveTheirStatedForms) {
  const Spin spin = spin_of(3);
  EXPECT_EQ(named_state(spin, "dicke:-1/2")(2, 2), 1.0);
  EXPECT_LT(std::abs(named_state(spin, "cat:0.4")(3, 0) - std::polar(0.5, 0.4)), 1e-15);
  EXPECT_LT(distance(named_state(spin, "coherent:0.7,2.1"), oracle::spectral(spin, Vector::Unit(4, 0), {0.7, 2.1})),
            1e-14);
  const Operator twist = oracle::exponential(-0.3 * kI * times(spin_z(spin), spin_z(spin)));
  EXPECT_LT(distance(named_state(spin, "twisted:0.3"), pure_state(times(twist, coherent_ket(spin, {kPi / 2, 0})))),
            1e-14);
  EXPECT_EQ(named_state(spin, "MIXED")(1, 1), 0.25);
  EXPECT_NEAR(named_state(spin, "random:5").squaredNorm(), 1, 1e-14);
  EXPECT_LT(named_state(spin, "random:5,4").squaredNorm(), 0.9);
  EXPECT_EQ(distance(named_state(spin, "random:5,2"), random_state(spin, 5, 2)), 0);
  for (const char* bad :
       {"dicke:1", "dicke", "coherent:1", "coherent:90,0", "cat:x", "random:1,5", "random:-1", "fock"}) {
    EXPECT_THROW(named_state(spin, bad), InvalidInput) << bad;
  }
}

TEST(States, TheAnglesOfANameMayBeMultiplesOfPi) {
  const Spin spin = spin_of(3);
  for (const auto& [words, angle] :
       {std::pair("pi", kPi), {"-pi/2", -kPi / 2}, {"3pi/4", 0.75 * kPi}, {"0.1*pi", 0.1 * kPi}})
    EXPECT_LT(std::abs(named_state(spin, std::string("cat:") + words)(3, 0) - std::polar(0.5, angle)), 1e-15) << words;
  for (const char* name : {"cat:pi/0", "cat:pi/", "cat:pi2", "cat:xpi", "cat:*pi", "cat:1e308pi"})
    EXPECT_THROW(named_state(spin, name), InvalidInput) << name;
}

TEST(States, AMatrixThatIsNoStateIsRefusedWithTheReason) {
  Operator matrix = mixed_state(spin_of(1));
  EXPECT_THAT(complaint([&] { checked_state(2 * matrix); }), HasSubstr("trace is 2"));
  matrix(0, 1) = 0.3;
  EXPECT_THAT(complaint([&] { checked_state(matrix); }), HasSubstr("not Hermitian"));
  matrix(0, 1) = NAN;
  EXPECT_THAT(complaint([&] { checked_state(matrix); }), HasSubstr("not finite"));
}

TEST(States, TheNearestStateShiftsEigenvaluesAndDoesNotRescaleThem) {
  const auto state = [](double a, double b, double c) {
    return oracle::spectral(spin_of(2), Eigen::Vector3d(a, b, c), {0.7, 2.1});
  };
  EXPECT_LT(distance(nearest_state(state(0.7, 0.4, -0.1)), state(0.65, 0.35, 0)), 1e-14);
  EXPECT_LT(distance(nearest_state(state(1.3, 0.1, -0.4)), state(1, 0, 0)), 1e-14);
}

}  // namespace
}  // namespace spintomo
