#include "pictures/chart.h"

#include <algorithm>
#include <cmath>
#include <span>

#include "support/text.h"

namespace spintomo::client {
namespace {

// Margins and the size of text, in pixels.
constexpr int kLeft = 130;
constexpr int kRight = 170;
constexpr int kTop = 64;
constexpr int kBottom = 96;
constexpr int kText = 28;

void draw_frame(Canvas& canvas, int left, int width, int height) {
  canvas.rectangle(left - 2, kTop - 2, width + 4, height + 4, kInk);
  canvas.rectangle(left, kTop, width, height, {255, 255, 255});
}

std::string with_minus(const std::string& label) {
  return label.starts_with('-') ? detail::text("−", label.substr(1)) : label;
}

}  // namespace

Colour ColourScale::operator()(double value) const {
  static constexpr std::array<Colour, 7> kDiverging = {
      {{12, 52, 110}, {48, 116, 182}, {156, 200, 226}, {255, 255, 255}, {246, 174, 142}, {204, 70, 60}, {112, 8, 34}}};
  static constexpr std::array<Colour, 5> kSequential = {
      {{255, 255, 255}, {190, 226, 184}, {72, 172, 176}, {40, 96, 166}, {20, 26, 84}}};
  const std::span<const Colour> stops = low < 0 ? std::span<const Colour>(kDiverging) : kSequential;
  const double share = (value - low) / (high - low);
  const double place = (share > 0 ? std::min(share, 1.0) : 0) * static_cast<double>(stops.size() - 1);
  const std::size_t below = std::min(static_cast<std::size_t>(place), stops.size() - 2);
  Colour colour{};
  for (int k = 0; k < 3; ++k)
    colour[k] = static_cast<std::uint8_t>(
        std::lround(std::lerp(stops[below][k], stops[below + 1][k], place - static_cast<double>(below))));
  return colour;
}

std::vector<Tick> round_ticks(double low, double high) {
  const double power = std::pow(10, std::floor(std::log10(std::max(high - low, 1e-300) / 6)));
  double step = power;
  for (const double factor : {2, 5, 10}) {
    if ((high - low) / step > 7) step = factor * power;
  }
  std::vector<Tick> ticks;
  const double first = std::ceil(low / step - 1e-9);
  for (int k = 0; k < 10 && (first + k) * step <= high + 1e-9 * step; ++k)
    ticks.push_back({(first + k) * step, detail::rounded((first + k) * step + 0.0, 6)});
  return ticks;
}

ChartAxis round_axis(std::string title, double first, double last) {
  return {std::move(title), first, last, round_ticks(std::min(first, last), std::max(first, last))};
}

Chart::Chart(int width, int height, const std::string& title, ChartAxis across, ChartAxis down)
    : width_(width),
      height_(height),
      across_(std::move(across)),
      down_(std::move(down)),
      canvas_(kLeft + width + kRight, kTop + height + kBottom) {
  draw_frame(canvas_, kLeft, width, height);
  canvas_.label(kLeft + width / 2, kTop / 2 - 4, title, kText + 4, Anchor::kMiddle);
  canvas_.label(kLeft + width / 2, kTop + height + 72, across_.title, kText, Anchor::kMiddle);
  canvas_.label(22, kTop + height / 2, down_.title, kText, Anchor::kMiddle, true);
  for (const Tick& tick : across_.ticks) {
    const auto x = static_cast<int>(std::lround(x_of(tick.value)));
    canvas_.rectangle(x - 1, kTop + height, 2, 10, kInk);
    canvas_.label(x, kTop + height + 32, with_minus(tick.label), kText, Anchor::kMiddle);
  }
  for (const Tick& tick : down_.ticks) {
    const auto y = static_cast<int>(std::lround(y_of(tick.value)));
    canvas_.rectangle(kLeft - 10, y - 1, 10, 2, kInk);
    canvas_.label(kLeft - 16, y, with_minus(tick.label), kText, Anchor::kEnd);
  }
}

double Chart::x_of(double across) const {
  return kLeft + width_ * (across - across_.first) / (across_.last - across_.first);
}
double Chart::y_of(double down) const { return kTop + height_ * (down - down_.first) / (down_.last - down_.first); }

void Chart::fill(const std::function<Colour(double, double)>& colour_at) {
  for (int y = 0; y < height_; ++y) {
    for (int x = 0; x < width_; ++x) {
      canvas_.blend(kLeft + x, kTop + y,
                    colour_at(std::lerp(across_.first, across_.last, (x + 0.5) / width_),
                              std::lerp(down_.first, down_.last, (y + 0.5) / height_)));
    }
  }
}

void Chart::box(double left, double right, double top, double bottom, Colour colour) {
  const auto whole = [](double value) { return static_cast<int>(std::lround(value)); };
  const int x = whole(x_of(left));
  const int y = whole(y_of(top));
  canvas_.rectangle(x, y, std::max(1, whole(x_of(right)) - x), std::max(1, whole(y_of(bottom)) - y), colour);
}

void Chart::dot(double across, double down, double radius, Colour colour) {
  if (radius > 4) canvas_.disc(x_of(across), y_of(down), radius + 1.5, kInk);
  canvas_.disc(x_of(across), y_of(down), radius, colour);
}

void Chart::cap(double across, double down, double reach, Colour colour) {
  const double half = reach / (x_of(across_.last) - x_of(across_.first)) * (across_.last - across_.first);
  line(across - half, down, across + half, down, colour);
}

void Chart::line(double from_across, double from_down, double to_across, double to_down, Colour colour) {
  const auto inside = [this](double down) { return std::clamp(y_of(down), kTop - 5.0, kTop + height_ + 5.0); };
  const double length = std::hypot(x_of(to_across) - x_of(from_across), inside(to_down) - inside(from_down));
  for (int step = 0; step <= length && length < 1e4; ++step) {
    const double y = std::lerp(inside(from_down), inside(to_down), step / (length + 1e-9));
    if (y > kTop && y < kTop + height_)
      canvas_.disc(std::lerp(x_of(from_across), x_of(to_across), step / (length + 1e-9)), y, 1.5, colour);
  }
}

void Chart::curve(const std::function<double(double)>& down_at, Colour colour) {
  const auto across = [this](int x) { return std::lerp(across_.first, across_.last, static_cast<double>(x) / width_); };
  for (int x = 0; x < width_; ++x) line(across(x), down_at(across(x)), across(x + 1), down_at(across(x + 1)), colour);
}

void Chart::legend(const std::string& words, Colour colour) {
  const int y = kTop + 20 + 40 * legend_entries_++;
  canvas_.rectangle(kLeft + width_ + 12, y - 3, 20, 6, colour);
  canvas_.label(kLeft + width_ + 38, y, words, kText - 4, Anchor::kStart);
}

void Chart::colour_bar(const ColourScale& scale) {
  constexpr int kWidth = 26;
  const int left = kLeft + width_ + 24;
  draw_frame(canvas_, left, kWidth, height_);
  for (int y = 0; y < height_; ++y)
    canvas_.rectangle(left, kTop + y, kWidth, 1, scale(std::lerp(scale.high, scale.low, (y + 0.5) / height_)));
  for (const Tick& tick : round_ticks(scale.low, scale.high)) {
    const auto y = static_cast<int>(std::lround(kTop + height_ * (scale.high - tick.value) / (scale.high - scale.low)));
    canvas_.rectangle(left + kWidth, y - 1, 9, 2, kInk);
    canvas_.label(left + kWidth + 14, y, with_minus(tick.label), kText, Anchor::kStart);
  }
}

}  // namespace spintomo::client
