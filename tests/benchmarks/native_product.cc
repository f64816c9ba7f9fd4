#include "native_product.h"

#include <Eigen/Core>

namespace spintomo {

std::function<void()> native_product(std::ptrdiff_t rows, std::ptrdiff_t inner, std::ptrdiff_t columns) {
  using Eigen::MatrixXd;
  return [left = MatrixXd(MatrixXd::Random(rows, inner)), right = MatrixXd(MatrixXd::Random(inner, columns)),
          product = MatrixXd(rows, columns)]() mutable { product.noalias() = left * right; };
}

}  // namespace spintomo
