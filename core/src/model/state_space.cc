#include "model/state_space.h"

#include "basis/bands.h"
#include "model/choi.h"
#include "sphere/real_harmonics.h"
#include "spintomo/basis/multipoles.h"
#include "spintomo/error.h"
#include "spintomo/model/channel.h"
#include "support/bounded_cache.h"
#include "support/text.h"

namespace spintomo::detail {

// For each λ, element (s, b) is Σ_m f_λ+2s(m) of the largest spin times f_λ(m) of block b.
struct StateSpace::Links {
  explicit Links(Spin spin) {
    const int two_j = spin.two_j();
    for (int rank = 0; rank <= two_j; ++rank) forward.emplace_back((two_j - rank) / 2 + 1, (two_j - rank) / 2 + 1);
    const Matrix top = SpinTables::of(spin)->chebyshev;
    for (int block = 0; 2 * block <= two_j; ++block) {
      const int own = two_j - 2 * block;
      const Matrix table = own == 0 ? Matrix::Ones(1, 1) : chebyshev_table(own);
      const Matrix overlaps = outer_product(top.middleCols(block, own + 1), table);
      for (int rank = 0; rank <= own; ++rank) {
        for (Index s = 0; s < forward[rank].rows(); ++s) forward[rank](s, block) = overlaps(rank + 2 * s, rank);
      }
    }
    for (const Matrix& link : forward) backward.push_back(inverse(link));
  }
  static Matrix chebyshev_table(int two_j) { return whole_band(Spin::from_two_j(two_j), 0, 0, two_j); }
  std::size_t bytes() const { return forward.size() * sizeof(double) * static_cast<std::size_t>(forward[0].size()); }

  std::vector<Matrix> forward;
  std::vector<Matrix> backward;
};

// The operators behind the real components of the multipoles, each with its columns stacked. They have at most 2d
// elements.
struct StateSpace::Basis {
  explicit Basis(Spin spin) : size(Index{spin.dimension()} * spin.dimension()) {
    for (Index component = 0; component < size; ++component) {
      const Ket stacked = Multipoles(spin, Vector::Unit(size, component)).to_operator().reshaped();
      for (Index place = 0; place < size; ++place) {
        if (stacked[place] != 0.0) elements.push_back({place, component, stacked[place].real(), stacked[place].imag()});
      }
    }
  }
  std::size_t bytes() const { return sizeof(Element) * elements.size(); }

  // (matrix · B)† and (matrix · B†)†. Either, taken twice, changes the basis on both sides.
  Operator into(const Operator& matrix) const {
    Operator sum = Operator::Zero(size, size);
    for (const auto& [place, component, re, im] : elements) add(re, im, &matrix(0, place), &sum(0, component));
    return sum.adjoint();
  }
  Operator out_of(const Operator& matrix) const {
    Operator sum = Operator::Zero(size, size);
    for (const auto& [place, component, re, im] : elements) add(re, -im, &matrix(0, component), &sum(0, place));
    return sum.adjoint();
  }
  // to += (re + i·im) · from, for one column.
  void add(double re, double im, const Complex* from, Complex* to) const {
    for (Index k = 0; k < size; ++k)
      to[k] += Complex(re * from[k].real() - im * from[k].imag(), re * from[k].imag() + im * from[k].real());
  }

