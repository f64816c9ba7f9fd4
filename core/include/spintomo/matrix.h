#pragma once

#include <Eigen/Core>
#include <complex>

static_assert(
    EIGEN_MAX_ALIGN_BYTES == 64,
    "Matrices pass to and from spintomo, so compile with -DEIGEN_MAX_ALIGN_BYTES=64, as its CMake targets do");

namespace spintomo {

using Complex = std::complex<double>;
using Index = Eigen::Index;
using Vector = Eigen::VectorXd;
using Matrix = Eigen::MatrixXd;
/// A state vector. Index 0 is m = +j.
using Ket = Eigen::VectorXcd;
/// A d×d operator in the Jz basis. Index 0 is m = +j.
using Operator = Eigen::MatrixXcd;

}  // namespace spintomo
