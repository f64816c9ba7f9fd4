#pragma once

#include <cstddef>
#include <memory>
#include <new>

namespace spintomo::kernels {

/// Memory that is aligned for every SIMD width. Its content is unspecified.
class Scratch {
 public:
  double* at_least(std::ptrdiff_t count) {
    if (count > count_) {
      data_.reset(static_cast<double*>(::operator new(sizeof(double) * count, kAlignment)));
      count_ = count;
    }
    return data_.get();
  }

 private:
  static constexpr std::align_val_t kAlignment{64};
  struct Release {
    void operator()(double* data) const { ::operator delete(data, kAlignment); }
  };

  std::unique_ptr<double, Release> data_;
  std::ptrdiff_t count_ = 0;
};

}  // namespace spintomo::kernels
