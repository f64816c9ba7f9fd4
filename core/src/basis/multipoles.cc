#include "spintomo/basis/multipoles.h"

#include <numbers>

#include "basis/bands.h"
#include "sphere/real_harmonics.h"
#include "spintomo/error.h"
#include "support/parallel.h"
#include "support/text.h"

namespace spintomo {
namespace {

using detail::rank_start;
using std::numbers::sqrt2;

// Calls visit(order, first rank, half band) for blocks of ranks that fit the processor's cache. A block starts at an
// even λ − μ, so its even rows are symmetric and its odd rows antisymmetric.
template <typename Visit>
void for_each_band(Spin spin, int max_rank, const Visit& visit) {
  constexpr int kBlock = 64;
  const auto tables = detail::SpinTables::of(spin);
  detail::parallel_for(max_rank + 1, std::pow(max_rank, 2) * spin.dimension(), [&](Index index) {
    const auto order = static_cast<int>(index);
    if (!tables->bands.empty()) return visit(order, order, tables->bands[order].topRows(max_rank - order + 1));
    for (int first = order; first <= max_rank; first += kBlock)
      visit(order, first, detail::half_band(spin, order, first, std::min(first + kBlock - 1, max_rank)));
  });
}

using BandView = Eigen::Ref<const Matrix>;

}  // namespace

Multipoles::Multipoles(Spin spin, Vector components) : spin_(spin), components_(std::move(components)) {
  if (components_.size() == 0 || detail::component_count(max_rank()) != components_.size()) {
    throw InvalidInput(detail::text(components_.size(), " components are not whole ranks; give (max_rank + 1)^2"));
  }
  spin.check_rank(max_rank());
}

int Multipoles::max_rank() const { return detail::max_rank_of(components_); }

Multipoles Multipoles::of(const Operator& matrix) { return of(matrix, static_cast<int>(matrix.rows()) - 1); }

Multipoles Multipoles::of(const Operator& matrix, int max_rank) {
  if (matrix.rows() != matrix.cols()) {
    throw InvalidInput(detail::text("the operator is ", matrix.rows(), " by ", matrix.cols(), "; it must be square"));
  }
  const Spin spin = Spin::from_dimension(matrix.rows());
  spin.check_rank(max_rank);
  Vector components(detail::component_count(max_rank));
  for_each_band(spin, max_rank, [&](Index order, Index first, const BandView& band) {
    // For each i, the parts of the diagonal that are even and odd about its middle: the real ones, then the imaginary.
    // The blocks of one order follow each other on one thread.
    thread_local std::vector<Eigen::Array4d> folded;
    if (first == order) {
      const auto element = [&, scale = order == 0 ? 0.5 : sqrt2 / 2](Index i) {
        return (matrix(i, i + order) + std::conj(matrix(i + order, i))) * scale;
      };
      folded.resize(band.cols());
      for (Index i = 0, mirror = matrix.rows() - order - 1; i <= mirror; ++i, --mirror) {
        const Complex even = i == mirror ? element(i) : element(i) + element(mirror);
        const Complex odd = element(i) - element(mirror);
        folded[i] << even.real(), odd.real(), even.imag(), odd.imag();
      }
    }
    const auto store = [&](Index k, double real, double imaginary) {
      components[rank_start(first + k) + std::max<Index>(2 * order - 1, 0)] = real;
      if (order > 0) components[rank_start(first + k) + 2 * order] = -imaginary;
    };
    const Eigen::Array4d* parts = folded.data();
    for (Index k = 0; k < band.rows(); k += 2) {
      const Index next = std::min(k + 1, band.rows() - 1);
      Eigen::Array2d real = Eigen::Array2d::Zero();
      Eigen::Array2d imaginary = real;
      for (Index i = 0; i < band.cols(); ++i) {
        const Eigen::Array2d t(band(k, i), band(next, i));
        real += t * parts[i].head<2>();
        imaginary += t * parts[i].tail<2>();
      }
      store(k, real[0], imaginary[0]);
      if (next > k) store(next, real[1], imaginary[1]);
    }
  });
  return {spin, std::move(components)};
}

Operator Multipoles::to_operator() const {
  const Index d = spin_.dimension();
  Operator matrix = Operator::Zero(d, d);
  for_each_band(spin_, max_rank(), [&](Index order, Index first, const BandView& band) {
    const Index count = band.rows();
    thread_local std::vector<Complex> buffer;
    buffer.resize(std::max<std::size_t>(buffer.size(), count));
    Complex* values = buffer.data();
    for (Index k = 0; k < count; ++k) {
      const double* pair = components_.data() + rank_start(first + k) + std::max<Index>(2 * order - 1, 0);
      values[k] = order == 0 ? pair[0] : Complex(pair[0], -pair[1]) * (sqrt2 / 2);
    }
    for (Index i = 0; i < band.cols(); ++i) {
      const double* t = band.col(i).data();
      Complex even = 0;
      Complex odd = 0;
      for (Index k = 0; k + 1 < count; k += 2) {
        even += t[k] * values[k];
        odd += t[k + 1] * values[k + 1];
      }
      if (count % 2 == 1) even += t[count - 1] * values[count - 1];
      const Index mirror = d - order - 1 - i;
      matrix(i, i + order) += even + odd;
      if (mirror != i) matrix(mirror, mirror + order) += even - odd;
    }
  });
  for (Index order = 1; order <= max_rank(); ++order) matrix.diagonal(-order) = matrix.diagonal(order).conjugate();
  return matrix;
}

Complex Multipoles::operator()(int rank, int order) const {
  spin_.check_rank(rank, order);
  if (rank_start(rank) >= components_.size()) return 0;
  if (order == 0) return components_[rank_start(rank)];
  const Index at = rank_start(rank) + 2 * static_cast<Index>(std::abs(order));
  const Complex value = Complex(components_[at - 1], -components_[at]) * (sqrt2 / 2);
  return order > 0 ? value : (order % 2 == 0 ? 1.0 : -1.0) * std::conj(value);
}

Multipoles Multipoles::scaled(const Vector& gains) const {
  if (gains.size() <= max_rank()) throw InvalidInput(detail::text("give a gain for each rank up to ", max_rank()));
  Vector components(components_.size());
  for (int rank = 0; rank <= max_rank(); ++rank) {
    const Index size = detail::rank_size(rank);
    components.segment(rank_start(rank), size) = gains[rank] * components_.segment(rank_start(rank), size);
  }
  return {spin_, std::move(components)};
}

}  // namespace spintomo
