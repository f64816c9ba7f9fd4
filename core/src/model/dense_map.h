#pragma once

#include <memory>

#include "model/setting_map.h"
#include "spintomo/model/setting.h"

namespace spintomo::detail {

/// A map whose moments are no ranks, so that it lists the rows of its design matrix.
class DenseMap : public SettingMap {
 public:
  virtual const Settings& settings() const = 0;
  /// The highest rank that any reading depends on.
  virtual int max_rank() const = 0;
  /// The largest sum of squares of one rank's gains.
  virtual double largest_square_gain() const = 0;
  /// The probes of the moments of some settings up to that rank, which are rows of the design matrix. Each setting has
  /// a column for each of its moments but the trace.
  virtual Matrix effects(Index first, Index count) const = 0;
  /// The F_λ of each setting, before the detector.
  virtual Matrix before_detector(const Vector& coefficients) const = 0;

  virtual std::unique_ptr<const DenseMap> subset(std::span<const Index> chosen) const = 0;
  /// It may say no to spare itself the comparison.
  virtual bool equals(const DenseMap& other) const = 0;
  virtual std::size_t bytes() const = 0;

  int rank_of_rows(Index /*rows*/) const final { return max_rank(); }

 protected:
  using SettingMap::SettingMap;
};

}  // namespace spintomo::detail
