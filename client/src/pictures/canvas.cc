#include "pictures/canvas.h"

#include <stb/stb_image_write.h>
#include <stb/stb_truetype.h>

#include <algorithm>
#include <cmath>

#include "pictures/resources.h"
#include "spintomo/error.h"

namespace spintomo::client {
namespace {

const stbtt_fontinfo& font() {
  static const stbtt_fontinfo info = [] {
    stbtt_fontinfo loaded{};
    if (stbtt_InitFont(&loaded, reinterpret_cast<const unsigned char*>(resources::font().data()), 0) == 0)
      throw Error("the built-in font is damaged");
    return loaded;
  }();
  return info;
}

std::vector<int> code_points(const std::string& words) {
  std::vector<int> points;
  for (const unsigned char byte : words) {
    if ((byte & 0xC0U) == 0x80U && !points.empty()) {
      points.back() = points.back() * 64 + (byte & 0x3F);
    } else {
      points.push_back(byte < 0x80 ? byte : byte & (byte < 0xE0 ? 0x1F : 0x0F));
    }
  }
  return points;
}

}  // namespace

void Canvas::blend(int x, int y, Colour colour, double opacity) {
  if (x < 0 || y < 0 || x >= width_ || y >= height_) return;
  std::uint8_t* pixel = &pixels_[3 * (static_cast<std::size_t>(y) * width_ + x)];
  for (int k = 0; k < 3; ++k)
    pixel[k] = static_cast<std::uint8_t>(std::lround(pixel[k] + opacity * (colour[k] - pixel[k])));
}

void Canvas::rectangle(int left, int top, int width, int height, Colour colour) {
  for (int y = top; y < top + height; ++y) {
    for (int x = left; x < left + width; ++x) blend(x, y, colour);
  }
}

void Canvas::disc(double x, double y, double radius, Colour colour) {
  for (int row = static_cast<int>(y - radius - 1); row <= y + radius + 1; ++row) {
    for (int column = static_cast<int>(x - radius - 1); column <= x + radius + 1; ++column) {
      blend(column, row, colour, std::clamp(radius + 0.5 - std::hypot(column - x, row - y), 0.0, 1.0));
    }
  }
}

void Canvas::label(int x, int y, const std::string& words, int size, Anchor anchor, bool upright) {
  const float scale = stbtt_ScaleForPixelHeight(&font(), static_cast<float>(size));
  const auto advance = [scale](int point) {
    int width = 0;
    stbtt_GetCodepointHMetrics(&font(), point, &width, nullptr);
    return static_cast<int>(std::lround(static_cast<float>(width) * scale));
  };
  const std::vector<int> points = code_points(words);
  int length = 0;
  for (const int point : points) length += advance(point);
  int pen = anchor == Anchor::kStart ? 0 : anchor == Anchor::kMiddle ? -length / 2 : -length;
  for (const int point : points) {
    int width = 0;
    int height = 0;
    int left = 0;
    int top = 0;
    unsigned char* glyph = stbtt_GetCodepointBitmap(&font(), scale, scale, point, &width, &height, &left, &top);
    for (int k = 0; k < width * height; ++k) {
      const int along = pen + left + k % width;
      const int across = size * 3 / 10 + top + k / width;
      blend(x + (upright ? across : along), y + (upright ? -along : across), kInk, glyph[k] / 255.0);
    }
    stbtt_FreeBitmap(glyph, nullptr);
    pen += advance(point);
  }
}

std::string Canvas::png() const {
  std::string bytes;
  const auto append = [](void* out, void* data, int size) {
    static_cast<std::string*>(out)->append(static_cast<const char*>(data), size);
  };
  if (stbi_write_png_to_func(append, &bytes, width_, height_, 3, pixels_.data(), 3 * width_) == 0)
    throw Error("the picture could not be encoded");
  return bytes;
}

}  // namespace spintomo::client
