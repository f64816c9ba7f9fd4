#include "pictures/sections.h"

#include <algorithm>

#include "leading_figures.h"
#include "pictures/channel_figures.h"
#include "pictures/figures.h"
#include "spintomo/client/pictures.h"
#include "support/text.h"
#include "text/encoding.h"
#include "writers/wording.h"

namespace spintomo::client {
namespace {

using detail::text;

v1::ComputeMapResponse map_of(const Client& client, const v1::Reconstruction& result, v1::MapKind kind) {
  v1::ComputeMapRequest request;
  request.set_kind(kind);
  *request.mutable_state()->mutable_matrix() = result.rho();
  request.mutable_axes()->set_name(picture_axes(result.two_j()));
  return client.compute_map(request);
}

}  // namespace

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

std::string warning_html(const v1::Warning& warning) {
  if (warning.harmless()) return "";
  return text("<p class=\"warning\"><b>", html_text(warning.code()), "</b> ", html_text(in_flags(warning.message())),
              "</p>\n");
}

std::string image_html(std::string_view id, std::string_view description, const std::string& png) {
  return png.empty() ? "" : text("<img id=\"", id, "\" alt=\"", description, "\" src=\"", data_url(png), "\">\n");
}

std::string answer_html(const v1::Reconstruction& result, const std::vector<std::string>& wanted) {
  std::string html = "<table id=\"answer\">\n";
  for (const v1::Quantity* quantity : wording::leading_quantities(result, wanted)) {
    const std::string interval = wording::interval_in_words(*quantity);
    html += text("<tr><td>", html_text(quantity->name()), "<td><b>", html_text(wording::figure_in_words(*quantity)),
                 "</b><td>", interval.empty() ? "" : "95%: ", interval, '\n');
  }
  html += text("</table>\n<p>", html_text(wording::summary_in_words(result)));
  if (result.repeat_count() > 0) html += ' ' + html_text(wording::scatter_in_words(result, wanted));
  if (wording::leads_with_a_bound(result, wanted)) html += ' ' + html_text(wording::assumptions_of_bounds(result));
  if (const std::string fit = wording::fit_in_words(result.fit()); !fit.empty()) html += " Fit: " + html_text(fit);
  html += text("</p>\n<p class=\"open\">", html_text(wording::undetermined_in_words(result)), "</p>\n");
  for (const v1::Warning& warning : result.warnings()) html += warning_html(warning);
  for (const std::string& note : notes_of(result)) html += text("<p>", html_text(in_flags(note)), "</p>\n");
  return html;
}

std::string data_html(const v1::Reconstruction& result) {
  const v1::Residuals& axes = result.scan().axes().sizes().empty() ? result.residuals() : result.scan().axes();
  if (result.has_choi()) {
    return text(
        image_html("survival", "The survival of each rank", survival_png(result)),
        image_html("axes", "The residual of each row", axes.sizes().empty() ? "" : setting_residuals_png(axes)));
  }
  std::string first = image_html("variance", "The variance against the angle", variance_scan_png(result));
  std::string second = image_html("parity", "The parity against the azimuth", parity_scan_png(result));
  if (std::ranges::count(result.quantities(), "fidelity", &v1::Quantity::name) > 0) first.swap(second);
  // Settings that do not turn the whole spin have no direction.
  const auto is_zero = [](double angle) { return angle == 0; };
  const bool lack_directions = !axes.settings().empty() && std::ranges::count_if(axes.theta(), is_zero) > 1;
  const std::string residuals = axes.sizes().empty() ? ""
                                : lack_directions    ? setting_residuals_png(axes)
                                                     : residuals_png(axes);
  const auto is_open_weight = [](const v1::Quantity& quantity) {
    return quantity.name() == "symmetric_weight" && !quantity.determined();
  };
  const bool fixes_weights = !result.blocks().empty() && std::ranges::none_of(result.quantities(), is_open_weight);
  return text(first, second, image_html("signals", "The readings beside their fit", signal_scan_png(result)),
              image_html("weights", "The weights of the total spins", fixes_weights ? block_weights_png(result) : ""),
              image_html("axes", "The measured axes and their residuals", residuals));
}

std::string transfer_html(const v1::Reconstruction& result) {
  if (!result.has_transfer()) return "";
  std::string html;
  for (const bool imaginary : {false, true}) {
    const std::string part = imaginary ? "imaginary" : "real";
    html += text("<div class=\"row\">",
                 image_html("transfer-" + part, text("The ", part, " part of the transfer matrix"),
                            transfer_png(result.transfer(), imaginary, "measured")),
                 image_html("target-" + part, text("The ", part, " part of the target's transfer matrix"),
                            transfer_png(result.target_transfer(), imaginary, "target")),
                 "</div>\n");
  }
  const bool is_complete = result.determined_parameters() == wording::parameter_count(result);
  return text(
      html,
      "<p class=\"note\">Each element is Tr[T†<sub>λμ</sub> E(T<sub>λ′μ′</sub>)]. Within a rank, μ rises from −λ to λ.",
      is_complete ? "" : " The data do not fix the whole channel, so this is only one of those that fit them.",
      "</p>\n");
}

StateSection::StateSection(const Client& client, const v1::Reconstruction& result, bool with_husimi) {
  if (result.rho().dimension() == 0) return;
  if (result.determined_parameters() < wording::parameter_count(result))
    caveat = "The data do not fix the whole state. These pictures show only one of the states that fit them. ";
  if (!result.blocks().empty()) caveat += "They are of the largest total spin alone, over its weight.";
  const v1::ComputeMapResponse map = map_of(client, result, v1::MAP_KIND_WIGNER);
  texture = data_url(wigner_texture_png(map));
  facing = facing_direction(map);
  wigner = image_html("wigner", "The Wigner function as a flat map", map_png(map, v1::MAP_KIND_WIGNER));
  others = text(image_html("real", "The real part of the density matrix", matrix_png(result.rho(), false)),
                image_html("imaginary", "The imaginary part of the density matrix", matrix_png(result.rho(), true)));
  if (!with_husimi) return;
  others += image_html("husimi", "The Husimi function as a flat map",
                       map_png(map_of(client, result, v1::MAP_KIND_HUSIMI), v1::MAP_KIND_HUSIMI));
  if (!result.eigenvalues().empty()) others += image_html("eigenvalues", "The eigenvalues", eigenvalues_png(result));
}

}  // namespace spintomo::client
