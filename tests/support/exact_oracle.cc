#include <boost/multiprecision/cpp_int.hpp>

#include "support/oracle.h"

namespace spintomo::oracle {
namespace {

using Integer = boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>, boost::multiprecision::et_off>;

Integer factorial(double n) {
  Integer product = 1;
  for (int k = 2; k <= std::lround(n); ++k) product *= k;
  return product;
}

// factor · √(numerator / denominator)
double times_root(const Integer& factor, const Integer& numerator, const Integer& denominator) {
  if (factor == 0) return 0;
  const Integer square = factor * factor * numerator;
  const int shift = 2 * (40 - (static_cast<int>(msb(square)) - static_cast<int>(msb(denominator))) / 2);
  const Integer quotient = shift >= 0 ? (square << shift) / denominator : square / (denominator << -shift);
  return (factor > 0 ? 1 : -1) * std::ldexp(std::sqrt(quotient.convert_to<double>()), -shift / 2);
}

// F(λ, j) · t of Table III
double normalised(const Integer& t, Spin spin, int rank) {
  return times_root(t, (2 * rank + 1) * factorial(spin.two_j() - rank), factorial(spin.two_j() + rank + 1));
}

Integer binomial(int top, int count) {
  Integer product = 1;
  for (int k = 0; k < count; ++k) product *= top - k;
  return product / factorial(count);
}

}  // namespace

double clebsch_gordan(double j1, double m1, double j2, double m2, double j, double m) {
  if (m1 + m2 != m || j > j1 + j2 || j < std::abs(j1 - j2) || std::abs(m) > j || std::abs(m1) > j1 || std::abs(m2) > j2)
    return 0;
  const auto whole = [](double value) { return static_cast<int>(std::lround(value)); };
  Integer sum = 0;
  for (int z = std::max({0, whole(j2 - j - m1), whole(j1 - j + m2)}); z <= std::min({j1 + j2 - j, j1 - m1, j2 + m2});
       ++z) {
    sum += (z % 2 == 0 ? 1 : -1) * binomial(whole(j1 + j2 - j), z) * binomial(whole(j1 - j2 + j), whole(j1 - m1) - z) *
           binomial(whole(j2 - j1 + j), whole(j2 + m2) - z);
  }
  return times_root(
      sum,
      whole(2 * j + 1) * factorial(j1 + m1) * factorial(j1 - m1) * factorial(j2 + m2) * factorial(j2 - m2) *
          factorial(j + m) * factorial(j - m),
      factorial(j1 + j2 + j + 1) * factorial(j1 + j2 - j) * factorial(j1 - j2 + j) * factorial(j2 - j1 + j));
}

Vector exact_chebyshev(Spin spin, double m) {
  const int d = spin.dimension();
  Vector values(d);
  Integer previous = 0;
  Integer current = 1;
  Integer norm = d;  // (2j+λ+1)!/(2j−λ)!
  for (int rank = 0; rank < d; ++rank) {
    values[rank] = times_root(current, 2 * rank + 1, norm);
    const Integer next =
        (current * (2 * rank + 1) * std::lround(2 * m) - previous * rank * (d * d - rank * rank)) / (rank + 1);
    previous = current;
    current = next;
    norm *= (d + rank + 1) * (d - rank - 1);
  }
  return values;
}

double bateman_chebyshev(Spin spin, int rank, double m) {
  const int x = static_cast<int>(std::lround(spin.j() + m));
  Integer difference = 0;
  for (int k = 0; k <= rank; ++k) {
    difference += ((rank - k) % 2 == 0 ? 1 : -1) * binomial(rank, k) * binomial(x + k, rank) *
                  binomial(x + k - spin.dimension(), rank);
  }
  return normalised(factorial(rank) * difference, spin, rank);
}

}  // namespace spintomo::oracle
