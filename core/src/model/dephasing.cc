#include "model/dephasing.h"

#include "model/blocks.h"
#include "spintomo/spin/spin.h"
#include "spintomo/work_scope.h"

namespace spintomo::detail {
namespace {

// σz ρ σz on one particle that is picked at random. It keeps m and m′, and changes j by at most 1 (Chase and Geremia,
// arXiv:0805.2911).
Blocks phase_flipped(const Blocks& state) {
  const auto particles = static_cast<double>(state[0].rows() - 1);
  Blocks next = mixture(0, state, 0, state);
  for (std::size_t b = 0; b < state.size(); ++b) {
    const Index d = state[b].rows();
    const double j = static_cast<double>(d - 1) / 2;
    const Eigen::ArrayXd m = Eigen::ArrayXd::LinSpaced(d, j, -j);
    const auto sandwiched = [&](const Vector& factors, double rate) {
      return Operator(4 * rate / particles * (factors.asDiagonal() * state[b] * factors.asDiagonal()));
    };
    if (d > 1) next[b] += sandwiched(m, (particles / 2 + 1) / (2 * j * (j + 1)));
    if (d > 2) {
      next[b + 1] += sandwiched((j * j - m.square()).max(0).sqrt(), (particles / 2 + j + 1) / (2 * j * (2 * j + 1)))
                         .block(1, 1, d - 2, d - 2);
    }
    if (b > 0) {
      next[b - 1].block(1, 1, d, d) +=
          sandwiched(((j + 1) * (j + 1) - m.square()).sqrt(), (particles / 2 - j) / (2 * (j + 1) * (2 * j + 1)));
    }
  }
  return next;
}

}  // namespace

// If each particle is flipped t times on average, its coherence is e^(−2t), and the number of all flips is Poisson's.
Blocks dephased(const Operator& state, double share) {
  Blocks flipped = {state};
  for (Index d = state.rows() - 2; d > 0; d -= 2) flipped.emplace_back(Operator::Zero(d, d));
  const double mean = -std::log(std::max(1 - share, 1e-12)) / 2 * static_cast<double>(state.rows() - 1);
  Blocks sum = mixture(0, flipped, 0, flipped);
  double log_chance = -mean;
  for (int flips = 1; flips <= mean + 1 || log_chance > -40; ++flips) {
    WorkScope::check();
    sum = mixture(1, sum, std::exp(log_chance), flipped);
    flipped = phase_flipped(flipped);
    log_chance += std::log(mean / flips);
  }
  return sum;
}

}  // namespace spintomo::detail