  struct Element {
    Index place;
    Index component;
    double re;
    double im;
  };
  Index size;
  std::vector<Element> elements;
};

namespace {

// The harmonics of rank λ in F_k follow those of the ranks λ − 2, λ − 4, ...
Index offset_in_moment(Index harmonic_rank) { return harmonic_rank * (harmonic_rank - 1) / 2; }

}  // namespace

void StateSpace::check_particles(std::int64_t count) {
  if (count <= kMostParticles) return;
  throw LimitExceeded(text("the tomography of all total spins has a limit of ", kMostParticles,
                           " particles, and these are ", count,
                           "; `method=moments` gives the mean spin and the squeezing of any number"));
}

StateSpace StateSpace::particles(Spin spin) {
  check_particles(spin.two_j());
  static BoundedCache<int, Links> cache(8U << 20U);
  StateSpace space(spin);
  space.links_ = cache.get(spin.two_j(), [spin] { return std::make_shared<const Links>(spin); });
  return space;
}

StateSpace StateSpace::channel(Spin spin) {
  check_channel_size(spin);
  static BoundedCache<int, Basis> cache(2U << 20U);
  StateSpace space(spin);
  space.basis_ = cache.get(spin.two_j(), [spin] { return std::make_shared<const Basis>(spin); });
  return space;
}

double StateSpace::copies(int block) const {
  // C(N, b) − C(N, b − 1)
  const double n = spin_.two_j();
  double binomial = 1;
  for (int k = 0; k < block; ++k) binomial *= (n - k) / (k + 1);
  return binomial * (n - 2 * block + 1) / (n - block + 1);
}

int StateSpace::max_rank_of(const Vector& coefficients) const {
  if (!of_particles() && !of_channel()) return detail::max_rank_of(coefficients);
  int rank = -1;
  while (start(rank + 1) < coefficients.size()) ++rank;
  return rank;
}

Vector StateSpace::turning(const Vector& coefficients, int about) const {
  const Index inputs = fixed_count();
  const Matrix by_input = coefficients.reshaped(inputs, coefficients.size() / inputs).transpose();
  Matrix rates(by_input.rows(), inputs);
  for (Index input = 0; input < inputs; ++input) {
    for (Index k = 0, first = 0; first < rates.rows(); ++k) {
      for (Index rank = of_particles() ? k % 2 : k; rank <= k; first += rank_size(rank), rank += 2) {
        rates.col(input).segment(first, rank_size(rank)) =
            turning_of_rank(by_input.col(input).segment(first, rank_size(rank)), about);
      }
    }
  }
  return rates.transpose().reshaped();
}

void StateSpace::for_each_rank(std::span<const Direction> directions, int first_rank, int last_rank,
                               const std::function<void(int, const MatrixView&)>& visit) const {
  if (!of_particles()) return for_each_harmonic_rank(directions, first_rank, last_rank, visit);
  std::array<Matrix, 2> by_parity;
  for (Matrix& stack : by_parity) stack.resize(size(last_rank), std::ssize(directions));
  for_each_harmonic_rank(directions, 0, last_rank, [&](int rank, const MatrixView& harmonics) {
    by_parity[rank % 2].middleRows(offset_in_moment(rank), rank_size(rank)) = harmonics;
    if (rank >= first_rank) visit(rank, by_parity[rank % 2].topRows(size(rank)));
  });
}

Vector StateSpace::linked(const Blocks& blocks, bool dual) const {
  if (of_channel()) return basis_->into(basis_->into(reshuffled(blocks[0]))).real().transpose().reshaped();
  if (!of_particles()) return Multipoles::of(blocks[0]).components();
  std::vector<Vector> multipoles;
  for (const Operator& block : blocks)
    multipoles.push_back(block.rows() == 1 ? Vector(block.real()) : Multipoles::of(block).components());
  Vector coefficients(parameter_count());
  for (int rank = 0; rank <= spin_.two_j(); ++rank) {
    Matrix own = Matrix::Zero(rank_size(rank), links_->forward[rank].cols());
    for (Index b = 0; b < std::min(own.cols(), std::ssize(blocks)); ++b)
      own.col(b) = multipoles[b].segment(rank_start(rank), rank_size(rank));
    const Matrix seen = dual ? product(own, links_->backward[rank]) : outer_product(own, links_->forward[rank]);
    for (Index s = 0; s < seen.cols(); ++s)
      coefficients.segment(start(rank + 2 * s) + offset_in_moment(rank), rank_size(rank)) = seen.col(s);
  }
  return coefficients;
}

Blocks StateSpace::unlinked(const Vector& coefficients, bool dual) const {
  if (of_channel()) {
    Operator transfer = Operator::Zero(basis_->size, basis_->size);
    const Index rows = coefficients.size() / basis_->size;
    transfer.topRows(rows) = coefficients.reshaped(basis_->size, rows).transpose();
    return {reshuffled(basis_->out_of(basis_->out_of(transfer)))};
  }
  if (!of_particles()) return {Multipoles(spin_, coefficients).to_operator()};
  std::vector<Vector> multipoles;
  multipoles.reserve(block_count());
  for (int b = 0; b < block_count(); ++b) multipoles.emplace_back(block_dimension(b) * block_dimension(b));
  for (int rank = 0; rank <= spin_.two_j(); ++rank) {
    Matrix seen = Matrix::Zero(rank_size(rank), links_->forward[rank].cols());
    for (Index s = 0; s < seen.cols() && start(rank + 2 * s) < coefficients.size(); ++s)
      seen.col(s) = coefficients.segment(start(rank + 2 * s) + offset_in_moment(rank), rank_size(rank));
    const Matrix own = dual ? product(seen, links_->forward[rank]) : outer_product(seen, links_->backward[rank]);
    for (Index b = 0; b < own.cols(); ++b) multipoles[b].segment(rank_start(rank), rank_size(rank)) = own.col(b);
  }
  Blocks blocks;
  for (int b = 0; b < block_count(); ++b) {
    blocks.push_back(block_dimension(b) == 1
                         ? Operator(multipoles[b].cast<Complex>())
                         : Multipoles(Spin::from_dimension(block_dimension(b)), multipoles[b]).to_operator());
  }
  return blocks;
}

Vector StateSpace::coefficients_of(const Blocks& state) const { return linked(state, false); }
Blocks StateSpace::state_of(const Vector& coefficients) const { return unlinked(coefficients, false); }
Vector StateSpace::probe_of(const Blocks& observable) const { return linked(observable, true); }
Blocks StateSpace::observable_of(const Vector& probe) const { return unlinked(probe, true); }

Vector StateSpace::probe_along(Direction axis, const Vector& gains) const {
  Vector probe(start(gains.size()));
  for_each_rank({&axis, 1}, 0, static_cast<int>(gains.size()) - 1, [&](int rank, const MatrixView& harmonics) {
    probe.segment(start(rank), size(rank)) = gains[rank] * harmonics.col(0);
  });
  return probe;
}

Blocks StateSpace::mixed() const {
  Index levels = 0;
  for (int b = 0; b < block_count(); ++b) levels += block_dimension(b);
  Blocks blocks;
  for (int b = 0; b < block_count(); ++b)
    blocks.emplace_back(Operator::Identity(block_dimension(b), block_dimension(b)) / static_cast<double>(levels));
  return blocks;
}

}  // namespace spintomo::detail
