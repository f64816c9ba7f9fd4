#include "rows/open_axes.h"

#include <utility>

namespace spintomo::client {

std::int64_t& OpenAxes::newest_with_hash_of(const OpenAxis& axis) {
  const std::hash<double> hash_of;
  const std::size_t hash = (hash_of(axis.direction.theta) * 31 + hash_of(axis.direction.phi)) * 31 + axis.numbers.group;
  return newest_by_hash_[hash & (newest_by_hash_.size() - 1)];
}

OpenAxis* OpenAxes::newest_like(const OpenAxis& axis) {
  for (std::int64_t number = newest_with_hash_of(axis); number >= number_of_oldest_;) {
    Link& link = links_[number - number_of_oldest_];
    if (link.axis.direction == axis.direction && link.axis.numbers.group == axis.numbers.group) return &link.axis;
    number = link.before;
  }
  return nullptr;
}

void OpenAxes::add(const OpenAxis& axis) {
  links_.push_back({axis});
  std::int64_t first_unlinked = std::ssize(links_) - 1;
  if (2 * links_.size() > newest_by_hash_.size()) {
    newest_by_hash_.assign(2 * newest_by_hash_.size(), 0);
    first_unlinked = 0;
  }
  for (std::int64_t k = first_unlinked; k < std::ssize(links_); ++k)
    links_[k].before = std::exchange(newest_with_hash_of(links_[k].axis), number_of_oldest_ + k);
}

void OpenAxes::remove_oldest() {
  links_.pop_front();
  ++number_of_oldest_;
}

}  // namespace spintomo::client
