#include "estimate/likelihood.h"

#include "estimate/multinomial_likelihood.h"

namespace spintomo::detail {
namespace {

// −χ²/2 of one moment for each setting, so that its maximum is the physical state of least squares.
class NormalLikelihood final : public Likelihood {
 public:
  NormalLikelihood(const Model& model, const MatrixView& frequencies, Vector precisions)
      : Likelihood(model),
        values_(product(model.to_moments(), frequencies).row(1)),
        precisions_(std::move(precisions)),
        root_of_dimension_(std::sqrt(space().block_dimension(0))),
        shots_(precisions_.sum() / space().spin().dimension()) {}

  double shots() const override { return shots_; }
  Vector means(const Vector& components) const override { return model().map().forward(components).row(1); }
  double log_likelihood(const Vector& means) const override {
    return -precisions_.dot((values_ - means).cwiseAbs2()) / 2;
  }

  double saturated() const override { return 0; }

  Vector gradient(const Vector& means) const override {
    Matrix pulls = Matrix::Zero(2, values_.size());
    pulls.row(1) = precisions_.cwiseProduct(values_ - means) / shots_;
    Vector slope = model().map().gather(
        space().spin().two_j(), [&pulls](const Block& block) { return Matrix(pulls(Eigen::all, block.members)); });
    slope[0] = root_of_dimension_ * (1 - means.dot(pulls.row(1)));
    return slope;
  }

  double curvature(const Vector& before, const Vector& after) const override {
    return precisions_.dot((after - before).cwiseAbs2()) / shots_;
  }

  bool is_safe(const Vector& /*ahead*/, const Vector& /*of_state*/) const override { return true; }

  double value_and_gradient(const Vector& components, Vector& slope) const override {
    const double trace = root_of_dimension_ * components[0];
    const Vector of_state = means(components) / trace;
    slope = gradient(of_state) / trace;
    return shots_ * std::log(trace) + log_likelihood(of_state);
  }

 private:
  Vector values_;
  Vector precisions_;
  double root_of_dimension_;
  double shots_;
};

Vector precisions_of(const Measurements& data, const LinearFit& fit) {
  const double least_noise = 1 / (Likelihood::kNotionalShots * static_cast<double>(data.size()));
  Vector precisions = fit.design->weights() / std::max(fit.noise, least_noise);
  for (Index k = 0; !data.errors().empty() && k < data.size(); ++k)
    precisions[k] = 1 / (stated_covariance(data, fit, k).trace() + 1e-30);
  return precisions;
}

}  // namespace

std::unique_ptr<Likelihood> normal_likelihood(const Model& model, const MatrixView& frequencies, Vector precisions) {
  return std::make_unique<NormalLikelihood>(model, frequencies, std::move(precisions));
}

std::unique_ptr<Likelihood> likelihood_of(const Model& model, const Measurements& data, const LinearFit& fit) {
  if (model.detector().reads_signals() && data.shots().empty())
    return normal_likelihood(model, frequency_matrix(data), precisions_of(data, fit));
  const UnitaryMap* unitaries = model.unitaries();
  if (unitaries != nullptr && unitaries->sparse() && model.detector().perfect())
    return std::make_unique<PooledLikelihood>(model, *unitaries, data);
  return std::make_unique<MultinomialLikelihood>(model, data);
}

}  // namespace spintomo::detail
