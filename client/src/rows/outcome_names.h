#pragma once

#include "layout/measurement_layout.h"

namespace spintomo::client {

/// The names in a table's column of outcomes, numbered from 0.
class OutcomeNames {
 public:
  /// If the layout knows no names, any are taken as they occur.
  OutcomeNames(const TableReader& table, const Layout& layout);

  /// Of the table's row. Throws InvalidInput for a name that the detector does not have.
  int number();
  const std::vector<std::string>& names() const { return names_.texts(); }

 private:
  const TableReader& table_;
  const Layout& layout_;
  detail::Dictionary names_;
  // By the cell as it stands.
  std::map<std::string, int, std::less<>> numbers_;
};

}  // namespace spintomo::client
