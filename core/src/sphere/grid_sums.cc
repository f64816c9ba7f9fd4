#include "sphere/grid_sums.h"

#include <numbers>
#include <utility>

#include "sphere/order_table.h"
#include "sphere/real_harmonics.h"
#include "support/huge_pages.h"
#include "support/parallel.h"

namespace spintomo::detail {
namespace {

using std::numbers::pi;

// What is left of `number` without its prime factors up to `largest`.
Index rough_part(Index number, Index largest) {
  for (Index factor = 2; factor <= largest; ++factor) {
    while (number % factor == 0) number /= factor;
  }
  return number;
}

// The tables of kernels::Fourier.
class FourierTables {
 public:
  explicit FourierTables(Index length) : length_(length) {
    constexpr Index kLargestRadix = 80;
    Index padded = rough_part(length, kLargestRadix) == 1 ? length : 2 * length - 1;
    while (padded > length && rough_part(padded, 5) > 1) ++padded;
    roots_.resize(padded);
    for (Index k = 0; 2 * k <= padded; ++k) {
      const Complex root = std::polar(1.0, 2 * pi * static_cast<double>(k) / static_cast<double>(padded));
      roots_[(padded - k) % padded] = std::conj(root);
      roots_[k] = root;
    }
    if (padded == length) return;
    chirp_.resize(length);
    filter_.setZero(padded);
    for (Index k = 0; k < length; ++k) {
      chirp_[k] = std::polar(1.0, pi * static_cast<double>(k * k % (2 * length)) / static_cast<double>(length));
      filter_[k] = filter_[(padded - k) % padded] = std::conj(chirp_[k]) / static_cast<double>(padded);
    }
    kernels::transform({padded, padded, parts(roots_), nullptr, nullptr}, reinterpret_cast<double*>(filter_.data()));
  }

  kernels::Fourier view() const { return {length_, roots_.size(), parts(roots_), parts(chirp_), parts(filter_)}; }

 private:
  static const double* parts(const Eigen::VectorXcd& values) { return reinterpret_cast<const double*>(values.data()); }

  Index length_;
  Eigen::VectorXcd roots_;
  Eigen::VectorXcd chirp_;
  Eigen::VectorXcd filter_;
};

// Ishioka's recurrence (J. Meteor. Soc. Japan 96, 241) takes two ranks in a step. With x = cos θ and the ranks counted
// from the order, O_i = Q_2i+1 / x gives Q_2i = (O_i + O_i−1) / α_2i, and so
//     O_i+1 = (α_2i+2 α_2i+1 x² − 1 − γ) O_i − γ O_i−1,   γ = α_2i+2 / α_2i.
// Dividing O_i by a scale with s_i+1 = γ s_i−1 takes the last factor away.
void write_steps(const double* alpha, const double* terms, Index ranks, kernels::RingStep* steps) {
  double earlier_scale = 0;
  double scale = alpha[0];
  double inverse = 1 / alpha[0];
  for (Index k = 0; k < ranks; k += 2) {
    kernels::RingStep& step = steps[k / 2] = {};
    const double next_inverse = k + 2 < ranks ? 1 / alpha[k + 2] : 0;
    for (int part = 0; part < 2; ++part) {
      step.even[part] =
          scale * (terms[2 * k + part] * inverse + (k + 2 < ranks ? terms[2 * k + 4 + part] * next_inverse : 0));
      if (k + 1 < ranks) step.odd[part] = scale * terms[2 * k + 2 + part];
    }
    if (k + 2 >= ranks) break;
    const double gamma = alpha[k + 2] * inverse;
    const double next_scale = k == 0 ? scale : gamma * earlier_scale;
    const double ratio = scale / next_scale;
    step.slope = ratio * alpha[k + 2] * alpha[k + 1];
    step.offset = -ratio * (1 + gamma);
    earlier_scale = std::exchange(scale, next_scale);
    inverse = next_inverse;
  }
}

auto steps_of(const OrderTable& table, const Vector& components) {
  const kernels::Orders orders = table.orders();
  const Vector terms = table.terms_of(components);
  std::vector<Index> firsts = {0};
  for (int order = 0; order <= orders.max_rank; ++order)
    firsts.push_back(firsts.back() + kernels::ring_step_count(orders.max_rank, order));
  // Left unset, so that the threads share the first touch of its pages.
  auto steps = std::make_unique_for_overwrite<kernels::RingStep[]>(firsts.back());
  parallel_for(orders.max_rank + 1, 5.0 * static_cast<double>(terms.size()), [&](Index order) {
    const Index at = order * (orders.max_rank + 1) - order * (order - 1) / 2;
    steps[firsts[order + 1] - 1] = {};
    write_steps(orders.alpha + at, &terms[2 * at], orders.max_rank + 1 - order, &steps[firsts[order]]);
  });
  return steps;
}

}  // namespace

Vector sum_on_rings(const Vector& components, std::span<const double> thetas, Index azimuths) {
  const auto table = OrderTable::of(max_rank_of(components));
  const auto steps = steps_of(*table, components);
  const FourierTables fourier(azimuths);
  Vector all(azimuths * std::ssize(thetas));
  prefer_huge_pages(all.data(), sizeof(double) * static_cast<std::size_t>(all.size()));
  Eigen::Map<Matrix> values(all.data(), azimuths, std::ssize(thetas));
  std::vector<kernels::RingPair> pairs;
  for (Index north = 0, south = values.cols() - 1; north <= south; ++north, --south) {
    const bool mirrored = north < south && std::abs(thetas[north] + thetas[south] - pi) < 1e-15;
    pairs.push_back({thetas[north], &values(0, north), mirrored ? &values(0, south) : nullptr});
    if (north < south && !mirrored) pairs.push_back({thetas[south], &values(0, south), nullptr});
  }
  // Each part reads all the steps, so a large table is shared between more rings.
  const Index each = kernels::kBatch * (components.size() > 100'000 ? 2 : 1);
  parallel_for((std::ssize(pairs) + each - 1) / each,
               static_cast<double>(values.cols() * (components.size() + 50 * azimuths)), [&](Index part) {
                 kernels::ring_sums(table->orders(), steps.get(), &pairs[part * each],
                                    std::min(each, std::ssize(pairs) - part * each), fourier.view());
               });
  return all;
}

}  // namespace spintomo::detail
