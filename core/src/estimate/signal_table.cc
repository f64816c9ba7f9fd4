#include "estimate/signal_table.h"

#include "spintomo/error.h"
#include "support/text.h"

namespace spintomo::detail {
namespace {

// A share of shots may pass 0 or 1 by this much through rounding.
constexpr double kRoundedShare = 1e-6;
// Stated errors that are no more than this times those of the shots are taken to be those.
constexpr double kLikeShotNoise = 1.2;
// Errors up to this times their lower quartile weigh the same. An error that was worked out from its own value then
// cannot pull the fit, and a clearly noisier reading still counts less.
constexpr double kEvenErrors = 2;
// Beyond so many spans of the response, a value is in another unit.
constexpr double kFarthestChance = 1e6;

// The row of the response for each reading; empty if there is only one.
std::vector<int> rows_of_readings(const Signals& signals, const Response& response) {
  const std::vector<std::string>& names = response.outcomes();
  if (signals.outcomes().empty() && names.size() > 1)
    throw InvalidInput(text("the `response` has ", names.size(), " rows, so each signal needs its outcome"));
  std::vector<int> places;
  for (const std::string& name : signals.outcomes()) {
    places.push_back(static_cast<int>(std::ranges::find(names, name) - names.begin()));
    const bool is_the_only_one = names.empty() && signals.outcomes().size() == 1;
    if (places.back() == std::ssize(names) && !is_the_only_one)
      throw InvalidInput(text("the outcome ", in_quotes(name), " is no row of `response`"));
  }
  if (names.size() < 2) return {};
  std::vector<int> rows;
  for (const int outcome : signals.outcome_of_reading()) rows.push_back(places[outcome]);
  return rows;
}

std::vector<double> weights_of(const Signals& signals, std::vector<double> errors) {
  // The linear estimate of a map is the paper's integral, whatever its noise.
  const bool is_map = signals.kind() == SignalKind::kHusimi || signals.kind() == SignalKind::kWigner;
  if (signals.has_weights() || is_map) return signals.weights();
  if (errors.empty()) return signals.shots().empty() ? signals.weights() : signals.shots();
  std::vector<double> sorted = errors;
  const auto quartile = sorted.begin() + std::ssize(sorted) / 4;
  std::ranges::nth_element(sorted, quartile);
  const double even = kEvenErrors * *quartile;
  for (double& error : errors) error = std::max(std::pow(even / std::max(error, even), 2), 1e-100);
  return errors;
}

}  // namespace

// In units of the chance; empty for counts, and for values whose noise must come from the residuals.
std::vector<double> SignalTable::errors_of(const Signals& signals, const Vector& chances, bool may_be_counts,
                                           double scale) {
  std::vector<double> errors = signals.errors();
  double stated = 0;
  double of_shots = 0;
  double least = INFINITY;
  for (std::size_t k = 0; k < errors.size(); ++k) {
    errors[k] /= scale * span_;
    stated += errors[k] * errors[k];
    if (errors[k] > 0) least = std::min(least, errors[k]);
    const double share = scale * chances[static_cast<Index>(k)];
    if (may_be_counts) of_shots += share * (1 - share) / (scale * scale * signals.shots()[k]);
  }
  if (may_be_counts && stated <= kLikeShotNoise * kLikeShotNoise * of_shots) errors.clear();
  if (may_be_counts && errors.empty() && scale != 1) {
    // With half a shot added to each outcome.
    for (Index k = 0; k < chances.size(); ++k) {
      const double shots = signals.shots()[k];
      const double share = (shots * scale * chances[k] + 0.5) / (shots + 1);
      errors.push_back(std::sqrt(share * (1 - share) / shots) / scale);
    }
    return errors;
  }
  if (!std::isfinite(least)) return {};
  // Shots that all agree give an error of 0, which is not the truth.
  for (double& error : errors) error = std::max(error, least);
  return errors;
}

SignalTable::SignalTable(const Signals& signals, const Response& response, Detector before, std::optional<double> scale)
    : rows_(signals.spin(), ValueKind::kPopulations), detector_(std::move(before)) {
  const Matrix& rows = response.rows();
  span_ = (rows.rowwise().maxCoeff() - rows.rowwise().minCoeff()).maxCoeff();
  // Every row gives the mixed state the same chance as the first does.
  const Vector means = (detector_.perfect() ? rows : product(rows, detector_.matrix())).rowwise().mean();
  floors_ = means.array() - (means[0] - rows.row(0).minCoeff());
  detector_.add_signals((rows.colwise() - floors_) / span_, rows_of_readings(signals, response));

  const double divisor = scale.value_or(1);
  const Vector chances = Vector::NullaryExpr(
      signals.size(), [&](Index k) { return (signals.values()[k] / divisor - signal_of(k, 0)) / span_; });
  if (Index k = 0; !(chances.cwiseAbs().maxCoeff(&k) < kFarthestChance)) {
    throw InvalidInput(text("reading ", k + 1, " is ", rounded(signals.values()[k], 6),
                            ", far beyond what the `response` can give; give both in the same unit"));
  }
  bool may_be_counts = response.is_two_valued() && !signals.shots().empty();
  if (Index k = 0; may_be_counts && (divisor * chances.array() - 0.5).abs().maxCoeff(&k) > 0.5 + kRoundedShare) {
    may_be_counts = false;
    warnings_.push_back(
        {"DOUBTFUL_INPUT",
         text("Reading ", k + 1, " is ", rounded(signals.values()[k], 6), ", which no shots of the values ",
              rounded(rows.minCoeff(), 6), " and ", rounded(rows.maxCoeff(), 6),
              " have as their mean. So the shots do not give the noise, and it comes from the ",
              signals.errors().empty() ? "residuals. Give each reading's error, or the values as they were counted."
                                       : "errors.")});
  }
  const std::vector<double> errors = errors_of(signals, chances, may_be_counts, divisor);
  const bool are_counts = may_be_counts && errors.empty();
  const std::vector<double> weights = weights_of(signals, errors);

  rows_ = Measurements(signals.spin(), are_counts ? ValueKind::kProbabilities : ValueKind::kPopulations,
                       {"upper", "lower"});
  rows_.reserve(signals.size());
  for (Index k = 0; k < signals.size(); ++k) {
    const double chance = are_counts ? std::clamp(chances[k], 0.0, 1.0) : chances[k];
    // Independent errors of the two outcomes that leave this one after they are normalised.
    const double each = errors.empty() ? 0 : errors[k] / std::hypot(chance, 1 - chance);
    const std::array both = {each, each};
    Precision precision;
    if (are_counts) precision.shots = signals.shots()[k];
    if (!errors.empty()) precision.errors = both;
    if (!signals.repeats().empty()) rows_.set_repeat(signals.repeats()[k]);
    rows_.add(signals.settings()[k], std::array{chance, 1 - chance}, weights[k], precision);
  }
}

double SignalTable::signal_of(Index setting, double chance) const {
  const std::vector<int>& rows = detector_.signal_of_setting();
  return floors_[rows.empty() ? 0 : rows[setting]] + span_ * chance;
}

}  // namespace spintomo::detail
