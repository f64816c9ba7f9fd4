#include "plan/listed_settings.h"

#include <numeric>

#include "spintomo/error.h"

namespace spintomo::detail {

ListedSettings joined(ListedSettings list, const ListedSettings& more) {
  for (Index k = 0; k < more.settings.size(); ++k) list.settings.push_back(more.settings[k]);
  list.shots.insert(list.shots.end(), more.shots.begin(), more.shots.end());
  return list;
}

ListedSettings without_idle(const ListedSettings& list) {
  ListedSettings used;
  for (Index k = 0; k < list.settings.size(); ++k) {
    if (list.shots[k] == 0) continue;
    used.settings.push_back(list.settings[k]);
    used.shots.push_back(list.shots[k]);
  }
  return used;
}

ListedSettings with_shots(ListedSettings list, double each) {
  if (list.shots.empty()) list.shots.assign(list.settings.size(), each);
  if (std::ssize(list.shots) != list.settings.size()) throw InvalidInput("give the shots of every setting or of none");
  std::ranges::for_each(list.settings.directions(), check_direction);
  std::ranges::for_each(list.shots, check_weight);
  return list;
}

Vector vector_of(const std::vector<double>& values) {
  return Eigen::Map<const Vector>(values.data(), std::ssize(values));
}

ListedSettings without_the_worst(const Settings& settings, const Vector& worth, Index wanted, double total) {
  constexpr double kDroppedAtOnce = 0.15;
  const Index count = settings.size();
  std::vector<Index> order(count);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&worth](Index k) { return worth[k]; });
  order.resize(count - std::max<Index>(std::llround(kDroppedAtOnce * static_cast<double>(count - wanted)), 1));
  std::ranges::sort(order);
  ListedSettings fewer;
  for (const Index k : order) fewer.settings.push_back(settings[k]);
  return with_shots(std::move(fewer), total / static_cast<double>(order.size()));
}

}  // namespace spintomo::detail
