#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace spintomo::client {

using Colour = std::array<std::uint8_t, 3>;
inline constexpr Colour kInk = {34, 34, 34};
inline constexpr Colour kBlue = {40, 96, 166};
inline constexpr Colour kRed = {204, 70, 60};
inline constexpr Colour kGrey = {150, 150, 150};

/// Where a text's anchor lies along it. Across it, the anchor is in the middle.
enum class Anchor { kStart, kMiddle, kEnd };

/// A white image to draw on, with the origin at the top left.
class Canvas {
 public:
  Canvas(int width, int height)
      : width_(width), height_(height), pixels_(3 * static_cast<std::size_t>(width) * height, 255) {}

  /// Whatever lies outside the image is dropped.
  void blend(int x, int y, Colour colour, double opacity = 1);
  void rectangle(int left, int top, int width, int height, Colour colour);
  void disc(double x, double y, double radius, Colour colour);
  /// `words` are UTF-8. If `upright`, they read from the bottom up.
  void label(int x, int y, const std::string& words, int size, Anchor anchor, bool upright = false);

  std::string png() const;

 private:
  int width_;
  int height_;
  std::vector<std::uint8_t> pixels_;
};

}  // namespace spintomo::client
