#include "estimate/design.h"

#include <numeric>

#include "sphere/real_harmonics.h"
#include "support/text.h"

namespace spintomo::detail {
namespace {

double rounding_step(std::span<const Direction> directions, double Direction::*angle) {
  double step = 1;
  for (const Direction& direction : directions) {
    step = std::min(step, decimal_step(direction.*angle));
    if (step == 0) break;
  }
  // Angles like 0.5 and 2 are chosen, not rounded; and 1.57 is within 0.002 of what it stands for.
  return step > 0.05 ? 0 : std::min(step, 0.002);
}

}  // namespace

double rounding_of_angles(std::span<const Direction> directions) {
  return std::max(rounding_step(directions, &Direction::theta), rounding_step(directions, &Direction::phi));
}

double rounding_of(const Settings& settings) {
  double rounding = rounding_of_angles(settings.directions());
  for (Index k = 0; !settings.turn_whole_spin() && k < settings.size(); ++k)
    rounding = std::max(rounding, settings[k].rounding());
  return rounding;
}

double rounding_of_preparations(const Settings& settings) {
  std::vector<Direction> directions;
  for (Index k = 0; settings.prepared_count() > 0 && k < settings.size(); ++k) {
    const Direction direction = settings[k].preparation().direction();
    if (directions.empty() || directions.back() != direction) directions.push_back(direction);
  }
  return rounding_of_angles(directions);
}

// Turning the axes by δ lifts a zero eigenvalue to about δ²λ/4, however many axes there are.
double blind_below(double rounding, int rank) {
  const double ideal = 1.0 / static_cast<double>(rank_size(rank));
  return std::max(1e-13, std::min(rounding * rounding * rank / 4, 0.01 * ideal));
}

Vector Design::determined_part(const Vector& probe) const {
  if (determined_parameters() == space().start(max_rank_ + 1)) return probe;
  Vector solved = probe;
  const Index fixed = space().fixed_count();
  solved.head(fixed).setZero();
  solve({&solved, 1});
  Vector part = map().adjoint(map().forward(solved), weights_);
  part.head(fixed) = probe.head(fixed);
  return part;
}

void Design::solve_for_trace(Vector& coefficients) const {
  coefficients[0] /= static_cast<double>(space().input_levels());
  coefficients.segment(1, space().fixed_count() - 1).setZero();
}

Warning Design::incomplete(std::string_view cause, std::string_view advice) const {
  return {"INCOMPLETE",
          text("The readings fix ", determined_parameters(), " of ", space().parameter_count(), " parameters. ", cause,
               "Other ", space().noun(),
               "s fit the data equally well, and the linear estimate sets what is missing to zero. ", advice)};
}

Warning Design::too_noisy(Index combinations, std::string_view advice) {
  return {"ILL_CONDITIONED", text("The noise would exceed the largest possible size of ",
                                  counted(combinations, "combination", "combinations"),
                                  " of multipoles, which therefore count as undetermined. ", advice)};
}

Vector Design::fit(const Matrix& moments) const {
  Vector coefficients = map().adjoint(moments, weights_);
  solve({&coefficients, 1});
  return coefficients;
}

Matrix Design::weighted(Matrix moments, std::span<const Index> settings) const {
  for (Index k = 0; k < moments.cols(); ++k) moments.col(k) *= weights_[settings[k]];
  return moments;
}

double Design::dot(const Matrix& first, const Matrix& second) const {
  const Index ranks = std::min(first.rows(), second.rows());
  double sum = 0;
  for (Index axis = 0; axis < weights_.size(); ++axis)
    sum += weights_[axis] * std::inner_product(&first.coeffRef(0, axis), &first.coeffRef(0, axis) + ranks,
                                               &second.coeffRef(0, axis), 0.0);
  return sum;
}

std::shared_ptr<const Leverage> Design::leverage() const {
  {
    const std::lock_guard lock(leverage_mutex_);
    if (leverage_) return leverage_;
  }
  auto made = std::make_shared<const Leverage>(make_leverage(1e11));
  const std::lock_guard lock(leverage_mutex_);
  return leverage_ = std::move(made);
}

}  // namespace spintomo::detail
