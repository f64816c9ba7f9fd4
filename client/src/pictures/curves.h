#pragma once

#include <span>
#include <string>

#include "spintomo/spin/direction.h"
#include "spintomo/v1/spintomo.pb.h"

namespace spintomo::client {

// Figures of points with error bars, each as the bytes of a PNG file. They are empty if there is nothing to show.

/// The variance in dB over the projection noise, for the axes that lie on one great circle.
std::string variance_scan_png(const v1::Reconstruction& result);
/// The parity along the equator.
std::string parity_scan_png(const v1::Reconstruction& result);
/// Each signal beside its fit, in the order measured.
std::string signal_scan_png(const v1::Reconstruction& result);
/// How far each setting lies from the fit, in that order, for settings that have no place on the sphere.
std::string setting_residuals_png(const v1::Residuals& settings);

/// A quantity after that many shots, or axes where there are no shots.
struct HistoryPoint {
  double amount = 0;
  v1::Quantity quantity;
};
std::string history_png(std::span<const HistoryPoint> points, const std::string& unit);

}  // namespace spintomo::client
