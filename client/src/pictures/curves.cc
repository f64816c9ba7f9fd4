#include "pictures/curves.h"

#include <Eigen/Geometry>
#include <Eigen/LU>
#include <algorithm>
#include <numbers>
#include <optional>

#include "pictures/error_bars.h"
#include "support/text.h"
#include "writers/wording.h"

namespace spintomo::client {
namespace {

using Eigen::Vector3d;
using std::numbers::pi;

// An axis may be this far off the circle of a scan, in radians.
constexpr double kOffCircle = 0.02;
constexpr std::size_t kLeastPoints = 4;

// The least-squares a + b cos(frequency x) + c sin(frequency x).
std::function<double(double)> sinusoid(const std::vector<std::pair<double, double>>& values, double frequency) {
  const auto terms = [frequency](double x) { return Vector3d(1, std::cos(frequency * x), std::sin(frequency * x)); };
  Eigen::Matrix3d normal = 1e-9 * Eigen::Matrix3d::Identity();
  Vector3d sums = Vector3d::Zero();
  for (const auto& [x, y] : values) {
    normal += terms(x) * terms(x).transpose();
    sums += y * terms(x);
  }
  return [terms, fit = Vector3d(normal.inverse() * sums)](double x) { return fit.dot(terms(x)); };
}

std::vector<Vector3d> vectors_of(const v1::Residuals& axes) {
  std::vector<Vector3d> vectors;
  vectors.reserve(axes.theta_size());
  for (int k = 0; k < axes.theta_size(); ++k)
    vectors.emplace_back(Direction{axes.theta(k), axes.phi(k)}.unit_vector().data());
  return vectors;
}

// The normal of the great circle that holds the most axes, if that is half of them.
std::optional<Vector3d> scanned_plane(const std::vector<Vector3d>& axes) {
  const std::size_t step = 1 + axes.size() / 12;
  std::optional<Vector3d> best;
  auto most = static_cast<std::ptrdiff_t>(std::max(kLeastPoints - 1, axes.size() / 2));
  for (std::size_t a = 0; a < axes.size(); a += step) {
    for (std::size_t b = 0; b < a; b += step) {
      const Vector3d normal = axes[a].cross(axes[b]).normalized();
      const auto count =
          std::ranges::count_if(axes, [&](const Vector3d& axis) { return std::abs(axis.dot(normal)) < kOffCircle; });
      if (axes[a].cross(axes[b]).norm() > 1e-3 && count > most) std::tie(most, best) = std::pair(count, normal);
    }
  }
  return best;
}

ChartAxis degrees_axis(const std::string& title, double first, double last) {
  ChartAxis axis{title, first, last, {}};
  const int step = last - first > 200 ? 90 : last - first > 100 ? 45 : 15;
  for (int tick = -360; tick <= 360; tick += step) {
    if (tick >= first && tick <= last) axis.ticks.push_back({static_cast<double>(tick), detail::text(tick, "°")});
  }
  return axis;
}

ChartAxis settings_axis(int count) {
  ChartAxis axis = round_axis("setting", 0, count + 1);
  std::erase_if(axis.ticks, [count](const Tick& tick) {
    return tick.value < 1 || tick.value > count || tick.value != std::floor(tick.value);
  });
  return axis;
}

}  // namespace

std::string variance_scan_png(const v1::Reconstruction& result) {
  const v1::Scan& scan = result.scan();
  const auto squeezing = std::ranges::find(result.quantities(), "number_squeezing_db", &v1::Quantity::name);
  const std::vector<Vector3d> axes = vectors_of(scan.axes());
  const std::optional<Vector3d> normal = scanned_plane(axes);
  if (scan.variances().empty() || !normal || squeezing == result.quantities().end() || !squeezing->determined())
    return "";
  // The angle runs from z, or from x on the equator, towards the next axis that the circle comes near.
  const bool equator = std::abs(normal->z()) > 0.9;
  const Vector3d start = Vector3d::Unit(equator ? 0 : 2).cross(*normal).cross(-*normal).normalized();
  Vector3d onward = normal->cross(start);
  Eigen::Index towards = 0;
  onward.cwiseAbs().maxCoeff(&towards);
  onward *= onward[towards] < 0 ? -1 : 1;

  const double projection_noise = (result.particles() > 0 ? result.particles() : result.two_j()) / 4.0;
  const auto decibels = [projection_noise](double variance) {
    return 10 * std::log10(std::max(variance / projection_noise, 1e-4));
  };
  std::vector<BarredPoint> points;
  std::vector<std::pair<double, double>> fitted;
  for (int k = 0; k < scan.variances_size(); ++k) {
    if (std::abs(axes[k].dot(*normal)) >= kOffCircle) continue;
    const double angle = std::remainder(std::atan2(axes[k].dot(onward), axes[k].dot(start)), pi) * 180 / pi;
    const double variance = scan.variances(k);
    fitted.emplace_back(angle, scan.fitted_variances(k));
    if (variance > 0)
      points.push_back({angle, decibels(variance), decibels(variance - scan.variance_errors(k)),
                        decibels(variance + scan.variance_errors(k))});
  }
  const auto fit = sinusoid(fitted, 2 * pi / 180);
  double low = -1;
  double high = 1;
  for (int angle = 0; angle < 180; ++angle) low = std::min(low, std::max(decibels(fit(angle)), -20.0) - 1);
  for (const BarredPoint& point : points)
    std::tie(low, high) = std::pair(std::min(low, point.y - 1), std::max(high, point.high + 1));
  Chart chart(1200, 600, "Variance over the projection noise N/4",
              degrees_axis(detail::text("angle from ", equator ? 'x' : 'z', " towards ", "xyz"[towards]), -93, 93),
              round_axis("dB", high, low));
  chart.line(-93, 0, 93, 0, kGrey);
  chart.curve([&](double angle) { return decibels(fit(angle)); }, kRed);
  draw_with_bars(chart, points);
  for (const auto& [words, colour] : {std::pair("data", kBlue), {"fit", kRed}, {"N/4", kGrey}})
    chart.legend(words, colour);
  return chart.png();
}

std::string parity_scan_png(const v1::Reconstruction& result) {
  const v1::Scan& scan = result.scan();
  std::vector<BarredPoint> points;
  std::vector<std::pair<double, double>> values;
  const std::vector<Vector3d> axes = vectors_of(scan.axes());
  for (int k = 0; k < scan.parities_size(); ++k) {
    if (std::abs(axes[k].z()) >= kOffCircle) continue;
    const double angle = std::fmod(std::atan2(axes[k].y(), axes[k].x()) * 180 / pi + 360 + 1e-9, 360);
    points.push_back(
        {angle, scan.parities(k), scan.parities(k) - scan.parity_errors(k), scan.parities(k) + scan.parity_errors(k)});
    values.emplace_back(angle, scan.parities(k));
  }
  if (points.size() < std::max(kLeastPoints, axes.size() / 2)) return "";
  const double last = std::max(std::ranges::max(points, {}, &BarredPoint::x).x, 15.0);
  Chart chart(1200, 600, "Parity along the equator", degrees_axis("azimuth φ", -0.02 * last, 1.02 * last),
              round_axis("", 1.1, -1.1));
  chart.line(-0.02 * last, 0, 1.02 * last, 0, kGrey);
  chart.curve(sinusoid(values, result.two_j() * pi / 180), kRed);
  draw_with_bars(chart, points);
  chart.legend("data", kBlue);
  chart.legend(detail::text("fit at ", result.two_j(), "φ"), kRed);
  return chart.png();
}

std::string signal_scan_png(const v1::Reconstruction& result) {
  // More would hide each other, so every so many are drawn.
  constexpr int kMostPoints = 400;
  const v1::Scan& scan = result.scan();
  if (scan.signals().empty()) return "";
  const int step = 1 + (scan.signals_size() - 1) / kMostPoints;
  std::vector<BarredPoint> points;
  double low = INFINITY;
  double high = -low;
  for (int k = 0; k < scan.signals_size(); k += step) {
    const double value = scan.signals(k);
    points.push_back({k + 1.0, value, value - scan.signal_errors(k), value + scan.signal_errors(k)});
    low = std::min({low, points.back().low, scan.fitted_signals(k)});
    high = std::max({high, points.back().high, scan.fitted_signals(k)});
  }
  const double margin = 0.08 * (high - low) + 1e-6 * std::abs(high) + 1e-100;
  const std::string& kind = result.value_kind();
  const bool are_shares = kind == "counts" || kind == "probabilities" || kind == "populations";
  const std::string share =
      result.outcomes().empty() ? "The share of m = +j" : "The share of the detector's first outcome";
  Chart chart(1200, 600, (are_shares ? share : "The signal") + " in each setting", settings_axis(scan.signals_size()),
              round_axis("", high + margin, low - margin));
  draw_with_bars(chart, points);
  const double half = std::max(0.4 * step, 0.004 * scan.signals_size());
  for (int k = 0; k < scan.signals_size(); k += step)
    chart.line(k + 1 - half, scan.fitted_signals(k), k + 1 + half, scan.fitted_signals(k), kRed);
  chart.legend("data", kBlue);
  chart.legend("fit", kRed);
  return chart.png();
}

std::string setting_residuals_png(const v1::Residuals& settings) {
  const bool is_scored = std::ranges::any_of(settings.scores(), [](double score) { return score != 0; });
  const auto& values = is_scored ? settings.scores() : settings.sizes();
  const double high = 1.1 * std::max(std::ranges::max(values), is_scored ? 4 : 1e-3);
  const double low = is_scored ? 1.1 * std::min(std::ranges::min(values), -2.0) : -0.05 * high;
  Chart chart(1200, 600, is_scored ? "Settings: excess residual, in standard deviations" : "Settings: residual",
              settings_axis(values.size()), round_axis("", high, low));
  chart.line(0, 0, values.size() + 1, 0, kGrey);
  for (int k = 0; k < values.size(); ++k)
    chart.dot(k + 1, values[k], std::clamp(60 / std::sqrt(values.size()), 1.5, 7.0), kBlue);
  return chart.png();
}

std::string history_png(std::span<const HistoryPoint> history, const std::string& unit) {
  std::vector<BarredPoint> points;
  for (const auto& [amount, quantity] : history) {
    if (const std::optional<BarredPoint> point = barred_point(amount, quantity)) points.push_back(*point);
  }
  if (points.empty()) return "";
  // The first, widest intervals may run off the chart.
  const std::span<const BarredPoint> later = std::span(points).subspan(points.size() / 4);
  const double low =
      std::min(std::ranges::min(later, {}, &BarredPoint::low).low, std::ranges::min(points, {}, &BarredPoint::y).y);
  const double high =
      std::max(std::ranges::max(later, {}, &BarredPoint::high).high, std::ranges::max(points, {}, &BarredPoint::y).y);
  const double margin = 0.1 * (high - low) + 1e-4 * (1 + std::abs(high));
  Chart chart(1200, 600, history.back().quantity.name() + ", with its 95% interval or bound",
              round_axis(unit, 0, 1.03 * points.back().x), round_axis("", high + margin, low - margin));
  draw_with_bars(chart, points);
  return chart.png();
}

}  // namespace spintomo::client
