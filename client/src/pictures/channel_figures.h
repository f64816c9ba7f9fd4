#pragma once

#include <string>

#include "spintomo/v1/spintomo.pb.h"

namespace spintomo::client {

// The figures of a channel, each as the bytes of a PNG file.

/// The real or the imaginary part. The colours reach to ±1, as the elements of a gate's do.
std::string transfer_png(const v1::ComplexMatrix& transfer, bool imaginary, const std::string& whose);
/// Each rank's survival with its interval; empty if none is determined.
std::string survival_png(const v1::Reconstruction& result);

}  // namespace spintomo::client
