#include "leading_figures.h"

#include <algorithm>
#include <cmath>

#include "figure_words.h"
#include "support/text.h"

namespace spintomo::wording {
namespace {

// Null unless it is known.
const v1::Quantity* known_quantity(const v1::Reconstruction& result, std::string_view name) {
  const auto found = std::ranges::find(result.quantities(), name, &v1::Quantity::name);
  return found != result.quantities().end() && is_known(*found) ? &*found : nullptr;
}

// The same unless the axes fix it.
const v1::Quantity* determined_quantity(const v1::Reconstruction& result, std::string_view name) {
  const v1::Quantity* known = known_quantity(result, name);
  return known != nullptr && known->determined() ? known : nullptr;
}

// The state m = +j has the fidelity 1/2 with a cat, and the fully mixed state 1/d. Neither is like one.
bool is_like_a_cat(const v1::Reconstruction& result) {
  double square_length = 0;
  for (const char* name : {"jx", "jy", "jz"}) {
    if (const v1::Quantity* mean = determined_quantity(result, name)) square_length += mean->value() * mean->value();
  }
  const v1::Quantity* cat = known_quantity(result, "cat_fidelity");
  if (cat == nullptr || std::sqrt(square_length) >= result.two_j() / 4.0) return false;
  if (cat->from_positivity()) return cat->low() >= 0.5;
  return (cat->interval_known() ? cat->high() : cat->value()) >= std::min(0.5, 3.0 / (result.two_j() + 1));
}

// Far above a coherent state's 0 dB, the figure says only that the mean spin is short.
bool is_near_the_standard_limit(const v1::Quantity* squeezing) {
  constexpr double kFarAboveInDecibels = 10;
  if (squeezing == nullptr || squeezing->high_is_extreme()) return false;
  return (squeezing->interval_known() ? squeezing->low() : squeezing->value()) <= kFarAboveInDecibels;
}

}  // namespace

std::optional<int> rank_of_survival(std::string_view name) {
  constexpr std::string_view kStem = "survival_";
  const std::optional<double> rank =
      name.starts_with(kStem) ? detail::to_number(name.substr(kStem.size())) : std::nullopt;
  return rank ? std::optional(static_cast<int>(*rank)) : std::nullopt;
}

std::vector<const v1::Quantity*> leading_quantities(const v1::Reconstruction& result,
                                                    const std::vector<std::string>& wanted) {
  std::vector<const v1::Quantity*> leading;
  const auto add = [&](std::string_view name) {
    const std::size_t before = leading.size();
    for (const v1::Quantity& quantity : result.quantities()) {
      if (is_known(quantity) && (name.ends_with('_') ? quantity.name().starts_with(name) : quantity.name() == name))
        leading.push_back(&quantity);
    }
    return leading.size() > before;
  };
  std::ranges::for_each(wanted, add);
  if (!wanted.empty()) return leading;
  if (result.has_choi()) {
    for (const char* name : {"process_fidelity", "average_fidelity", "survival_", "area_error", "detuning"}) add(name);
    return leading;
  }
  const bool targeted = add("fidelity");
  for (const char* name : {"observable_", "area_error", "detuning"}) add(name);
  add("purity");
  const bool whole = determined_quantity(result, "purity") != nullptr;
  // That is what a parity scan is taken for.
  if (result.value_kind() == "parity" && determined_quantity(result, "cat_fidelity") == nullptr) add("coherence");
  if (!targeted && result.two_j() > 1 && is_like_a_cat(result)) add("cat_fidelity");
  add("symmetric_weight");
  const char* squeezing = known_quantity(result, "squeezing_db") != nullptr ? "squeezing_db" : "number_squeezing_db";
  if (!targeted && result.two_j() > 1 && is_near_the_standard_limit(known_quantity(result, squeezing))) {
    add(squeezing);
    if (!whole) add("antisqueezing_db");
  }
  if (result.method() != "linear" && result.two_j() > 1) add("fisher_information");
  if (result.particles() > 0 || result.method() == "moments") add("entanglement_depth");
  for (const char* name : {"jx", "jy", "jz"}) {
    if (!targeted) add(name);
  }
  return leading;
}

std::vector<std::string> leading_names(const v1::Series& series, const std::vector<std::string>& wanted) {
  std::vector<std::string> names;
  std::vector<int> votes;
  int voters = 0;
  for (const v1::SeriesPoint& point : series.points()) {
    if (!point.has_reconstruction()) continue;
    ++voters;
    for (const v1::Quantity* quantity : leading_quantities(point.reconstruction(), wanted)) {
      if (std::ranges::count(names, quantity->name()) == 0) names.push_back(quantity->name());
      votes.resize(names.size());
      ++votes[std::ranges::find(names, quantity->name()) - names.begin()];
    }
  }
  std::vector<std::string> common;
  for (std::size_t k = 0; k < names.size(); ++k) {
    if (3 * votes[k] >= voters || !wanted.empty()) common.push_back(names[k]);
  }
  return common.empty() ? names : common;
}

bool leads_with_a_bound(const v1::Reconstruction& result, const std::vector<std::string>& wanted) {
  return std::ranges::any_of(leading_quantities(result, wanted),
                             [](const v1::Quantity* quantity) { return shows_bound_from_positivity(*quantity); });
}

const v1::Quantity* most_scattered(const v1::Reconstruction& result, const std::vector<std::string>& wanted) {
  const v1::Quantity* most = nullptr;
  for (const v1::Quantity* quantity : leading_quantities(result, wanted)) {
    if (quantity->scatter_ratio() > (most != nullptr ? most->scatter_ratio() : 0)) most = quantity;
  }
  return most;
}

std::string scatter_in_words(const v1::Reconstruction& result, const std::vector<std::string>& wanted) {
  const std::string start = detail::text("The error bars hold the scatter between ", result.repeat_count(), " repeats");
  const v1::Quantity* most = most_scattered(result, wanted);
  if (most == nullptr || result.shot_count() == 0) return start + '.';
  if (most->scatter_ratio() <= 1) return start + ". It is within the shot noise.";
  return detail::text(start, ". For ", most->name(), " it is ",
                      fixed(most->scatter_ratio(), most->scatter_ratio() < 10 ? 1 : 0), " times the shot noise.");
}

}  // namespace spintomo::wording
