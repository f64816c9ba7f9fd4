#include "statistics/score_tests.h"

#include "statistics/distributions.h"
#include "statistics/scores.h"

namespace spintomo::detail {
namespace {

// A derivative of which the state's fit leaves less than this share is absorbed by the state.
constexpr double kAbsorbed = 1e-8;
// From here on the tests take their noise from the residuals.
constexpr Index kManyAxes = 10'000;

// Sums over the axes for one fault. V is the visible part of its derivative D, and R are the residuals.
struct Sums {
  void operator+=(const Sums& other) {
    of_derivative += other.of_derivative;
    information += other.information;
    sum += other.sum;
    sandwich += other.sandwich;
  }

  double of_derivative = 0;  // Σ weight · D·D
  double information = 0;    // Σ weight · V·V
  double sum = 0;            // Σ weight · V·R
  // Σ (weight · V·R)², which is White's estimate of that sum's variance, and needs no pass over the counts. It is good
  // where many axes share a sum, and cautious where few do.
  double sandwich = 0;
};

// The parts of the faults' derivatives that no change of the state can mimic. They are as large as the data, so they
// are made a block at a time.
class VisibleParts {
 public:
  VisibleParts(const Sample& sample, const Departures& departures, std::vector<const Fault*> faults)
      : sample_(sample),
        design_(sample.design()),
        faults_(std::move(faults)),
        rows_(design_.map().row_count(sample.space().max_rank_of(departures.fitted))),
        vectors_(departures.rates),
        mixing_(Matrix::Identity(count(), count())) {
    const auto weighted = [this](const Block& block, std::span<Matrix> rates) {
      std::vector<Matrix> all;
      all.reserve(faults_.size());
      for (const Fault* fault : faults_)
        all.push_back(design_.weighted(fault->derivative(block, rates), block.members));
      return all;
    };
    std::vector<Vector> fits =
        design_.map().round_trips(vectors_, count(), design_.map().rank_of_rows(rows_), weighted);
    design_.solve(fits);
    std::ranges::move(fits, std::back_inserter(vectors_));
    vectors_.push_back(departures.fitted);
  }

  // Also takes out what the first `allowed` of the faults can mimic, by Gram and Schmidt.
  void allow(Index allowed) {
    std::vector<Matrix> parts(design_.map().block_count(), Matrix::Zero(count(), count()));
    const std::vector<Sums> sums = sum([&](const Block& block, std::span<Matrix> visible) {
      for (Index a = 0; a < count(); ++a) {
        const Matrix weighted = design_.weighted(visible[a], block.members);
        for (Index b = 0; b < count(); ++b) parts[block.index](a, b) = weighted.cwiseProduct(visible[b]).sum();
      }
    });
    Matrix products = Matrix::Zero(count(), count());
    for (const Matrix& part : parts) products += part;
    for (Index other = 0; other < allowed; ++other) {
      const Vector own = mixing_.col(other);
      const double length = bilinear(own, products, own);
      if (!(length > kAbsorbed * sums[other].of_derivative)) continue;
      for (Index k = other + 1; k < count(); ++k)
        mixing_.col(k) -= bilinear(mixing_.col(k), products, own) / length * own;
    }
  }

  // `visit` sees the visible parts on each block.
  std::vector<Sums> sum(const SettingMap::BlockVisitor& visit) const {
    std::vector<Sums> parts(design_.map().block_count() * count());
    design_.map().for_each_block(vectors_, [&](const Block& block, std::span<Matrix> moments) {
      const std::span<Sums> own = std::span(parts).subspan(block.index * count(), count());
      const std::span<Matrix> visible = moments.last(count() + 1).first(count());
      make_visible(block, moments, visible, own);
      const Matrix residuals = sample_.fit.moments.on(block.members, rows_) - moments.back();
      for (Index f = 0; f < count(); ++f) add_products(block, visible[f], residuals, own[f]);
      visit(block, visible);
    });
    std::vector<Sums> sums(count());
    for (Index k = 0; k < std::ssize(parts); ++k) sums[k % count()] += parts[k];
    return sums;
  }

  Index rows() const { return rows_; }

 private:
  Index count() const { return std::ssize(faults_); }

  // `parts` hold the fit of each derivative at first.
  void make_visible(const Block& block, std::span<const Matrix> rates, std::span<Matrix> parts,
                    std::span<Sums> sums) const {
    for (Index f = 0; f < count(); ++f) {
      const Matrix derivative = faults_[f]->derivative(block, rates);
      for (Index k = 0; k < derivative.cols(); ++k)
        sums[f].of_derivative += design_.weights()[block.members[k]] * derivative.col(k).squaredNorm();
      parts[f] = derivative - parts[f];
      parts[f].row(0).setZero();
    }
    for (Index f = count() - 1; f > 0; --f) {
      for (Index other = 0; other < f; ++other) add_padded(parts[f], mixing_(other, f), parts[other]);
    }
  }

  void add_products(const Block& block, const Matrix& visible, const Matrix& residuals, Sums& sums) const {
    for (Index k = 0; k < visible.cols(); ++k) {
      const double weight = design_.weights()[block.members[k]];
      const double term = weight * visible.col(k).dot(residuals.col(k));
      sums.information += weight * visible.col(k).squaredNorm();
      sums.sum += term;
      sums.sandwich += term * term;
    }
  }

