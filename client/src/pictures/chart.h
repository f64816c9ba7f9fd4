#pragma once

#include <functional>

#include "pictures/canvas.h"

namespace spintomo::client {

/// Values to colours. A scale that reaches below zero is blue, white and red, with white at zero.
struct ColourScale {
  static ColourScale diverging(double largest) { return {-std::max(largest, 1e-12), std::max(largest, 1e-12)}; }
  static ColourScale sequential(double largest) { return {0, std::max(largest, 1e-12)}; }
  Colour operator()(double value) const;

  double low;
  double high;
};

struct Tick {
  double value;
  std::string label;
};

/// A few round numbers between two ends.
std::vector<Tick> round_ticks(double low, double high);

/// One direction of a chart. `first` is at the left or the top.
struct ChartAxis {
  std::string title;
  double first;
  double last;
  std::vector<Tick> ticks;
};

/// From `first` to `last`, with round ticks.
ChartAxis round_axis(std::string title, double first, double last);

/// A framed plot with two axes, a title, and room for a colour bar.
class Chart {
 public:
  Chart(int width, int height, const std::string& title, ChartAxis across, ChartAxis down);

  void fill(const std::function<Colour(double across, double down)>& colour_at);
  void box(double left, double right, double top, double bottom, Colour colour);
  void dot(double across, double down, double radius, Colour colour);
  /// A short level stroke, which reaches so many pixels to each side.
  void cap(double across, double down, double reach, Colour colour);
  /// Cut off at the frame.
  void line(double from_across, double from_down, double to_across, double to_down, Colour colour);
  void curve(const std::function<double(double across)>& down_at, Colour colour);
  /// The next entry of a legend in the margin.
  void legend(const std::string& words, Colour colour);
  void colour_bar(const ColourScale& scale);

  std::string png() const { return canvas_.png(); }

 private:
  double x_of(double across) const;
  double y_of(double down) const;

  int width_;
  int height_;
  ChartAxis across_;
  ChartAxis down_;
  Canvas canvas_;
  int legend_entries_ = 0;
};

}  // namespace spintomo::client
