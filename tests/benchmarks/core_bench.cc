#include "fixtures.h"

namespace spintomo {
namespace {

Spin spin_in(const benchmark::State& state) { return Spin::from_two_j(state.range(0)); }

void linear_spin_50_beside_one_product(benchmark::State& state) {
  const Spin spin = Spin::from_two_j(100);
  const Measurements data = simulated(spin, gauss_axes(spin), 1000);
  const Eigen::Map<const Matrix> values(data.frequencies().data(), 101, data.size());
  const Matrix square = Matrix::Random(101, 101);
  Matrix product(101, data.size());
  time_beside(
      state, [&] { benchmark::DoNotOptimize(reconstruct(data, rho_alone())); },
      [&] {
        product.noalias() = square * values;
        benchmark::DoNotOptimize(product.data());
      });
}
BENCHMARK(linear_spin_50_beside_one_product)->UseManualTime()->Iterations(15)->Unit(benchmark::kMillisecond);

void tomogram_on_cone(benchmark::State& state) {
  const Operator rho = benchmark_state(spin_in(state));
  const Axes axes = cone_axes(spin_in(state));
  for ([[maybe_unused]] auto iteration : state) benchmark::DoNotOptimize(tomogram(rho, axes.directions));
}

void wigner_on_gauss(benchmark::State& state) {
  const Operator rho = benchmark_state(spin_in(state));
  const Axes axes = gauss_axes(spin_in(state));
  for ([[maybe_unused]] auto iteration : state) benchmark::DoNotOptimize(wigner(rho, axes.directions));
}

void linear_on_cone(benchmark::State& state) {
  const Measurements data = simulated(spin_in(state), cone_axes(spin_in(state)), 1000);
  for ([[maybe_unused]] auto iteration : state) benchmark::DoNotOptimize(reconstruct(data, rho_alone()));
}

void growth(benchmark::internal::Benchmark* benchmark) {
  for (const int two_j : {1, 3, 10, 30, 100, 300, 1000, 2000}) benchmark->Arg(two_j);
  benchmark->UseRealTime()->MinTime(0.2)->Unit(benchmark::kMillisecond);
}
BENCHMARK(tomogram_on_cone)->Apply(growth);
BENCHMARK(wigner_on_gauss)->Apply(growth);
BENCHMARK(linear_on_cone)->Apply(growth);

}  // namespace
}  // namespace spintomo
