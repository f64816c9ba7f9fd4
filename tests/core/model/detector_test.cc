#include "model/detector.h"

#include "support/sampling.h"

namespace spintomo::detail {
namespace {

TEST(Detector, FlipsAreThoseOfEveryParticleByItself) {
  Detector detector(spin_of(4));
  detector.add(Flips{0.1, 0.25});
  Matrix expected = Matrix::Zero(5, 5);
  for (unsigned downs = 0; downs < 5; ++downs) {
    for (unsigned read = 0; read < 16; ++read) {
      double chance = 1;
      for (unsigned k = 0; k < 4; ++k) {
        const double of_down = k < downs ? 0.75 : 0.1;
        chance *= ((read >> k) & 1U) != 0 ? of_down : 1 - of_down;
      }
      expected(std::popcount(read), downs) += chance;
    }
  }
  EXPECT_LT(real_distance(detector.matrix(), expected), 1e-15);
}

TEST(Detector, NoiseHasTheNormalTablesChancesAndTheLastOutcomesTakeTheTails) {
  Detector detector(spin_of(1));
  detector.add_noise(0.5, 1);
  EXPECT_LT(real_distance(detector.matrix().col(0), Vector{{0.158655, 0.682689, 0.157305, 0.001350}}), 1e-6);
  EXPECT_LT(real_distance(detector.matrix().col(1), detector.matrix().col(0).reverse()), 1e-15);
}

TEST(Detector, WithoutAnInverseItUnfoldsTheRanksWhoseNoiseStaysBelowOne) {
  const Spin spin = spin_of(10);
  Detector detector(spin);
  detector.add_noise(1.5, 11);
  const Detector::Unfolding all = detector.unfolding(10, 1e-13);
  const Matrix left_over =
      product(all.to_moments, detector.matrix()) - oracle::chebyshev_table(spin).topRows(all.bias.size());
  EXPECT_LT(real_distance(all.bias, left_over.cwiseAbs().rowwise().maxCoeff()), 1e-9);
  EXPECT_LT(all.bias.head(6).maxCoeff(), 1e-6);
  // With the noise of a perfect detector's mean moment, each of rank 4's nine multipoles has this much of it.
  const double gain = 11 * 9 * all.to_moments.row(4).cwiseAbs2().dot(detector.matrix().rowwise().mean());
  EXPECT_EQ(detector.unfolding(10, 0.95 / gain).to_moments.rows(), 5);
  EXPECT_EQ(detector.unfolding(10, 1.05 / gain).to_moments.rows(), 4);
}

TEST(Detector, WhatItCannotSeeIsMendedByTikhonovsRuleAndStatedAsABias) {
  // It cannot tell the two lowest levels apart.
  Matrix matrix = Matrix::Identity(40, 40);
  matrix.bottomRightCorner(2, 2).setConstant(0.5);
  Detector detector(spin_of(39));
  detector.add(Readout(spin_of(39), matrix));
  const Detector::Unfolding found = detector.unfolding(39, 1e-12);
  const Matrix table = oracle::chebyshev_table(spin_of(39));
  const Vector least = (table.col(38) - table.col(39)).cwiseAbs() / 2;
  const Index ranks = found.bias.size();
  EXPECT_LT(real_distance(found.bias, least.head(ranks)), 1e-5);
  EXPECT_LT(std::sqrt(2) * least[ranks - 1], 0.1);
  EXPECT_GT(std::sqrt(2) * least[ranks], 0.1);
}

TEST(Readout, CountsBecomeSharesAndAFaultIsNamedByItsPlace) {
  const Readout counts(spin_of(1), Matrix{{90, 10}, {10, 190}});
  EXPECT_LT(real_distance(counts.matrix(), Matrix{{0.9, 0.05}, {0.1, 0.95}}), 1e-15);
  const auto refusal = [](const Matrix& matrix) { return complaint([&] { Readout(spin_of(2), matrix); }); };
  EXPECT_THAT(refusal(Matrix{{1, 0, 0}, {0, 1, -0.5}, {0, 0, 1}}), HasSubstr("row 2, column 3 "));
  EXPECT_THAT(refusal(Matrix{{1, 0, 0}, {0, 0.5, 0}, {0, 0, 1}}),
              HasSubstr("column 2 of the readout matrix sums to 0.5"));
  EXPECT_THAT(refusal(Matrix{{90, 10, 0}, {0, 100, 0}, {0, 0, 100}}), HasSubstr("transposed"));
  EXPECT_THAT(refusal(Matrix{{0.995, 0.005, 0}, {0, 1, 0}, {0, 0, 1}}), HasSubstr("transposed"));
  EXPECT_EQ(refusal(Matrix{{0.9, 0.053, 0.05}, {0.05, 0.9, 0.05}, {0.05, 0.05, 0.9}}), "");
  EXPECT_EQ(refusal((1 + 1e-7) * Matrix::Identity(3, 3)), "");
  const Readout rounded(spin_of(1), Matrix{{0.67, 0.1}, {0.34, 0.9}});
  EXPECT_THAT(rounded.matrix()(0, 0), close_to(0.67 / 1.01));
}

}  // namespace
}  // namespace spintomo::detail
