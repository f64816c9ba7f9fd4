#include <spintomo/reconstruct.h>

#include <array>
#include <iostream>
#include <numbers>

int main() {
  constexpr double kQuarterTurn = std::numbers::pi / 2;
  spintomo::Measurements data(spintomo::Spin::parse("1/2"), spintomo::ValueKind::kCounts);
  data.add({0, 0}, std::array{80.0, 20.0});
  data.add({kQuarterTurn, 0}, std::array{60.0, 40.0});
  data.add({kQuarterTurn, kQuarterTurn}, std::array{70.0, 30.0});
  const spintomo::Operator rho = spintomo::reconstruct(data).rho;
  std::cout << rho << '\n';
  return std::abs(rho(0, 0) - 0.8) + std::abs(rho(1, 0) - std::complex(0.1, 0.2)) < 1e-12 ? 0 : 1;
}
