#include "estimate/maximum_likelihood.h"
#include "estimate/multinomial_likelihood.h"
#include "fixtures.h"
#include "native_product.h"

namespace spintomo {
namespace {

Spin spin_in(const benchmark::State& state) { return Spin::from_two_j(state.range(0)); }

void linear_spin_50_beside_one_product(benchmark::State& state) {
  const Spin spin = Spin::from_two_j(100);
  const Measurements data = simulated(spin, gauss_axes(spin), 1000);
  time_beside(
      state, [&] { benchmark::DoNotOptimize(reconstruct(data, rho_alone())); }, native_product(101, 101, data.size()));
}
BENCHMARK(linear_spin_50_beside_one_product)->UseManualTime()->Iterations(15);

// The arguments are 2j, the grid's two sides and the number of threads.
void wigner_on_grid(benchmark::State& state) {
  const WorkScope threads({}, [&state] { return static_cast<int>(state.range(3)); });
  const Multipoles rho = Multipoles::of(benchmark_state(spin_in(state)));
  time_alone(state, [&] { benchmark::DoNotOptimize(wigner(rho, Grid{state.range(1), state.range(2)})); });
}
BENCHMARK(wigner_on_grid)->Args({100, 200, 400, 1})->Args({100, 200, 400, 2})->UseManualTime()->Iterations(101);
BENCHMARK(wigner_on_grid)->Args({1000, 2003, 4001, 1})->UseManualTime()->Iterations(7);
BENCHMARK(wigner_on_grid)->Args({1000, 2000, 4000, 1})->Args({1000, 2000, 4000, 2})->UseManualTime()->Iterations(7);

void wigner_of_spin_25(benchmark::State& state) {
  const Operator rho = benchmark_state(Spin::from_two_j(50));
  time_alone(state, [&] { benchmark::DoNotOptimize(wigner(Multipoles::of(rho), Grid{8, 16})); });
}
BENCHMARK(wigner_of_spin_25)->UseManualTime()->Iterations(101);

// Growth, on all cores. Each call's axes are new, since turning them all about z defeats the cache.

std::function<Measurements()> fresh_measurements(Spin spin, const Axes& axes) {
  return [data = simulated(spin, axes, 1000), turn = 0.0]() mutable {
    turn += 0.01;
    Measurements turned(data.spin(), ValueKind::kProbabilities);
    const auto d = static_cast<std::size_t>(data.spin().dimension());
    for (std::int64_t k = 0; k < data.size(); ++k)
      turned.add({data.directions()[k].theta, data.directions()[k].phi + turn}, {&data.frequencies()[k * d], d});
    return turned;
  };
}

// The peer has the 3e11 operations that it takes to sum and factorize each rank's normal matrix by itself.
void new_axes_at_spin_250_beside_one_product(benchmark::State& state) {
  const auto measure = fresh_measurements(Spin::from_two_j(500), fibonacci_axes(1503));
  time_beside(
      state, [&] { benchmark::DoNotOptimize(reconstruct(measure(), rho_alone())); }, native_product(5313, 5313, 5313));
}
BENCHMARK(new_axes_at_spin_250_beside_one_product)->UseManualTime()->Iterations(1);

void time_analysis(benchmark::State& state, const ReconstructOptions& options, const Axes& axes) {
  const WorkScope threads = all_cores();
  const Measurements data = simulated(spin_in(state), axes, 1000);
  for ([[maybe_unused]] auto iteration : state) benchmark::DoNotOptimize(reconstruct(data, options));
}

void growth_of_particles(benchmark::State& state) {
  ReconstructOptions options;
  options.particles = true;
  time_analysis(state, options, fibonacci_axes(3 * (state.range(0) + 1) * (state.range(0) + 2) / 4));
}

void growth_of_moments(benchmark::State& state) {
  ReconstructOptions options;
  options.method = Method::kMoments;
  time_analysis(state, options, fibonacci_axes(13));
}

void growth_of_calibration(benchmark::State& state) {
  ReconstructOptions options;
  options.calibrate_area = options.calibrate_detuning = true;
  time_analysis(state, options, fibonacci_axes(6 * state.range(0) + 3));
}

void growth_of_adapted(benchmark::State& state) {
  ReconstructOptions options;
  options.error_bars = ErrorBars::kAdapted;
  options.target = random_state(spin_in(state), 1);
  options.quantities = {"fidelity"};
  time_analysis(state, options, fibonacci_axes(6 * state.range(0) + 3));
}

void growth_of_wigner(benchmark::State& state) {
  const WorkScope threads = all_cores();
  const Operator rho = benchmark_state(spin_in(state));
  for ([[maybe_unused]] auto iteration : state)
    benchmark::DoNotOptimize(wigner(Multipoles::of(rho), Grid{2 * state.range(0), 4 * state.range(0)}));
}

void growth_of_tomogram(benchmark::State& state) {
  const WorkScope threads = all_cores();
  const Operator rho = benchmark_state(spin_in(state));
  const Axes axes = fibonacci_axes(3 * state.range(0) + 3);
  for ([[maybe_unused]] auto iteration : state) benchmark::DoNotOptimize(tomogram(rho, axes.directions));
}

void time_linear(benchmark::State& state, const Axes& axes) {
  const WorkScope threads = all_cores();
  const auto measure = fresh_measurements(spin_in(state), axes);
  for ([[maybe_unused]] auto iteration : state) benchmark::DoNotOptimize(reconstruct(measure(), rho_alone()));
}
void growth_of_linear_on_cone(benchmark::State& state) { time_linear(state, cone_axes(spin_in(state))); }
void growth_of_linear_on_spiral(benchmark::State& state) { time_linear(state, fibonacci_axes(3 * state.range(0) + 3)); }

// What one iteration is made of, without the start and the checks of the gap.
void growth_of_mle_iteration(benchmark::State& state) {
  const WorkScope threads = all_cores();
  const Spin spin = spin_in(state);
  const Measurements data = simulated(spin, cone_axes(spin), 1000);
  const detail::Detector detector(spin);
  const detail::Model model(detail::StateSpace::one_spin(spin), data.directions(), detector);
  const detail::MultinomialLikelihood likelihood(model, data);
  const detail::Blocks factor = {Operator::Identity(spin.dimension(), spin.dimension()) / std::sqrt(spin.dimension())};
  detail::Blocks slope;
  for ([[maybe_unused]] auto iteration : state)
    benchmark::DoNotOptimize(detail::factored_loss(likelihood, factor, slope));
}

template <int kLargest>
void spins_up_to(benchmark::internal::Benchmark* benchmark) {
  for (const int two_j : {1, 3, 10, 30, 100, 300, 1000, 2000}) {
    if (two_j <= kLargest) benchmark->Arg(two_j);
  }
  benchmark->UseRealTime()->MinTime(0.1);
}
BENCHMARK(growth_of_wigner)->Apply(spins_up_to<2000>);
BENCHMARK(growth_of_tomogram)->Apply(spins_up_to<2000>);
BENCHMARK(growth_of_linear_on_cone)->Apply(spins_up_to<2000>);
BENCHMARK(growth_of_linear_on_spiral)->Apply(spins_up_to<2000>);
BENCHMARK(growth_of_particles)->Apply(spins_up_to<30>);
BENCHMARK(growth_of_moments)->Apply(spins_up_to<2000>);
BENCHMARK(growth_of_calibration)->Apply(spins_up_to<100>);
BENCHMARK(growth_of_adapted)->Apply(spins_up_to<100>);
BENCHMARK(growth_of_mle_iteration)->Apply(spins_up_to<2000>);

}  // namespace
}  // namespace spintomo
