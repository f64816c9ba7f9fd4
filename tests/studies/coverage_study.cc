// Prints the table of docs/error-bars.md, and fails if a figure is outside its band.
// usage: coverage-study [TRIALS] [all]; "all" lists every quantity.

#include <cstdio>
#include <future>
#include <numbers>

#include "spintomo/spin/states.h"
#include "support/coverage.h"

namespace spintomo::coverage {
namespace {

struct Row {
  std::string label;
  Experiment experiment;
  /// The main rows must cover from 93% to 98%. The others must only not fall short.
  bool main = true;
};

std::vector<Row> rows() {
  std::vector<Row> all;
  for (const int two_j : {1, 7, 16}) {
    const Spin spin = Spin::from_two_j(two_j);
    const Axes axes = fibonacci_axes(6 * two_j + 3);
    const Operator cat = pure_state(cat_ket(spin, 1));
    const Operator twisted = pure_state(twisted_ket(spin, 0.5 / two_j));
    const auto add = [&](const std::string& state, Experiment experiment, bool main) {
      all.push_back({spin.name() + " | " + state + " | " + std::to_string(experiment.axes.directions.size()) + " × " +
                         std::to_string(experiment.shots),
                     std::move(experiment), main});
    };
    const auto blurred = [spin](const Operator& rho, double noise) {
      return Operator((1 - noise) * rho + noise * mixed_state(spin));
    };
    for (const int shots : {15, 1000}) {
      add("cat, 2% noise", {blurred(cat, 0.02), cat, axes, shots}, true);
      add("twisted, 2% noise", {blurred(twisted, 0.02), twisted, axes, shots}, true);
      add("mixed", {blurred(0.5 * twisted + 0.5 * random_state(spin, 4), 0.5), twisted, axes, shots}, true);
    }
    if (two_j != 7) continue;
    add("1/d", {mixed_state(spin), cat, axes, 15}, false);
    add("pure coherent", {pure_state(coherent_ket(spin, {0, 0})), pure_state(coherent_ket(spin, {0, 0})), axes, 15},
        false);
    add("mixed", {blurred(0.5 * twisted + 0.5 * random_state(spin, 4), 0.5), twisted, axes, 1'000'000}, false);
    add("cat, 2% noise", {blurred(cat, 0.02), cat, axes, 3}, false);
    add("cat, 2% noise", {blurred(cat, 0.02), cat, fibonacci_axes(700), 1}, false);
    add("cat, `gauss`", {blurred(cat, 0.02), cat, gauss_axes(spin), 15}, false);
    add("cat, as populations", {blurred(cat, 0.02), cat, axes, 1000, ValueKind::kPopulations}, false);
    Matrix confusion = 0.85 * Matrix::Identity(8, 8);
    confusion.diagonal(-1).setConstant(0.15);
    confusion(7, 7) = 1;
    add("cat, 15% misread", {blurred(cat, 0.02), cat, axes, 15, ValueKind::kCounts, Readout(spin, confusion)}, false);
  }
  return all;
}

std::string column_of(const std::string& name) {
  for (const char* own : {"fidelity", "purity", "covariance", "squeezing", "fisher"}) {
    if (name.starts_with(own)) return own;
  }
  return "linear";
}

// Whether the row is within its band.
bool print_row(const Row& row, const Outcome& outcome, int trials, bool list_all) {
  bool sound = outcome.alarms < 0.01 * trials;
  std::printf("| %s |", row.label.c_str());
  for (const char* column : {"fidelity", "purity", "linear", "covariance", "squeezing", "fisher"}) {
    double least = 1;
    double most = -1;
    int printed = trials;
    for (const auto& [name, tally] : outcome.tallies) {
      if (column_of(name) != column) continue;
      // An interval that is seldom printed must at least be seldom wrong.
      sound = sound && tally.printed - tally.held <= 0.07 * std::max(tally.printed, trials / 4);
      if (tally.printed < trials / 4) continue;
      least = std::min(least, tally.rate());
      most = std::max(most, tally.rate());
      printed = std::min(printed, tally.printed);
    }
    if (most < 0) {
      std::printf(" – |");
      continue;
    }
    sound = sound && least >= 0.93 && (most <= 0.98 || !row.main);
    std::printf(least == most ? " %.1f" : " %.1f–%.1f", 100 * least, 100 * most);
    std::printf(printed < 0.995 * trials ? " (%.0f%%) |" : " |", 100.0 * printed / trials);
  }
  std::printf(row.experiment.kind == ValueKind::kCounts ? " %.1f | %.2f |\n" : " – | – |\n",
              100.0 * outcome.p_below_5_percent / trials, 100.0 * outcome.alarms / trials);
  if (list_all || !sound) {
    for (const auto& [name, tally] : outcome.tallies) {
      if (list_all || tally.rate() < 0.93 || tally.rate() > 0.98)
        std::printf("    %s: %d of %d\n", name.c_str(), tally.held, tally.printed);
    }
  }
  std::fflush(stdout);
  return sound;
}

}  // namespace
}  // namespace spintomo::coverage

int main(int argc, char** argv) {
  using namespace spintomo::coverage;
  const int trials = argc > 1 ? std::stoi(argv[1]) : 2000;
  std::puts(
      "| j | state | axes × shots | fidelity | purity | other linear | covariance | squeezing | Fisher | p < 0.05 | "
      "POOR_FIT |\n|---|---|---|---|---|---|---|---|---|---|---|");
  const std::vector<Row> all = rows();
  const auto outcome_of = [trials](const Row& row) {
    return repeat(row.experiment, trials, row.experiment.rho.rows() == 2 ? 1 : 20);
  };
  bool sound = true;
  for (std::size_t k = 0; k < all.size(); k += 2) {
    const std::size_t other = std::min(k + 1, all.size() - 1);
    auto second = std::async(std::launch::async, [&] { return outcome_of(all[other]); });
    sound = print_row(all[k], outcome_of(all[k]), trials, argc > 2) && sound;
    if (other != k) sound = print_row(all[other], second.get(), trials, argc > 2) && sound;
  }
  std::puts(sound ? "Every figure is within its band." : "Some figures are outside their bands.");
  return sound ? 0 : 1;
}
