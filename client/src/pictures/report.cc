#include <algorithm>
#include <sstream>

#include "leading_figures.h"
#include "pictures/resources.h"
#include "pictures/sections.h"
#include "pictures/series_chart.h"
#include "pictures/series_sections.h"
#include "spintomo/client/pictures.h"
#include "support/text.h"
#include "writers/series_table.h"
#include "writers/wording.h"

namespace spintomo::client {
namespace {

using detail::text;

void write_quantities(const v1::Reconstruction& result, std::ostream& out) {
  out << "<details><summary>All quantities</summary>\n"
         "<table id=\"quantities\"><tr><th>quantity<th>estimate<th>95% interval<th>for 1% of area error<th>for 1% of "
         "detuning\n";
  for (const v1::Quantity& quantity : result.quantities()) {
    if (quantity.name().starts_with("second_moment") || !wording::is_known(quantity)) continue;
    const auto shift = [&quantity](double value) {
      return quantity.sensitivity_known() ? detail::rounded(value, 2) : "";
    };
    out << "<tr><td>" << html_text(quantity.name()) << "<td>" << html_text(wording::figure_in_words(quantity)) << "<td>"
        << wording::interval_in_words(quantity) << "<td>" << shift(quantity.area_sensitivity()) << "<td>"
        << shift(quantity.detuning_sensitivity()) << '\n';
  }
  out << "</table></details>\n";
}

bool is_of_signals(const v1::Reconstruction& result) {
  return result.value_kind() == "signals" || result.value_kind() == "parity";
}

std::string fit_in_words(const v1::Reconstruction& result) {
  if (result.method() == "mle") return "maximum likelihood";
  if (is_of_signals(result) || result.has_unitaries() || !result.outcomes().empty()) return "linear least squares";
  return "linear inversion with discrete Chebyshev operators (Siminovitch, arXiv:2208.12536)";
}

std::string estimator_in_words(const v1::Reconstruction& result) {
  if (result.method() == "moments")
    return "The mean spin and its covariance were fitted to each axis's mean and variance by weighted least squares.";
  if (result.has_choi()) {
    return text("The Choi matrix of the channel was found by ",
                result.method() == "mle" ? "maximum likelihood" : "linear least squares",
                result.method() == "projected" ? ", and then projected on the nearest one" : " among those",
                result.method() == "projected" ? " that is completely positive and keeps the trace."
                : result.method() == "mle"     ? " that are completely positive and keep the trace."
                                               : " that keep the trace.",
                " The preparations were taken as exact, so their errors count as the channel's.");
  }
  return text(result.blocks().empty()
                  ? "The density operator"
                  : "The permutationally invariant part of the state, with a block for each total spin,",
              " was found by ", fit_in_words(result),
              result.method() == "projected" ? ", and then projected on the nearest physical state." : ".");
}

std::string apparatus_in_words(const v1::ReconstructOptions& options, const v1::Reconstruction& result) {
  const v1::Apparatus& apparatus = options.apparatus();
  std::string parts;
  const auto add = [&parts](bool given, const std::string& part) {
    parts += given ? (parts.empty() ? "" : ", ") + part : "";
  };
  const char* unknown = result.has_choi() ? "channel" : "state";
  add(options.calibrate_area(), text("an error of the pulse areas that was fitted with the ", unknown));
  add(options.calibrate_detuning(), text("a detuning that was fitted with the ", unknown));
  add(!options.calibrate_area() && apparatus.area_error() != 0,
      text("a relative error of the pulse areas of ", apparatus.area_error()));
  add(!options.calibrate_detuning() && apparatus.detuning() != 0,
      text("a detuning of ", apparatus.detuning(), " times the Rabi frequency"));
  add(apparatus.flip_up() + apparatus.flip_down() > 0,
      text("chances of ", apparatus.flip_up(), " and ", apparatus.flip_down(),
           " to misread a particle that is up or down"));
  add(!options.readout().empty() || !result.outcomes().empty(), "a readout matrix");
  add(result.value_kind() == "signals", "the response of the signal to each level, which was taken as exact");
  add(result.value_kind() == "summaries",
      text("a kurtosis of ", options.kurtosis() > 0 ? options.kurtosis() : 3, " for the shots behind each variance"));
  add(apparatus.detection_noise() > 0, text("Gaussian detection noise of ", apparatus.detection_noise(), " in m"));
  add(options.contrast() > 0, text("a contrast of ", options.contrast(), " that was measured apart"));
  return parts.empty() ? "The pulses and the detector were taken to be perfect." : "The model included " + parts + '.';
}

std::string noise_in_words(const v1::Reconstruction& result) {
  if (result.repeat_count() > 0) {
    return text(
        "the scatter between independent repeats (a cluster-robust variance, and never less than the noise within "
        "them), for the mean ",
        result.has_choi() ? "channel" : "state", " over repeats");
  }
  return result.shot_count() > 0 ? "independent shots" : "the values' given errors or their scatter about the fit";
}

std::string amount_in_words(const v1::Reconstruction& result) {
  return text(result.has_unitaries() || result.value_kind() == "signals" ? " in " : " along ",
              wording::settings_in_words(result),
              result.has_choi() ? text(", shared among ", result.preparation_count(), " preparations,") : "",
              result.shot_count() > 0 ? text(" with ", result.shot_count(), " shots in all") : "",
              result.repeat_count() > 0 ? text(", in ", result.repeat_count(), " repeats") : "");
}

std::string methods_in_words(const v1::Reconstruction& result, const std::string& amount,
                             const v1::ReconstructOptions* options) {
  std::string words =
      text("We measured ", detail::lower_case(wording::system_in_words(result.two_j(), result.particles())), amount,
           ", and analysed the data with spintomo " SPINTOMO_VERSION ". ", estimator_in_words(result));
  if (options != nullptr) words += ' ' + apparatus_in_words(*options, result);
  if (std::ranges::none_of(result.quantities(), &v1::Quantity::interval_known)) return words;
  words += text(
      " Quoted values are unbiased estimates",
      options != nullptr && options->error_bars() == v1::ERROR_BARS_ADAPTED ? " with scores adapted to the state" : "",
      result.has_choi() ? "" : ", corrected to first order where a quantity is not linear in the state",
      ". Errors are one standard error from ", noise_in_words(result),
      ". Intervals and bounds hold at 95% confidence, each on its own, and include no other systematic error.");
  if (std::ranges::any_of(result.quantities(), &v1::Quantity::from_positivity)) {
    words +=
        " Bounds from positivity hold for every physical state: each quarter of the data was scored by a witness that "
        "was chosen on the other three, and checked by its extreme eigenvalue.";
  }
  return words;
}

void write_state(const StateSection& state, std::ostream& out) {
  if (state.texture.empty()) return;
  out << "<p class=\"note\">" << state.caveat
      << "</p>\n<div class=\"row\"><figure class=\"globe\"><canvas id=\"sphere\" width=\"640\" "
      << "height=\"640\" tabindex=\"0\" aria-label=\"W on the sphere\" data-theta=\"" << state.facing.theta
      << "\" data-phi=\"" << state.facing.phi << "\" data-texture=\"" << state.texture
      << "\"></canvas><figcaption class=\"note\">W on the sphere. Drag, or use the arrow keys, to turn "
         "it.</figcaption></figure>\n"
      << state.wigner << "</div>\n<div class=\"row\">" << state.others << "</div>\n";
}

void write_head(std::ostream& out) {
  out.imbue(std::locale::classic());
  out << "<!doctype html>\n<html lang=\"en\"><meta charset=\"utf-8\"><meta name=\"viewport\" "
         "content=\"width=device-width\">\n"
      << "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; img-src data:; style-src "
         "'unsafe-inline'; script-src 'unsafe-inline'\">\n"
      << "<title>Spin tomography report</title>\n<style>\n"
      << resources::report_style() << "</style>\n<h1>Spin tomography report</h1>\n";
}

void write_foot(const std::string& methods, const std::string& source, const std::string& command, std::ostream& out) {
  out << "<h2>Methods</h2>\n<p id=\"methods\">" << html_text(methods) << "</p>\n<h2>Record</h2>\n<p id=\"source\">"
      << html_text(source) << "</p>\n<p><code id=\"command\">" << html_text(command) << "</code></p>\n"
      << "<p class=\"note\">Made by spintomo " SPINTOMO_VERSION
         ". W and Q each have the integral 4π/(2j+1), and the fidelity is the squared form.</p>\n<script>\n"
      << resources::sphere_script() << resources::series_script()
      << "drawSphere(document);\nstepThroughSeries(document);\n</script>\n</html>\n";
}

std::string page_of(const Client& client, const v1::Reconstruction& result, const std::string& source,
                    const v1::ReconstructOptions* options, const std::string& command) {
  std::ostringstream out;
  write_head(out);
  out << answer_html(result, options != nullptr
                                 ? std::vector(options->quantities().begin(), options->quantities().end())
                                 : std::vector<std::string>());
  const StateSection state(client, result, true);
  const bool complete = result.determined_parameters() == wording::parameter_count(result);
  if (complete) write_state(state, out);
  out << transfer_html(result) << "<div class=\"row\">" << data_html(result) << "</div>\n";
  if (!complete && !state.texture.empty()) {
    write_state(state, out << "<details><summary>One state that fits</summary>\n");
    out << "</details>\n";
  }
  if (!result.quantities().empty()) write_quantities(result, out);
  std::string methods = methods_in_words(result, amount_in_words(result), options);
  if (result.fit().p_value_known())
    methods += text(" A test of the fit gave p = ", detail::rounded(result.fit().p_value(), 2), '.');
  write_foot(methods, source, command, out);
  return out.str();
}

}  // namespace

std::string report_html(const Client& client, const v1::Reconstruction& result, const std::string& source) {
  return page_of(client, result, source, nullptr, "");
}

std::string report_html(const Client& client, const v1::Reconstruction& result, const std::string& source,
                        const v1::ReconstructOptions& options, const std::string& command) {
  return page_of(client, result, source, &options, command);
}

std::string report_html(const Client& client, const v1::Series& series, const std::string& source,
                        const v1::ReconstructOptions& options, const std::string& command) {
  const std::vector<std::string> wanted(options.quantities().begin(), options.quantities().end());
  std::vector<std::string> leading = wording::leading_names(series, wanted);
  const std::string survivals = survival_series_png(series);
  if (!survivals.empty())
    std::erase_if(leading, [](const std::string& name) { return wording::rank_of_survival(name).has_value(); });
  std::vector<std::string> others = known_quantities(series);
  std::erase_if(others, [&leading](const std::string& name) {
    return name.starts_with("second_moment") || std::ranges::count(leading, name) > 0;
  });
  std::ostringstream out;
  write_head(out);
  out << "<div class=\"row\">" << image_html("survivals", "The survival of each rank at each point", survivals)
      << series_charts_html(series, leading) << "</div>\n<p class=\"note\">The bars are 95% intervals.</p>\n"
      << series_table_html(series, wanted) << series_steps_html(client, series);
  if (!others.empty())
    out << "<details><summary>All quantities</summary>\n<div class=\"row\">" << series_charts_html(series, others)
        << "</div></details>\n";
  const auto first = std::ranges::find_if(series.points(), &v1::SeriesPoint::has_reconstruction);
  const std::string amount = " at each of " + detail::counted(series.points_size(), "point", "points");
  write_foot(first == series.points().end() ? "" : methods_in_words(first->reconstruction(), amount, &options), source,
             command, out);
  return out.str();
}

}  // namespace spintomo::client
