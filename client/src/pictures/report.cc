#include <sstream>

#include "formats/encoding.h"
#include "formats/wording.h"
#include "pictures/figures.h"
#include "pictures/resources.h"
#include "spintomo/client/pictures.h"

namespace spintomo::client {
namespace {

std::string html_text(std::string_view words) {
  std::string out;
  for (const char letter : to_utf8(words)) {
    if (std::string_view("<>&\"'").find(letter) == std::string_view::npos) {
      out += letter;
    } else {
      out.append("&#").append(std::to_string(letter)).append(";");
    }
  }
  return out;
}

std::string data_url(std::string_view png) {
  constexpr std::string_view kDigits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string url = "data:image/png;base64,";
  for (std::size_t first = 0; first < png.size(); first += 3) {
    const std::string_view group = png.substr(first, 3);
    unsigned bits = 0;
    for (std::size_t k = 0; k < 3; ++k)
      bits = bits << 8U | (k < group.size() ? static_cast<unsigned char>(group[k]) : 0U);
    for (std::size_t k = 0; k < 4; ++k) url += k <= group.size() ? kDigits[bits >> (18 - 6 * k) & 63U] : '=';
  }
  return url;
}

void write_figure(std::string_view id, std::string_view description, const std::string& png, std::ostream& out) {
  out << "<img id=\"" << id << "\" alt=\"" << description << "\" src=\"" << data_url(png) << "\">\n";
}

void write_quantities(const v1::Reconstruction& result, std::ostream& out) {
  out << "<table id=\"quantities\"><tr><th>quantity<th>value<th>unbiased<th>standard error<th>95% interval\n";
  for (const v1::Quantity& quantity : result.quantities()) {
    if (quantity.name().starts_with("second_moment")) continue;
    const int decimals = decimals_for(quantity);
    out << (quantity.determined() ? "<tr>" : "<tr class=\"open\">") << "<td>" << html_text(quantity.name()) << "<td>"
        << fixed(quantity.value(), decimals);
    if (!quantity.determined()) {
      out << "<td colspan=\"3\">not determined by these data\n";
      continue;
    }
    out << "<td>" << (quantity.unbiased_known() ? fixed(quantity.unbiased(), decimals) : "") << "<td>";
    if (quantity.interval_known()) out << fixed(quantity.standard_error(), decimals);
    out << "<td>";
    if (quantity.interval_known())
      out << '[' << fixed(quantity.low(), decimals) << ", " << fixed(quantity.high(), decimals) << ']';
    out << '\n';
  }
  out << "</table>\n<p class=\"note\">“Value” is for the ρ shown here, which noise and positivity bias. Publish "
         "“unbiased” and its interval.</p>\n";
}

v1::ComputeMapResponse map_of(const Client& client, const v1::Reconstruction& result, v1::MapKind kind) {
  v1::ComputeMapRequest request;
  request.set_kind(kind);
  *request.mutable_state()->mutable_matrix() = result.rho();
  request.mutable_axes()->set_name(picture_axes(result.two_j()));
  return client.compute_map(request);
}

}  // namespace

std::string report_html(const Client& client, const v1::Reconstruction& result, const std::string& source) {
  std::ostringstream out;
  out << "<!doctype html>\n<html lang=\"en\"><meta charset=\"utf-8\"><meta name=\"viewport\" "
         "content=\"width=device-width\">\n"
      << "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; img-src data:; style-src "
         "'unsafe-inline'; script-src 'unsafe-inline'\">\n"
      << "<title>Spin tomography report</title>\n<style>\n"
      << resources::report_style() << "</style>\n<h1>Spin tomography report</h1>\n"
      << "<p id=\"source\">" << html_text(source) << "</p>\n<p>" << html_text(summary_in_words(result));
  if (const std::string fit = fit_in_words(result.fit()); !fit.empty()) out << " Fit: " << html_text(fit);
  out << "</p>\n";
  for (const v1::Warning& warning : result.warnings())
    out << "<p class=\"warning\"><b>" << html_text(warning.code()) << "</b> " << html_text(warning.message())
        << "</p>\n";

  const v1::ComputeMapResponse wigner = map_of(client, result, v1::MAP_KIND_WIGNER);
  out << "<div class=\"row\"><figure class=\"globe\"><canvas id=\"sphere\" width=\"640\" height=\"640\" tabindex=\"0\" "
         "aria-label=\"W on the sphere\" data-texture=\""
      << data_url(wigner_texture_png(wigner))
      << "\"></canvas><figcaption class=\"note\">W on the sphere. Drag, or use the arrow keys, to turn "
         "it.</figcaption></figure>\n";
  write_figure("wigner", "The Wigner function as a flat map", map_png(wigner, v1::MAP_KIND_WIGNER), out);
  out << "</div>\n<div class=\"row\">";
  write_figure("real", "The real part of the density matrix", matrix_png(result.rho(), false), out);
  write_figure("imaginary", "The imaginary part of the density matrix", matrix_png(result.rho(), true), out);
  out << "</div>\n";
  if (!result.quantities().empty()) write_quantities(result, out);
  out << "<div class=\"row\">";
  write_figure("husimi", "The Husimi function as a flat map",
               map_png(map_of(client, result, v1::MAP_KIND_HUSIMI), v1::MAP_KIND_HUSIMI), out);
  if (!result.eigenvalues().empty()) write_figure("eigenvalues", "The eigenvalues", eigenvalues_png(result), out);
  out << "</div>\n";
  if (!result.residuals().sizes().empty())
    write_figure("axes", "The measured axes and their residuals", residuals_png(result.residuals()), out);
  out << "<p class=\"note\">Made by spintomo " SPINTOMO_VERSION
         ". W and Q each have the integral 4π/(2j+1), and the fidelity is the squared form.</p>\n<script>\n"
      << resources::sphere_script() << "</script>\n</html>\n";
  return out.str();
}

}  // namespace spintomo::client
