#pragma once

#include <optional>
#include <span>
#include <string>

namespace spintomo::detail {

/// The normal distribution's 97.5% point.
inline constexpr double kZ95 = 1.959963984540054;
/// Each test warns below this p-value, so that all together raise under 1% of false alarms.
inline constexpr double kAlarmBelow = 1e-3;

/// The 97.5% point of Student's distribution, for at least one degree of freedom.
double student_95(double freedom);
/// The best of several lower bounds holds at 95% if their chances to fail add up to no more than 5% (Bonferroni). So
/// all but one are taken at 99.5%, and this is Student's point for that over the one for 97.5%.
double best_of_several_margin(double freedom);
/// P(T ≥ value)
double student_tail(double value, double freedom);
/// P(χ² ≥ value)
double chi_square_tail(double value, double freedom);
/// The value that χ² stays below with that chance.
double chi_square_quantile(double chance, double freedom);
/// P(F ≥ value) for a ratio of two variances with these degrees of freedom.
double fisher_tail(double value, double top_freedom, double bottom_freedom);
/// P(X ≥ value) for the shifted χ² distribution that has mean 0 and these cumulants (Pearson's three-moment fit).
double skewed_tail(double value, double variance, double third_cumulant);

/// The least of the p-values that could be had, times their number (Bonferroni); nothing if none could.
std::optional<double> bonferroni(std::span<const std::optional<double>> p_values);

/// "p = 0.0003" or "p < 1e-300".
std::string p_in_words(double p_value);

}  // namespace spintomo::detail
