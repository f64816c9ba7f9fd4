#pragma once

// How arrays of different shapes line up: by the names of their dimensions, and otherwise by their sizes.

#include <optional>

#include "sources/arrays.h"

namespace spintomo::client {

struct Side {
  std::size_t size = 0;
  /// Empty if the file does not name it.
  std::string dimension = {};
};

/// Those that are not 1.
std::vector<Side> sides_of(const Array& array);
/// The last part of a dimension's path.
std::string name_of(const Side& side);

/// For each side of an array, the side of the frame that it runs along.
using Places = std::vector<std::size_t>;

/// The sides of the array that holds the values.
struct Frame {
  /// Nothing unless each side has the name and the size of one of the frame's.
  std::optional<Places> by_name(std::span<const Side> own) const;
  /// Each side takes the first of `among` that is free and of its size.
  std::optional<Places> by_size(std::span<const Side> own, Places among) const;
  /// All sides but these, in order.
  Places without(const Places& taken) const;
  /// For each side of the frame, how far the index of an array in these places moves along it.
  std::vector<std::size_t> strides(const Places& places) const;

  std::vector<Side> sides;
};

}  // namespace spintomo::client
