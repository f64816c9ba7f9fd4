#pragma once

// Results as a person reads them.

#include <ostream>
#include <string>

#include "spintomo/v1/spintomo.pb.h"

namespace spintomo::cli {

/// Broken into lines that fit a terminal, the later ones indented, with a final newline.
std::string wrapped(const std::string& paragraph);

/// Real and imaginary parts, with rows and columns labelled by m. A large matrix shows its corners.
void print_matrix(const v1::ComplexMatrix& matrix, const std::string& name, std::ostream& out);

void print_transitions(const v1::ComputeTransitionsResponse& transitions, const std::vector<double>& times,
                       std::ostream& out);
std::string forecast_in_words(const v1::GenerateAxesResponse& forecast, int two_j, bool with_earlier);
void print_reconstruction(const v1::Reconstruction& result, const std::string& source, std::ostream& out);

}  // namespace spintomo::cli
