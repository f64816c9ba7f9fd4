#pragma once

// Results as a person reads them.

#include <ostream>
#include <string>

#include "arguments.h"

namespace spintomo::cli {

/// Broken into lines that fit a terminal, the later ones indented, with a final newline.
std::string wrapped(const std::string& paragraph);

/// Real and imaginary parts, with rows and columns labelled by m. A large matrix shows its corners.
void print_matrix(const v1::ComplexMatrix& matrix, const std::string& name, std::ostream& out);

void print_transitions(const v1::ComputeTransitionsResponse& transitions, const std::vector<double>& times,
                       std::ostream& out);
std::string preparations_in_words(const v1::GenerateAxesRequest& request, const v1::GenerateAxesResponse& set);
std::string forecast_in_words(const v1::GenerateAxesRequest& request, const v1::GenerateAxesResponse& forecast);
/// "fidelity 0.982 ± 0.004, 95%: [0.974, 0.990]"
std::string quantity_in_words(const v1::Quantity& quantity);
/// Without the warnings.
void print_reconstruction(const v1::Reconstruction& result, const std::string& source, const Arguments& arguments,
                          std::ostream& out);

}  // namespace spintomo::cli
