#pragma once

#include <array>

#include "layout/table_head.h"
#include "text/axis_names.h"

namespace spintomo::client {

/// In radians, from a cell such as "90°" or "1.2 rad".
std::optional<double> angle_with_unit(std::string_view cell, DecimalMark mark);

/// The units of a table's two angles, and what its numbers say against them.
class AngleUnits {
 public:
  /// Throws InvalidInput if what the file and the options state does not agree.
  AngleUnits(const TableHead& head, std::array<Column, 2> about, const ReadOptions& options);

  /// Whether a remark names a unit that nothing else settles. Then follow_remark() decides, from angles that were seen.
  bool has_remark() const { return remarked_.has_value(); }
  void follow_remark();

  double radians(std::size_t part, double angle) const;
  bool in_radians(std::size_t part) const { return units_[part] == 1; }
  /// A number as it stands in the file.
  void see(std::size_t part, double angle);
  std::vector<std::string> doubts() const;

 private:
  std::array<double, 2> units_{1, 1};
  std::array<bool, 2> stated_{};
  std::optional<double> remarked_;
  std::string remark_;
  bool followed_ = false;
  bool degrees_flag_ = false;
  std::array<double, 2> largest_{};
  std::int64_t seen_ = 0;
  // What every azimuth so far is a multiple of, among the steps that make large azimuths in radians.
  std::array<bool, 5> multiples_{true, true, true, true, true};
};

}  // namespace spintomo::client
