#include "support/rounding.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <numeric>

#include "support/text.h"

namespace spintomo::detail {

// A zero may have been rounded as finely as any other value.
double rounding_allowance(std::span<const double> values) {
  constexpr double kCoarsest = 0.01;
  double steps = 0;
  double finest = kCoarsest;
  for (const double value : values) {
    if (value == 0) continue;
    const double step = std::min(decimal_step(value), kCoarsest);
    steps += step;
    finest = std::min(finest, step);
  }
  return std::min(0.1, (steps + finest * static_cast<double>(std::ranges::count(values, 0.0))) / 2) + 1e-6;
}

double rounding_error(std::span<const double> values) {
  int digits = 0;
  int last_place = 400;
  bool single = true;
  for (std::size_t k = 0; k < values.size(); k += 1 + values.size() / 2000) {
    if (values[k] == 0) continue;
    std::array<char, 32> buffer{};
    const std::string_view shortest(
        buffer.data(),
        std::to_chars(buffer.begin(), buffer.end(), std::abs(values[k]), std::chars_format::scientific).ptr);
    const auto mantissa = static_cast<int>(shortest.find('e'));
    const int count = std::max(1, mantissa - 1);
    digits = std::max(digits, count);
    last_place = std::min(last_place, std::stoi(std::string(shortest.substr(mantissa + 1))) - count + 1);
    single = single && static_cast<float>(values[k]) == values[k];
  }
  // Values with a digit or two, such as 0.5, are more likely exact than rounded.
  if (digits < 3) return 0;
  const double size = std::sqrt(std::inner_product(values.begin(), values.end(), values.begin(), 0.0) /
                                static_cast<double>(values.size()));
  // A uniform error has 0.3 of its step, and a float is good to 3e-8.
  return std::max({std::pow(10.0, last_place) * 0.3, size * std::pow(10.0, -digits), single ? size * 3e-8 : 0});
}

}  // namespace spintomo::detail
