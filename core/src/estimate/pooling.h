#pragma once

#include <array>
#include <optional>
#include <unordered_map>

#include "spintomo/estimate/measurements.h"
#include "spintomo/matrix.h"

namespace spintomo::detail {

/// Equal for directions that stand for the same pulse, up to rounding.
struct DirectionKey {
  explicit DirectionKey(Direction direction, double weight_of_a_shot = 1);
  DirectionKey(const Setting& setting, double weight_of_a_shot) : DirectionKey(setting.axis(), weight_of_a_shot) {
    fingerprint = setting.fingerprint();
  }
  bool operator==(const DirectionKey&) const = default;
  struct Hash {
    std::size_t operator()(const DirectionKey& key) const;
  };
  std::array<std::int64_t, 3> digits;
  std::uint64_t fingerprint = 0;
};

/// How many rows are left once those of each setting are pooled. The rows must have shots. Settings whose hashes agree
/// in 63 bits count as one.
std::int64_t distinct_settings(const Measurements& rows);

/// What the tests of the fit need to know of the rows that were pooled into one axis. A row's time is its index.
struct PooledRows {
  std::int64_t first_row = 0;
  double rows = 0;
  /// Sums over the rows, with n a row's shots.
  double inverse_shots = 0;         ///< 1/n
  double inverse_square_shots = 0;  ///< 1/n²
  double squares = 0;               ///< Σ_m count²/n
  double time = 0;                  ///< n · time
  double square_time = 0;           ///< n · time²
  Vector timed_counts;              ///< time · counts
};

/// Adds an axis to a table of counts, or to one of probabilities with their shots, whose counts need not be whole.
void add_counts(Measurements& table, const Setting& setting, const Vector& counts, std::optional<double> weight);

/// Counts with the rows of each direction added up. That changes no estimate, and shows the variance of single shots.
class PooledCounts {
 public:
  explicit PooledCounts(Spin spin) : spin_(spin) {}
  /// Nothing unless `rows` are counts in which a direction repeats.
  static std::optional<PooledCounts> of(const Measurements& rows);

  /// Adds the rows that were measured next, which must have the same outcomes.
  void add(const Measurements& rows);
  /// Only some of them, without the empty ones.
  void add(const Measurements& rows, std::int64_t first, std::int64_t end);

  Measurements axes() const;
  const std::vector<PooledRows>& pooled_rows() const { return pooled_rows_; }
  std::int64_t size() const { return std::ssize(axes_); }
  std::int64_t row_count() const { return row_count_; }
  /// For rows that belong to repeats: the axis that each went into.
  const std::vector<Index>& axis_of_row() const { return axis_of_row_; }
  /// As in Measurements, over all rows.
  const std::vector<std::int64_t>& empty_axes() const { return empty_axes_; }

 private:
  struct Axis {
    Setting setting;
    double weight = 0;
    double shots = 0;
    Vector counts;
  };

  Spin spin_;
  ValueKind kind_ = ValueKind::kCounts;
  std::vector<std::string> outcomes_;
  std::unordered_map<DirectionKey, std::size_t, DirectionKey::Hash> places_;
  std::vector<Axis> axes_;
  std::vector<PooledRows> pooled_rows_;
  std::vector<std::int64_t> empty_axes_;
  std::vector<Index> axis_of_row_;
  std::int64_t row_count_ = 0;
};

}  // namespace spintomo::detail
