#include "estimate/dense_design.h"

#include "model/model.h"
#include "spintomo/error.h"
#include "spintomo/work_scope.h"
#include "support/parallel.h"
#include "support/text.h"

namespace spintomo::detail {
namespace {

// The most numbers in the factor, which is 400 MB.
constexpr double kLargestFactor = 5e7;
// Rows of the design matrix are made about this many at a time.
constexpr Index kReadingsAtOnce = 512;
// A dense product runs this many times faster than the work by rank that a limit on operations is meant for.
constexpr double kSpeedOfProducts = 10;

}  // namespace

DenseDesign::DenseDesign(std::shared_ptr<const DenseMap> map, std::span<const double> weights, double noise)
    : Design(map->max_rank(), weights), map_(std::move(map)), noise_(noise), inverse_(factorised()) {}

bool DenseDesign::can_solve(double unknowns, double readings) {
  const double side = std::min(unknowns, readings);
  return side <= kLargestDenseSystem && side * unknowns <= kLargestFactor;
}

void DenseDesign::check_size(double unknowns, double readings) {
  if (can_solve(unknowns, readings)) return;
  const double most = std::min<double>(kLargestDenseSystem, std::floor(kLargestFactor / unknowns));
  throw LimitExceeded(text("a detector that does not resolve the levels has a limit of ", kLargestDenseSystem,
                           " unknowns (", Setting::kMostLevels, " levels), or else of ", exact(most),
                           " readings; these are ", exact(unknowns), " unknowns and ", exact(readings), " readings"));
}

Index DenseDesign::settings_at_once() const { return std::max<Index>(kReadingsAtOnce / moments_each(), 1); }

RankInverse DenseDesign::factorised() const {
  const Index each = moments_each();
  const Index readings = each * size();
  check_size(static_cast<double>(unknowns()), static_cast<double>(readings));
  const bool has_few = readings < unknowns();
  // The normal matrix or, if the readings are few, their weighted effects.
  Matrix sum = Matrix::Zero(unknowns(), std::min(readings, unknowns()));
  for (Index first = 0; first < size(); first += settings_at_once()) {
    WorkScope::check();
    const Index count = std::min(settings_at_once(), size() - first);
    Matrix effects = map_->effects(first, count);
    for (Index k = 0; k < count; ++k) effects.middleCols(each * k, each) *= std::sqrt(weights()[first + k]);
    if (has_few) {
      sum.middleCols(each * first, each * count) = effects.bottomRows(unknowns());
    } else {
      add_gram(sum, effects.bottomRows(unknowns()));
    }
  }
  const double rounding = std::max(rounding_of(map_->settings()), rounding_of_preparations(map_->settings()));
  const double blind = map_->largest_square_gain() * blind_below(rounding, max_rank());
  return has_few ? RankInverse::of_columns(sum, {blind, noise_}) : RankInverse::of_gram(sum, {blind, noise_});
}

bool DenseDesign::serves(const DenseMap& map, std::span<const double> weights, double noise) const {
  const bool is_clear_of_noise = inverse_.summary().below_noise == 0 && inverse_norm() * noise < 1;
  return (noise == noise_ || is_clear_of_noise) && std::ranges::equal(weights, this->weights()) && map.equals(*map_);
}

void DenseDesign::solve(std::span<Vector> coefficients) const {
  Matrix all = Matrix::Zero(unknowns(), std::ssize(coefficients));
  for (Index k = 0; k < all.cols(); ++k) {
    coefficients[k].conservativeResizeLike(Vector::Zero(space().start(max_rank() + 1)));
    solve_for_trace(coefficients[k]);
    all.col(k) = coefficients[k].tail(unknowns());
  }
  all = inverse_.apply(all);
  for (Index k = 0; k < all.cols(); ++k) coefficients[k].tail(unknowns()) = all.col(k);
}

Vector DenseDesign::variances(int last_rank) const {
  Vector all = Vector::Ones(space().start(max_rank() + 1));
  if (last_rank > 0) all.tail(unknowns()) = inverse_.variances();
  return all.head(space().start(last_rank + 1));
}

Leverage DenseDesign::make_leverage(double most_operations) const {
  const Index each = moments_each();
  const RankSummary& summary = inverse_.summary();
  const auto determined = static_cast<double>(summary.determined);
  const double operations = 4 * static_cast<double>(size() * each * unknowns()) * determined;
  if (operations > kSpeedOfProducts * most_operations) {
    Leverage average(each, 1, {}, 1 / determined, /*is_rough=*/true);
    const Matrix share = Matrix::Identity(each, each) / each;
    average.set(0, determined * share, summary.inverse_trace * share);
    return average;
  }
  const double concentration = determined > 0 ? inverse_.square_trace() / std::pow(summary.inverse_trace, 2) : 0;
  Leverage leverage(each, size(), {}, concentration, /*is_rough=*/false);
  parallel_for((size() + settings_at_once() - 1) / settings_at_once(), operations, [&](Index part) {
    WorkScope::check();
    const Index first = part * settings_at_once();
    const Index count = std::min(settings_at_once(), size() - first);
    const Matrix effects = map_->effects(first, count).bottomRows(unknowns());
    const Matrix solved = inverse_.apply(effects);
    for (Index k = 0; k < count; ++k) {
      const auto own = solved.middleCols(each * k, each);
      leverage.set(first + k, inner_product(effects.middleCols(each * k, each), own), inner_product(own, own));
    }
  });
  return leverage;
}

std::vector<Warning> DenseDesign::warnings() const {
  std::vector<Warning> warnings;
  if (!complete()) {
    const bool is_blind = max_rank() < space().spin().two_j();
    warnings.push_back(
        incomplete(is_blind ? text("No reading depends on a rank above ", max_rank(), ". ") : "",
                   text("The whole ", space().noun(), " takes more ", space().of_channel() ? "preparations or " : "",
                        "settings, or a detector that tells more levels apart.")));
  }
  if (const Index below_noise = inverse_.summary().below_noise; below_noise > 0)
    warnings.push_back(too_noisy(below_noise, "Take more shots, or settings that differ more."));
  return warnings;
}

std::size_t DenseDesign::bytes() const {
  const Index rows = moments_each() + 1;
  const auto of_leverage = static_cast<std::size_t>(size() * rows * (2 * rows + 1));
  return map_->bytes() + inverse_.bytes() + sizeof(double) * of_leverage;
}

}  // namespace spintomo::detail
