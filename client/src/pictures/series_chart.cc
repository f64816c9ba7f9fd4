#include "pictures/series_chart.h"

#include <algorithm>
#include <cmath>

#include "labels.h"
#include "leading_figures.h"
#include "pictures/error_bars.h"
#include "writers/series_table.h"

namespace spintomo::client {
namespace {

// Okabe and Ito's, which colour-blind readers can tell apart, after our own blue.
constexpr std::array<Colour, 7> kCurveColours = {
    {kBlue, {213, 94, 0}, {0, 158, 115}, {204, 121, 167}, {230, 159, 0}, {86, 180, 233}, kInk}};

// It is cut between characters.
std::string shortened(const std::string& words, std::size_t most) {
  if (words.size() <= most) return words;
  while (most > 0 && (static_cast<unsigned char>(words[most]) & 0xC0U) == 0x80U) --most;
  return words.substr(0, most) + "…";
}

// Where the points lie along the chart: at their numbers or, for text, in their order.
class Abscissa {
 public:
  explicit Abscissa(const v1::Series& series) {
    for (int k = 0; k < series.label_names_size(); ++k) {
      detail::Dictionary own;
      for (const v1::SeriesPoint& point : series.points()) own.number_of(point.labels(k));
      if (own.size() <= values_.size()) continue;
      values_ = std::move(own);
      label_ = k;
    }
    constexpr double kLargestDrawn = 1e100;
    is_numeric_ = std::ranges::all_of(values_.texts(), [](const std::string& value) {
      return std::abs(detail::number_in_label(value).value_or(INFINITY)) < kLargestDrawn;
    });
  }

  int label() const { return label_; }
  double of(const std::string& value) {
    return is_numeric_ ? detail::number_in_label(value).value_or(0) : values_.number_of(value);
  }

  ChartAxis axis(const std::string& name) {
    constexpr int kMostTicks = 6;
    double least = INFINITY;
    double most = -least;
    for (const std::string& value : values_.texts()) {
      least = std::min(least, of(value));
      most = std::max(most, of(value));
    }
    const double margin = most > least ? (most - least) / std::min(2 * values_.size(), 25) : std::abs(most) / 10 + 1;
    ChartAxis across = round_axis(shortened(name, 50), least - margin, most + margin);
    if (is_numeric_) return across;
    across.ticks.clear();
    for (int k = 0; k < values_.size(); k += 1 + (values_.size() - 1) / kMostTicks)
      across.ticks.push_back({static_cast<double>(k), shortened(values_.texts()[k], 10)});
    return across;
  }

 private:
  int label_ = 0;
  detail::Dictionary values_;
  bool is_numeric_ = false;
};

std::string other_labels(const v1::SeriesPoint& point, int drawn) {
  std::string words;
  for (int k = 0; k < point.labels_size(); ++k) {
    if (k != drawn) words.append(words.empty() ? "" : ", ").append(point.labels(k));
  }
  return words;
}

// Points of quantities against the label, gathered into named curves.
class SeriesChart {
 public:
  explicit SeriesChart(const v1::Series& series) : series_(series), abscissa_(series) {}

  int drawn_label() const { return abscissa_.label(); }

  void add(const v1::SeriesPoint& point, const v1::Quantity& quantity, const std::string& curve_name) {
    const std::optional<BarredPoint> drawn = point_or_value(abscissa_.of(point.labels(drawn_label())), quantity);
    if (!drawn) return;
    are_bounds_ =
        are_bounds_ && drawn->has_dot && quantity.interval_known() && (quantity.convex() || quantity.high_is_extreme());
    const int curve = curve_names_.number_of(curve_name);
    curves_.resize(curve_names_.size());
    curves_[curve].push_back(*drawn);
    low_ = std::min({low_, drawn->low, drawn->y});
    high_ = std::max({high_, drawn->high, drawn->y});
  }

  std::string png(const std::string& title, bool with_legend) {
    if (curves_.empty()) return "";
    const double margin = 0.06 * (high_ - low_) + 1e-4 * (1 + std::abs(high_));
    Chart chart(900, 500, title + (are_bounds_ ? ", at least" : ""), abscissa_.axis(series_.label_names(drawn_label())),
                round_axis("", high_ + margin, low_ - margin));
    for (std::size_t k = 0; k < curves_.size(); ++k) {
      const Colour colour = k < kCurveColours.size() ? kCurveColours.at(k) : kGrey;
      draw_with_bars(chart, curves_[k], colour);
      if (with_legend && k <= kCurveColours.size())
        chart.legend(k < kCurveColours.size() ? shortened(curve_names_.texts()[k], 9) : "others", colour);
    }
    return chart.png();
  }

 private:
  const v1::Series& series_;
  Abscissa abscissa_;
  detail::Dictionary curve_names_;
  std::vector<std::vector<BarredPoint>> curves_;
  double low_ = INFINITY;
  double high_ = -low_;
  bool are_bounds_ = true;
};

}  // namespace

std::string series_png(const v1::Series& series, const std::string& quantity_name) {
  SeriesChart chart(series);
  for (const v1::SeriesPoint& point : series.points()) {
    if (const v1::Quantity* quantity = quantity_at(point, quantity_name))
      chart.add(point, *quantity, other_labels(point, chart.drawn_label()));
  }
  return chart.png(quantity_name, series.label_names_size() > 1);
}

std::string survival_series_png(const v1::Series& series) {
  if (series.label_names_size() != 1) return "";
  SeriesChart chart(series);
  for (const v1::SeriesPoint& point : series.points()) {
    for (const v1::Quantity& quantity : point.reconstruction().quantities()) {
      if (const std::optional<int> rank = wording::rank_of_survival(quantity.name()))
        chart.add(point, quantity, "rank " + std::to_string(*rank));
    }
  }
  return chart.png("Survival of each rank", /*with_legend=*/true);
}

}  // namespace spintomo::client
