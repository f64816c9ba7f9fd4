#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace spintomo {

/// A spin quantum number j, held as the integer 2j. Levels are indexed from 0 (m = +j) to 2j (m = −j).
class Spin {
 public:
  /// The largest 2j. The scaling of the recurrences holds in double precision up to here.
  static constexpr int kMaxTwoJ = 2000;

  /// Throws InvalidInput below 1 and LimitExceeded above kMaxTwoJ.
  static Spin from_two_j(std::int64_t two_j);
  /// From "7/2", "3.5" or "8".
  static Spin parse(std::string_view words);
  /// The spin whose operators are `dimension` × `dimension`.
  static Spin from_dimension(std::int64_t dimension) { return from_two_j(dimension - 1); }

  int two_j() const { return two_j_; }
  double j() const { return two_j_ / 2.0; }
  /// d = 2j + 1
  int dimension() const { return two_j_ + 1; }
  /// κ = j(j + 1)
  double casimir() const { return j() * (j() + 1); }
  /// The projection m of a level.
  double m(std::int64_t level) const { return j() - static_cast<double>(level); }
  /// The level of a projection; throws InvalidInput unless m is one of j, j−1, ..., −j.
  int level(double m) const;
  /// Throws InvalidInput unless 0 ≤ rank ≤ 2j and |order| ≤ rank.
  void check_rank(int rank, int order = 0) const;
  /// "7/2" or "8".
  std::string name() const;

  bool operator==(const Spin&) const = default;

 private:
  explicit Spin(int two_j) : two_j_(two_j) {}
  int two_j_;
};

/// A whole or half-whole number from "7/2", "-1/2", "+1" or "3.5"; throws InvalidInput that names `what`.
double parse_half_integer(std::string_view words, std::string_view what);

/// "7/2", "-1/2" or "8".
std::string half_integer_name(double value);

}  // namespace spintomo
