#pragma once

#include <optional>
#include <string>
#include <vector>

#include "spintomo/matrix.h"
#include "spintomo/spin/spin.h"

namespace spintomo {

/// What each level adds to a real signal: a setting reads Σ_m R(m) P(m). An apparatus with several signals, such as the
/// lines of a spectrum, has a named row of R for each.
class Response {
 public:
  /// Column 0 is m = +j. A single row needs no name. Throws InvalidInput if the size is wrong, or if no row tells any
  /// levels apart.
  Response(Spin spin, Matrix rows, std::vector<std::string> outcomes = {});

  /// m, as a Faraday probe sees it.
  static Response projection(Spin spin);
  /// (−1)^(j − m)
  static Response parity(Spin spin);
  /// 1 for m = +j, which gives Q.
  static Response husimi(Spin spin);
  /// The eigenvalues of Δ(n), which give W.
  static Response wigner(Spin spin);

  Spin spin() const { return Spin::from_dimension(rows_.cols()); }
  const Matrix& rows() const { return rows_; }
  const std::vector<std::string>& outcomes() const { return outcomes_; }
  /// Whether it is one row of only two values, so that a mean over shots says how many gave each.
  bool is_two_valued() const;

  bool operator==(const Response& other) const {
    return outcomes_ == other.outcomes_ && spin() == other.spin() && rows_ == other.rows_;
  }

 private:
  Matrix rows_;
  std::vector<std::string> outcomes_;
};

/// Which response a signal has: one that is given, or one of those that Response knows.
enum class SignalKind { kGiven, kParity, kHusimi, kWigner };

/// Nothing for SignalKind::kGiven.
std::optional<Response> known_response(Spin spin, SignalKind kind);

}  // namespace spintomo
