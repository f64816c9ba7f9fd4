#include "model/pulses.h"

#include <numbers>

#include "model/model.h"
#include "spintomo/error.h"
#include "spintomo/spin/rotations.h"
#include "support/text.h"

namespace spintomo::detail {
namespace {

using std::numbers::pi;

constexpr std::size_t kLongestSequence = 4096;
constexpr double kLargestDegrees = 1e6;
constexpr int kZ = 2;

// Blanks separate pulses, except within brackets.
std::vector<std::string> words_in(std::string_view sequence) {
  std::vector<std::string> words(1);
  bool in_brackets = false;
  for (const char letter : sequence) {
    if (letter == '(' || letter == ')') in_brackets = letter == '(';
    if (letter != ' ') {
      words.back() += letter;
    } else if (!in_brackets && !words.back().empty()) {
      words.emplace_back();
    }
  }
  return words;
}

[[noreturn]] void refuse(std::string_view word, std::string_view cause) {
  throw InvalidInput(text("the pulse ", in_quotes(word), ' ', cause));
}

std::array<Index, 2> levels_in(Spin spin, std::string_view brackets, std::string_view word) {
  const std::vector<std::string_view> parts = split(brackets.substr(1, brackets.size() - 2), ',');
  if (!brackets.ends_with(')') || parts.size() != 2) refuse(word, "must name two levels, as in x90(0,1)");
  std::array<Index, 2> levels{};
  for (std::size_t k = 0; k < levels.size(); ++k) {
    const double level = to_number(parts[k]).value_or(-1);
    if (level < 0 || level > spin.two_j() || level != std::floor(level)) {
      refuse(word, text("names the level ", in_quotes(parts[k]), ", and spin ", spin.name(), " has the levels 0 to ",
                        spin.two_j(), ", where 0 is m = +j"));
    }
    levels.at(k) = static_cast<Index>(level);
  }
  if (levels[0] == levels[1]) refuse(word, "names the same level twice");
  return levels;
}

Pulse pulse_in(Spin spin, std::string_view word) {
  const std::string lower = lower_case(word);
  std::string_view rest = lower;
  const double sign = rest.starts_with('-') ? -1 : 1;
  if (rest.starts_with('-') || rest.starts_with('+')) rest.remove_prefix(1);
  const std::size_t about = rest.empty() ? std::string_view::npos : std::string_view("xyz").find(rest[0]);
  const std::size_t bracket = std::min(rest.find('('), rest.size());
  const std::optional<double> degrees = about <= kZ ? to_number(rest.substr(1, bracket - 1)) : std::nullopt;
  if (!degrees || std::abs(*degrees) > kLargestDegrees)
    refuse(word, "is unknown; give I, or x, y or z with an angle in degrees, such as x90, y-45 or x180(0,1)");
  Pulse pulse{static_cast<int>(about), sign * *degrees * pi / 180};
  if (bracket < rest.size()) pulse.levels = levels_in(spin, rest.substr(bracket), word);
  if (pulse.levels && spin.two_j() == 1) {
    // With up and down exchanged, σy and σz change their signs.
    if ((*pulse.levels)[0] == 1 && about != 0) pulse.angle = -pulse.angle;
    pulse.levels.reset();
  }
  return pulse;
}

// exp(−i·angle·σ/2). Zeros are made exact, which keeps a sequence of π pulses sparse.
Eigen::Matrix2cd of_spin_one_half(const Pulse& pulse) {
  const auto cleaned = [](double value) { return std::abs(value) < 1e-15 ? 0 : value; };
  const double c = cleaned(std::cos(pulse.angle / 2));
  const double s = cleaned(std::sin(pulse.angle / 2));
  if (pulse.about == 0) return Eigen::Matrix2cd{{c, Complex(0, -s)}, {Complex(0, -s), c}};
  if (pulse.about == 1) return Eigen::Matrix2cd{{c, -s}, {s, c}};
  return Eigen::Matrix2cd{{Complex(c, -s), 0}, {0, Complex(c, s)}};
}

}  // namespace

std::vector<Pulse> parse_pulses(Spin spin, std::string_view words) {
  if (trimmed(words).empty()) throw InvalidInput("the pulses are missing; give I if there are none");
  if (words.size() > kLongestSequence)
    throw InvalidInput(text("the pulses ", in_quotes(words), " take more than ", kLongestSequence, " bytes"));
  std::vector<Pulse> pulses;
  for (const std::string& word : words_in(trimmed(words))) {
    if (lower_case(word) == "i" || lower_case(word) == "id") continue;
    const Pulse pulse = pulse_in(spin, word);
    if (pulse.angle != 0) pulses.push_back(pulse);
  }
  return pulses;
}

Operator unitary_of(Spin spin, std::span<const Pulse> pulses) {
  constexpr std::array<Direction, 3> kAxes = {{{pi / 2, 0}, {pi / 2, pi / 2}, {0, 0}}};
  Operator unitary = Operator::Identity(spin.dimension(), spin.dimension());
  for (const Pulse& pulse : pulses) {
    if (pulse.levels) {
      const Eigen::Matrix2Xcd rows = unitary(*pulse.levels, Eigen::all);
      unitary(*pulse.levels, Eigen::all) = of_spin_one_half(pulse).lazyProduct(rows);
    } else {
      unitary = operator_product(rotation(spin, kAxes.at(pulse.about), pulse.angle), unitary);
    }
  }
  return unitary;
}

Direction axis_of(std::span<const Pulse> pulses) {
  Direction axis;
  for (std::size_t k = pulses.size(); k > 0; --k)
    axis = turned(axis, -pulses[k - 1].angle * Eigen::Vector3d::Unit(pulses[k - 1].about));
  return axis;
}

std::optional<Direction> axis_of_one_pulse(std::span<const Pulse> pulses) {
  std::optional<Direction> axis;
  double phase = 0;
  for (const Pulse& pulse : pulses) {
    if (pulse.about == kZ) {
      phase += pulse.angle;
      continue;
    }
    if (axis || std::abs(pulse.angle) > 2 * pi) return std::nullopt;
    const double azimuth = (pulse.about + 1) * pi / 2 + (pulse.angle < 0 ? pi : 0) - phase;
    axis = {std::abs(pulse.angle), azimuth - 2 * pi * std::floor(azimuth / (2 * pi))};
  }
  return axis.value_or(Direction());
}

}  // namespace spintomo::detail
