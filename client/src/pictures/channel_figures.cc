#include "pictures/channel_figures.h"

#include <algorithm>
#include <cmath>

#include "leading_figures.h"
#include "pictures/error_bars.h"
#include "support/text.h"

namespace spintomo::client {
namespace {

constexpr int kMostRankTicks = 9;

}  // namespace

std::string transfer_png(const v1::ComplexMatrix& transfer, bool imaginary, const std::string& whose) {
  constexpr int kSide = 600;
  const int size = transfer.dimension();
  const auto ranks = static_cast<int>(std::lround(std::sqrt(size)));
  const auto side = static_cast<double>(size);
  std::vector<Tick> ticks;
  for (int rank = ranks - 1; rank >= 0; --rank) {
    const double middle = rank * (rank + 1) + 0.5;
    if (ticks.empty() || ticks.back().value - middle > side / 16) ticks.push_back({middle, std::to_string(rank)});
  }
  Chart chart(kSide, kSide, detail::text(imaginary ? "Im" : "Re", " transfer matrix, ", whose),
              {"rank that goes in", 0, side, ticks}, {"rank that comes out", 0, side, ticks});
  const ColourScale scale = ColourScale::diverging(1);
  const auto& values = imaginary ? transfer.im() : transfer.re();
  chart.fill([&](double column, double row) {
    return scale(values[static_cast<int>(row) * size + static_cast<int>(column)]);
  });
  for (int rank = 1; rank < ranks; ++rank) {
    chart.box(rank * rank, rank * rank, 0, side, kGrey);
    chart.box(0, side, rank * rank, rank * rank, kGrey);
  }
  chart.colour_bar(scale);
  return chart.png();
}

std::string survival_png(const v1::Reconstruction& result) {
  std::vector<BarredPoint> points;
  double low = 1;
  double high = 1;
  for (const v1::Quantity& quantity : result.quantities()) {
    const std::optional<int> rank = wording::rank_of_survival(quantity.name());
    const std::optional<BarredPoint> point = rank ? point_or_value(*rank, quantity) : std::nullopt;
    if (!point) continue;
    points.push_back(*point);
    low = std::min({low, point->low, point->y});
    high = std::max({high, point->high, point->y});
  }
  if (points.empty()) return "";
  ChartAxis across{"rank", 0.5, result.two_j() + 0.5, {}};
  for (int rank = 1; rank <= result.two_j(); rank += 1 + (result.two_j() - 1) / kMostRankTicks)
    across.ticks.push_back({static_cast<double>(rank), std::to_string(rank)});
  const double margin = 0.06 * (high - low) + 1e-4;
  Chart chart(900, 500, "Survival of each rank", across, round_axis("", high + margin, low - margin));
  chart.line(across.first, 1, across.last, 1, kGrey);
  draw_with_bars(chart, points);
  return chart.png();
}

}  // namespace spintomo::client
