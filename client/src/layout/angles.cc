#include "layout/angles.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "spintomo/error.h"
#include "support/text.h"

namespace spintomo::client {
namespace {

using detail::in_quotes;
using detail::text;
using std::numbers::pi;

constexpr double kDegree = pi / 180;
// Angles may have been rounded up.
constexpr double kRoundedUp = 1.002;

// Dividing by 180 first keeps 90° and 180° exactly π/2 and π.
double to_radians(double angle, double unit) { return unit == kDegree ? angle / 180 * pi : angle * unit; }

// Of a remark such as "angles in units of pi" or "theta/pi". A "pi pulse" or "23 degrees C" says nothing.
std::optional<double> unit_in_remark(const std::string& remark) {
  std::string words = detail::lower_case(plain_text(remark));
  std::erase_if(words, [](char letter) { return letter == ' ' || letter == '\t' || letter == '\\' || letter == '$'; });
  const auto has = [&words](std::initializer_list<std::string_view> parts) {
    return std::ranges::any_of(parts, [&words](std::string_view part) { return words.find(part) != kNowhere; });
  };
  const bool of_angles = has({"angle", "theta", "phi", "θ", "φ", "area", "phase", "unit"});
  if (has({"unitsof2pi", "multiplesof2pi", "fractionsof2pi"}) || (of_angles && has({"inturns", "/2pi", "/(2pi)"})))
    return 2 * pi;
  if (has({"unitsofpi", "unitofpi", "multiplesofpi", "fractionsofpi", "piunits", "pirad"}) ||
      (of_angles && has({"inpi", "/pi", "[pi]", "(pi)", "bypi", "xpi", "×pi", "*pi,", "topi"})))
    return pi;
  if (of_angles && has({"deg", "°"})) return kDegree;
  return std::nullopt;
}

}  // namespace

std::optional<double> angle_with_unit(std::string_view cell, DecimalMark mark) {
  const std::string plain = detail::lower_case(plain_text(cell));
  for (const std::string_view unit : {"°", "degrees", "deg", "rad"}) {
    if (!plain.ends_with(unit)) continue;
    if (const auto value = cell_number(plain.substr(0, plain.size() - unit.size()), mark, Magnitude::kSmall))
      return to_radians(*value, radians_in(unit).value_or(1));
  }
  return std::nullopt;
}

AngleUnits::AngleUnits(const TableHead& head, std::array<Column, 2> about, const ReadOptions& options)
    : degrees_flag_(options.degrees) {
  for (const char* key : {"units", "unit", "angles", "angle unit", "angle units"}) {
    const auto note = head.settings.find(key);
    for (Column& column : about) {
      if (note != head.settings.end() && column.unit.empty() && radians_in(unit_name(note->second.value)))
        column.unit = unit_name(note->second.value);
    }
  }
  const std::vector<std::string_view> given = detail::split(options.angle_unit, ',');
  const char* flag = options.angle_unit.empty() ? "--degrees" : "--angle-unit";
  for (std::size_t part = 0; part < 2; ++part) {
    const Column& column = about[part];
    const std::optional<double> own = radians_in(column.unit);
    std::optional<double> told = options.degrees ? std::optional(kDegree) : std::nullopt;
    if (!options.angle_unit.empty()) {
      told = radians_in(unit_name(given[std::min(part, given.size() - 1)]));
      if (!told || given.size() > 2 || options.degrees)
        throw InvalidInput(
            "--angle-unit takes rad, deg, pi or turns, or one for each angle, and takes the place of --degrees");
    }
    if (!column.unit.empty() && !own && options.angle_unit.empty())
      throw InvalidInput(text("the unit of ", in_quotes(column.name),
                              " is unknown; write (rad), (deg) or (pi), or give --angle-unit"));
    if (told && own && *own != *told)
      throw InvalidInput(text(flag, " contradicts the unit of ", in_quotes(column.name), "; drop one of them"));
    if (!told && !own && radians_in(about[1 - part].unit).value_or(1) != 1) {
      throw InvalidInput(text(in_quotes(about[1 - part].name), " has a unit but ", in_quotes(column.name),
                              " has none; give both a unit, or pass --degrees or --angle-unit"));
    }
    units_[part] = own.value_or(told.value_or(1));
    stated_[part] = own || !options.angle_unit.empty();
  }
  for (const std::string& remark : head.remarks) {
    if (stated_[0] || stated_[1] || options.degrees || remarked_) break;
    remarked_ = unit_in_remark(remark);
    remark_ = to_utf8(detail::trimmed(remark));
  }
}

void AngleUnits::follow_remark() {
  const double unit = remarked_.value_or(1);
  // Angles that reach beyond two half turns were converted after all, and small ones may be radians despite "degrees".
  followed_ = unit == kDegree ? largest_[0] > 2 * pi * kRoundedUp
                              : largest_[0] <= pi / unit * kRoundedUp && largest_[1] <= 2 * pi / unit * kRoundedUp;
  if (followed_) units_ = {unit, unit};
}

double AngleUnits::radians(std::size_t part, double angle) const { return to_radians(angle, units_[part]); }

void AngleUnits::see(std::size_t part, double angle) {
  // Spirals go round by the golden angle, in one of its forms, and scans by a simple part of π.
  constexpr double kGolden = 2 * pi / std::numbers::phi;
  constexpr std::array kSteps = {2 * pi - kGolden, kGolden, (2 * pi + kGolden) / 2, (2 * pi - kGolden) / 2, pi / 24};
  largest_[part] = std::max(largest_[part], std::abs(angle));
  seen_ += static_cast<std::int64_t>(part);
  for (std::size_t k = 0; part == 1 && std::abs(angle) > 2 * pi * kRoundedUp && k < kSteps.size(); ++k)
    multiples_[k] = multiples_[k] && std::abs(angle - kSteps[k] * std::rint(angle / kSteps[k])) < 6e-3;
}

std::vector<std::string> AngleUnits::doubts() const {
  const auto [theta, phi] = largest_;
  if (followed_)
    return {text("The unit of the angles was taken from the remark ", in_quotes(remark_),
                 ". Settle it with --angle-unit.")};
  if (remarked_ && (*remarked_ != kDegree || phi > 2 * pi * kRoundedUp || theta <= 1))
    return {text("The angles were read as radians, despite the remark ", in_quotes(remark_),
                 ". Settle it with --angle-unit.")};
  if (!stated_[1] && !degrees_flag_ && phi > 4 * pi * kRoundedUp && std::ranges::count(multiples_, true) == 0) {
    return {text("The second angle reaches ", detail::rounded(phi, 4),
                 " and was read as radians. If it is in degrees, give --angle-unit rad,deg; "
                 "if not, --angle-unit rad.")};
  }
  if (!stated_[1] && degrees_flag_ && phi > 0 && phi <= 2 * pi * kRoundedUp)
    return {
        "The second angle stays below 2 pi and was read as degrees. If it is in radians, give --angle-unit deg,rad; if "
        "not, --angle-unit deg."};
  if (!stated_[0] && !degrees_flag_ && seen_ >= 3 && theta > 0.2 && theta <= kRoundedUp && phi <= 2 * kRoundedUp)
    return {
        "No angle is above 2, and all were read as radians. If they are in units of pi, give --angle-unit pi; if not, "
        "--angle-unit rad."};
  return {};
}

}  // namespace spintomo::client
