#include "sources/cell_arrays.h"

#include <algorithm>
#include <memory>

#include "spintomo/error.h"

namespace spintomo::client {
namespace {

// Where the element lies, row by row, that has this index column by column.
std::size_t place_by_row(std::size_t index, const std::vector<std::size_t>& shape) {
  std::size_t place = 0;
  for (const std::size_t side : shape) {
    place = place * side + index % side;
    index /= side;
  }
  return place;
}

void put(const ArrayValues& cell, std::size_t first, ArrayValues& all) {
  if (!cell.im.empty()) all.im.resize(all.size());
  if (!cell.texts.empty()) all.texts.resize(all.size());
  const auto at = static_cast<std::ptrdiff_t>(first);
  std::ranges::copy(cell.re, all.re.begin() + at);
  if (!cell.im.empty()) std::ranges::copy(cell.im, all.im.begin() + at);
  if (!cell.texts.empty()) std::ranges::copy(cell.texts, all.texts.begin() + at);
}

}  // namespace

Array stacked(const std::string& path, const std::vector<std::size_t>& outer, CellOrder order, std::vector<Array> cells,
              const InputFile& file) {
  std::size_t longest = 1;
  for (const Array& cell : cells) {
    if (!cell.fault.empty()) return unreadable(path, cell.fault);
    if (size_of(cell.shape) > 0 && squeezed(cell).size() > 1) return unreadable(path, kMixedCellsFault);
    longest = std::max(longest, size_of(cell.shape));
  }
  std::vector<std::size_t> shape = outer;
  if (longest > 1) shape.push_back(longest);
  const auto load = [all = std::make_shared<const std::vector<Array>>(std::move(cells)), outer, order, longest, &file] {
    ArrayValues values{std::vector<double>(all->size() * longest, NAN)};
    for (std::size_t k = 0; k < all->size(); ++k) {
      const std::size_t place = order == CellOrder::kByRow ? k : place_by_row(k, outer);
      put(values_of((*all)[k], file), place * longest, values);
    }
    return values;
  };
  return {path, shape, load};
}

Array loaded(const Array& cell, const InputFile& file) {
  if (!cell.fault.empty()) return cell;
  if (size_of(cell.shape) > 0 && squeezed(cell).size() > 1) return unreadable(cell.path, kMixedCellsFault);
  try {
    return {cell.path, cell.shape, [values = values_of(cell, file)] { return values; }};
  } catch (const Error&) {
    return unreadable(cell.path, kMixedCellsFault);
  }
}

}  // namespace spintomo::client