  const Sample& sample_;
  const Design& design_;
  std::vector<const Fault*> faults_;
  Index rows_;
  // The rates, the fit of each derivative, and the fit of the data.
  std::vector<Vector> vectors_;
  // Column f has the share of each fault's part in that of fault f.
  Matrix mixing_;
};

Score score_of(Matrix influence) {
  influence.row(0).setZero();
  return {Vector::Zero(1), list_of(std::move(influence))};
}

bool takes_noise_from_residuals(const Sample& sample) {
  const bool has_exact_detector = sample.model.detector().calibration_shots().size() == 0;
  const bool has_independent_axes = sample.pooled_rows.empty() && sample.repeats == nullptr && has_exact_detector;
  return sample.design().size() >= kManyAxes && has_independent_axes && sample.has_shots();
}

// Of each fault's visible part, together with its evidence from within the axes.
std::vector<ScoreNoise> noises_from_shots(const Sample& sample, std::span<const Fault> faults,
                                          std::vector<Matrix> visible) {
  std::vector<Score> scores;
  scores.reserve(2 * faults.size());
  for (Matrix& part : visible) scores.push_back(score_of(std::move(part)));
  for (const Fault& fault : faults) {
    if (fault.within.size() > 0) scores.push_back(score_of(fault.within));
  }
  std::vector<const Score*> pointers;
  pointers.reserve(scores.size());
  for (const Score& score : scores) pointers.push_back(&score);
  std::vector<ScoreNoise> noises = noise_of(sample, pointers).each;
  std::size_t next_within = faults.size();
  for (std::size_t k = 0; k < faults.size(); ++k) {
    if (faults[k].within.size() == 0) continue;
    noises[k].add(noises[next_within]);
    ++next_within;
  }
  return noises;
}

// `tail` is the chance of a size as far out on its own side.
double p_value_of(const Fault& fault, double size, double tail) {
  if (std::abs(size) < fault.least_size) return 1;
  if (fault.sides == Fault::Sides::kBoth) return 2 * tail;
  return size > 0 ? tail : 1 - tail;
}

FaultTest test_of(const Fault& fault, const Sums& sums, const ScoreNoise& noise) {
  const double information = sums.information + fault.within_information;
  const double absorbed = kAbsorbed * sums.of_derivative + 1e-12;
  if (!noise.known() || !(information > absorbed)) return {fault.name, std::nullopt};
  const double sum = sums.sum + fault.within_sum;
  const double size = sum / information;
  const double error = std::sqrt(noise.variance()) / information;
  const double p_value = p_value_of(fault, size, noise.tail(sum));
  if (error > fault.largest_error && p_value >= kAlarmBelow) return {fault.name, std::nullopt};
  return {fault.name, p_value, size, error};
}

}  // namespace

const FaultTest* Findings::clearest() const {
  if (p_value.value_or(1) >= kAlarmBelow) return nullptr;
  // P-values that underflow tie, and their sizes over their errors do not.
  return &*std::ranges::max_element(tests, {}, [](const FaultTest& test) {
    return test.p_value.value_or(1) < kAlarmBelow ? std::abs(test.size) / (test.standard_error + 1e-300) : 0;
  });
}

Findings Findings::of(std::span<const FaultTest> tests) {
  std::vector<std::optional<double>> p_values;
  for (const FaultTest& test : tests) p_values.push_back(test.p_value);
  return {{tests.begin(), tests.end()}, bonferroni(p_values), std::nullopt};
}

std::vector<FaultTest> test_faults(const Sample& sample, const Departures& departures, std::span<const Fault> faults,
                                   std::span<const Fault> allowed) {
  std::vector<const Fault*> all;
  for (const std::span<const Fault> family : {allowed, faults}) {
    for (const Fault& fault : family) all.push_back(&fault);
  }
  VisibleParts parts(sample, departures, std::move(all));
  if (!allowed.empty()) parts.allow(std::ssize(allowed));

  const bool from_residuals = takes_noise_from_residuals(sample);
  std::vector<Matrix> visible(from_residuals ? 0 : faults.size());
  for (Matrix& whole : visible) whole.resize(parts.rows(), sample.design().size());
  const std::vector<Sums> sums = parts.sum([&](const Block& block, std::span<Matrix> on_block) {
    for (std::size_t f = 0; f < visible.size(); ++f)
      visible[f](Eigen::all, block.members) = on_block[allowed.size() + f];
  });
  std::vector<ScoreNoise> noises =
      from_residuals ? std::vector<ScoreNoise>(faults.size()) : noises_from_shots(sample, faults, std::move(visible));

  std::vector<FaultTest> tests;
  for (std::size_t f = 0; f < faults.size(); ++f) {
    const Sums& own = sums[allowed.size() + f];
    if (from_residuals) noises[f].add_term(own.sandwich, 0, INFINITY);
    tests.push_back(test_of(faults[f], own, noises[f]));
  }
  return tests;
}

}  // namespace spintomo::detail
