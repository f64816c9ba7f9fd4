#include "pictures/series_sections.h"

#include "labels.h"
#include "pictures/figures.h"
#include "pictures/sections.h"
#include "pictures/series_chart.h"
#include "support/text.h"
#include "writers/series_table.h"
#include "writers/wording.h"

namespace spintomo::client {
namespace {

using detail::text;

// Of a longer series, evenly spaced points are shown. Their maps together keep to so many samples.
constexpr int kMostSteps = 120;
constexpr int kMostStepSamples = 4'000'000;

int grid_intervals(int two_j) { return std::clamp(3 * two_j / 2 * 2, 60, 400); }

std::vector<const v1::SeriesPoint*> stepped_points(const v1::Series& series) {
  std::vector<const v1::SeriesPoint*> all;
  for (const v1::SeriesPoint& point : series.points()) {
    if (point.reconstruction().rho().dimension() > 0) all.push_back(&point);
  }
  if (all.empty()) return all;
  const int intervals = grid_intervals(all[0]->reconstruction().two_j());
  const auto most = static_cast<std::size_t>(std::min(kMostSteps, kMostStepSamples / (2 * intervals * intervals)));
  if (all.size() <= most) return all;
  std::vector<const v1::SeriesPoint*> some;
  some.reserve(most);
  for (std::size_t k = 0; k < most; ++k) some.push_back(all[k * (all.size() - 1) / (most - 1)]);
  return some;
}

v1::ComputeMapResponse wigner_of(const Client& client, const v1::Reconstruction& result) {
  const int intervals = grid_intervals(result.two_j());
  v1::ComputeMapRequest request;
  request.set_kind(v1::MAP_KIND_WIGNER);
  *request.mutable_state()->mutable_matrix() = result.rho();
  request.mutable_axes()->set_name(text("grid:", intervals + 1, 'x', 2 * intervals));
  return client.compute_map(request);
}

}  // namespace

std::string series_table_html(const v1::Series& series, const std::vector<std::string>& wanted) {
  const SeriesTable table(series, wanted);
  std::string html;
  for (const v1::Warning& warning : warnings_of_series(series)) html += warning_html(warning);
  html += "<div class=\"scroll\" tabindex=\"0\"><table id=\"series\"><tr>";
  for (const std::string& name : table.heading) html.append("<th>").append(html_text(name));
  for (const std::vector<std::string>& row : table.rows) {
    html += "\n<tr>";
    for (std::size_t k = 0; k + 1 < row.size(); ++k) html.append("<td>").append(html_text(row[k]));
    html += text("<td class=\"open\" colspan=\"", table.heading.size() + 1 - row.size(), "\">", html_text(row.back()));
  }
  html += "\n</table></div>\n";
  for (const std::string& remark : table.remarks) html += text("<p>", html_text(remark), "</p>\n");
  return html;
}

std::string series_charts_html(const v1::Series& series, const std::vector<std::string>& names) {
  std::string html;
  for (const std::string& name : names) {
    const std::string shown = html_text(name);
    html += image_html("curve-" + shown, shown + " at each point, with its 95% interval", series_png(series, name));
  }
  return html;
}

std::string series_steps_html(const Client& client, const v1::Series& series) {
  const std::vector<const v1::SeriesPoint*> points = stepped_points(series);
  if (points.empty()) return "";
  std::vector<v1::ComputeMapResponse> maps;
  double largest = 0;
  bool all_complete = true;
  for (const v1::SeriesPoint* point : points) {
    const v1::Reconstruction& result = point->reconstruction();
    for (const double value : maps.emplace_back(wigner_of(client, result)).values())
      largest = std::max(largest, std::abs(value));
    all_complete = all_complete && result.determined_parameters() == wording::parameter_count(result);
  }
  const Direction facing = facing_direction(maps[0]);
  std::string html = text(
      "<div class=\"row\"><figure class=\"globe\"><canvas id=\"sphere\" width=\"640\" height=\"640\" tabindex=\"0\" "
      "aria-label=\"W on the sphere\" data-theta=\"",
      facing.theta, "\" data-phi=\"", facing.phi, "\"></canvas>\n<input id=\"step\" type=\"range\" value=\"0\" max=\"",
      points.size() - 1,
      "\" aria-label=\"Point\"><p id=\"point\"></p>\n<figcaption class=\"note\">W on the sphere, with the same colours "
      "at "
      "every point. Move the slider to step through them, and drag the sphere to turn it. ",
      all_complete ? "" : "The data do not fix the whole state, so this is only one of the states that fit them. ",
      points[0]->reconstruction().blocks().empty() ? "" : "It is of the largest total spin alone.",
      "</figcaption></figure></div>\n<ol id=\"steps\" hidden>\n");
  for (std::size_t k = 0; k < points.size(); ++k) {
    html += text("<li data-texture=\"", data_url(wigner_texture_png(maps[k], largest)), "\">",
                 html_text(detail::point_in_words(series, *points[k])), "</li>\n");
  }
  return html + "</ol>\n";
}

}  // namespace spintomo::client
