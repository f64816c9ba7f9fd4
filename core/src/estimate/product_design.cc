#include "estimate/product_design.h"

#include <utility>

#include "spintomo/error.h"
#include "spintomo/work_scope.h"
#include "support/parallel.h"
#include "support/text.h"

namespace spintomo::detail {
namespace {

// A direction that has less than this share of its usual weight counts as missing. That bounds the steps of the solve.
constexpr Cutoffs kFaintShare{.blind = 1e-4};

Vector sums_by(const Vector& weights, Index count, const auto& group_of) {
  Vector sums = Vector::Zero(count);
  for (Index k = 0; k < weights.size(); ++k) sums[group_of(k)] += weights[k];
  return sums;
}

Matrix gram_of_columns(const Matrix& columns) {
  Matrix gram = Matrix::Zero(columns.rows(), columns.rows());
  add_gram(gram, columns);
  return gram;
}

}  // namespace

ProductDesign::Factor::Factor(const Matrix& gram, double blind) {
  const Spectrum<Matrix> all = symmetric_spectrum(gram);
  const Index kept = (all.values.array() > blind).count();
  values = all.values.head(kept);
  vectors = all.vectors.leftCols(kept);
}

ProductDesign::ProductDesign(std::shared_ptr<const ChannelMap> map, std::span<const double> weights, double noise)
    : Design(map->max_rank(), weights),
      map_(std::move(map)),
      input_weights_(sums_by(this->weights(), map_->inputs().cols(), [this](Index k) { return map_->input_of(k); })),
      reading_weights_(
          sums_by(this->weights(), map_->reading_count(), [this](Index k) { return map_->reading_of(k); })),
      inputs_(gram_of_inputs(),
              space().spin().dimension() * blind_below(rounding_of_preparations(map_->settings()), max_rank())),
      readings_(gram_of_readings(), map_->reading_gain() * blind_below(rounding_of(map_->settings()), max_rank())) {
  if (readings_.rank() == 0) throw InvalidInput("the detector reads the same in every state");
  const Index each = moments_each();
  const Matrix whitening = readings_.vectors * readings_.values.array().rsqrt().matrix().asDiagonal();
  whitened_.resize(readings_.rank(), each * map_->reading_count());
  for (Index reading = 0; reading < map_->reading_count(); ++reading)
    set_inner_product(whitened_.middleCols(each * reading, each), whitening, map_->probes_of(reading));
  const Eigen::ArrayXXd eigenvalues = inputs_.values.lazyProduct(readings_.values.transpose());
  inverses_ = (eigenvalues > noise).select(eigenvalues.inverse(), 0);
  short_input_ = find_short_input();
}

Matrix ProductDesign::gram_of_inputs() const {
  return gram_of_columns(map_->inputs() * input_weights_.cwiseSqrt().asDiagonal());
}

Matrix ProductDesign::gram_of_readings() const {
  const Index each = moments_each();
  Matrix weighted(map_->inputs().rows() - 1, each * map_->reading_count());
  for (Index reading = 0; reading < map_->reading_count(); ++reading)
    weighted.middleCols(each * reading, each) = std::sqrt(reading_weights_[reading]) * map_->probes_of(reading);
  return gram_of_columns(weighted);
}

bool ProductDesign::has_common_weights(Index input) const {
  constexpr double kRounding = 1e-9;
  const std::vector<Index>& members = map_->members()[input];
  if (std::ssize(members) < map_->reading_count()) return false;
  const Vector own =
      sums_by(weights()(members), map_->reading_count(), [&](Index k) { return map_->reading_of(members[k]); });
  return (own.array() / (input_weights_[input] * reading_weights_.array()) - 1).abs().maxCoeff() < kRounding;
}

RankInverse ProductDesign::own_inverse(Index input) const {
  if (has_common_weights(input)) return RankInverse::of_diagonal(Vector::Ones(readings_.rank()), kFaintShare);
  const std::vector<Index>& members = map_->members()[input];
  const Index each = moments_each();
  Matrix weighted(readings_.rank(), each * std::ssize(members));
  for (Index k = 0; k < std::ssize(members); ++k) {
    weighted.middleCols(each * k, each) = std::sqrt(weights()[members[k]] / input_weights_[input]) *
                                          whitened_.middleCols(each * map_->reading_of(members[k]), each);
  }
  if (weighted.cols() < weighted.rows()) return RankInverse::of_columns(weighted, kFaintShare);
  return RankInverse::of_gram(gram_of_columns(weighted), kFaintShare);
}

std::optional<Index> ProductDesign::find_short_input() const {
  Vector of_whole = input_weights_;
  parallel_for(of_whole.size(), static_cast<double>(size() * moments_each()) * std::pow(readings_.rank(), 2),
               [&](Index input) {
                 WorkScope::check();
                 if (own_inverse(input).summary().determined < readings_.rank()) of_whole[input] = 0;
               });
  Index first_short = 0;
  if (of_whole.minCoeff(&first_short) > 0) return std::nullopt;
  const Matrix whole = inputs_.values.array().rsqrt().matrix().asDiagonal() *
                       inner_product(inputs_.vectors, map_->inputs()) * of_whole.cwiseSqrt().asDiagonal();
  if (RankInverse::of_gram(gram_of_columns(whole), kFaintShare).summary().determined == inputs_.rank())
    return std::nullopt;
  return first_short;
}

Vector ProductDesign::preconditioned(const Vector& coefficients) const {
  const Index side = space().fixed_count();
  const Eigen::Map<const Matrix> free(coefficients.data() + side, side, side - 1);
  const Matrix parts = inverses_.cwiseProduct(product(inner_product(inputs_.vectors, free), readings_.vectors));
  Vector solved = Vector::Zero(coefficients.size());
  set_outer_product(Eigen::Map<Matrix>(solved.data() + side, side, side - 1), product(inputs_.vectors, parts),
                    readings_.vectors);
  return solved;
}

// Conjugate gradients on the normal equations. A true product takes one step.
Vector ProductDesign::solution(Vector residual) const {
  constexpr int kMostSteps = 20'000;
  constexpr double kSquareError = 1e-18;
  Vector solved = Vector::Zero(residual.size());
  Vector direction = solved;
  double first = 0;
  double previous = INFINITY;
  for (int step = 0; step < kMostSteps; ++step) {
    const Vector pull = preconditioned(residual);
    const double length = pull.dot(residual);
    if (step == 0) first = length;
    if (!(length > kSquareError * first)) return solved;
    direction = pull + length / std::exchange(previous, length) * direction;
    const Vector bend = map_->round_trip(direction, [&](const Block& block, const Matrix& moments) {
      return Matrix(moments * weights()(block.members).asDiagonal());
    });
    const double stride = length / direction.dot(bend);
    solved += stride * direction;
    residual -= stride * bend;
  }
  throw InvalidInput("the preparations differ too much in their settings and weights; give each the same ones");
}

void ProductDesign::solve(std::span<Vector> coefficients) const {
  const Index unknowns = space().parameter_count() - space().fixed_count();
  for (Vector& each : coefficients) {
    each.conservativeResizeLike(Vector::Zero(space().parameter_count()));
    each.tail(unknowns) = solution(each).tail(unknowns);
    solve_for_trace(each);
  }
}

Vector ProductDesign::variances(int last_rank) const {
  const Matrix free = outer_product(product(inputs_.vectors.cwiseAbs2(), inverses_), readings_.vectors.cwiseAbs2());
  Vector all = Vector::Ones(space().parameter_count());
  all.tail(free.size()) = free.reshaped();
  return all.head(space().start(last_rank + 1));
}

// A setting's leverage is the one in the fit of its own preparation, times that of the preparation among all. That is
// exact for a product and for the fewest preparations, and its sum is exact if all are whole.
Leverage ProductDesign::make_leverage(double /*most_operations*/) const {
  const Index each = moments_each();
  const double concentration = inverses_.squaredNorm() / (std::pow(inverses_.sum(), 2) + 1e-300);
  Leverage leverage(each, size(), {}, concentration, /*is_rough=*/false);
  const Matrix squares = inner_product(inputs_.vectors, map_->inputs()).cwiseAbs2();
  const Matrix of_hat = readings_.values.asDiagonal() * inner_product(inverses_, squares);
  const Matrix of_gain = readings_.values.asDiagonal() * inner_product(inverses_.cwiseAbs2(), squares);
  const double operations = 8 * static_cast<double>(size() * each * each * readings_.rank());
  parallel_for(squares.cols(), operations, [&](Index input) {
    WorkScope::check();
    const RankInverse own = own_inverse(input);
    const Vector roots = of_hat.col(input).cwiseSqrt();
    for (const Index setting : map_->members()[input]) {
      const auto probes = whitened_.middleCols(each * map_->reading_of(setting), each);
      const Matrix scaled = roots.asDiagonal() * probes;
      const Matrix solved = own.apply(probes);
      leverage.set(setting, inner_product(scaled, own.apply(scaled)),
                   inner_product(solved, of_gain.col(input).asDiagonal() * solved));
    }
  });
  return leverage;
}

std::vector<Warning> ProductDesign::warnings() const {
  const Index operators = space().fixed_count();
  std::string cause;
  std::string advice;
  if (inputs_.rank() < operators) {
    cause = text("The preparations span ", inputs_.rank(), " of the ", operators, " operators that can go in. ");
    advice =
        text("It takes at least ", operators, " preparations in general position, such as the axes \"preparations\". ");
  }
  if (readings_.rank() + 1 < operators) {
    cause += text("The settings fix ", readings_.rank() + 1, " of the ", operators, " parameters of what comes out. ");
    advice += "Measure in more settings, or with a detector that tells more levels apart. ";
  }
  const Index below_noise = inverses_.size() - (inverses_.array() > 0).count();
  std::vector<Warning> warnings;
  if (!complete()) warnings.push_back(incomplete(cause, advice.empty() ? "Take more shots." : trimmed(advice)));
  if (below_noise > 0) {
    warnings.push_back(
        too_noisy(below_noise,
                  "Take more shots, or preparations that differ more. Coherent states hold little of the high ranks."));
  }
  return warnings;
}

std::size_t ProductDesign::bytes() const {
  const Index rows = moments_each() + 1;
  const Index numbers = whitened_.size() + 3 * space().parameter_count() + size() * rows * (2 * rows + 1);
  return map_->bytes() + sizeof(double) * static_cast<std::size_t>(numbers);
}

}  // namespace spintomo::detail
