#include "model/option_table.h"

#include "spintomo/model/simulate.h"

namespace spintomo::detail {

std::array<Option, 2> pulse_options(PulseErrors& pulses) {
  return {{
      {Topic::kApparatus, "area_error", &pulses.area_error, "E", "the fraction by which every pulse is too long",
       Range{"a fraction, such as 0.02 for 2% too long,", -1, 1, Range::Ends::kExcluded}},
      {Topic::kApparatus, "detuning", &pulses.detuning, "D", "the pulses' detuning over their Rabi frequency",
       Range{"it over the Rabi frequency, such as 0.02,", -10, 10}},
  }};
}

OptionTable apparatus_options(PulseErrors& pulses, double& detection_noise) {
  const auto [area_error, detuning] = pulse_options(pulses);
  return {
      {Topic::kApparatus, "readout", Option::Words(), "FILE",
       "a matrix of P(read row | true column), or of calibration counts; m = +j first, and rows may be named outcomes"},
      {Topic::kApparatus, "response", Option::Words(), "R",
       "what each level adds to a signal: numbers from m = +j down; m, parity, Q or W; or a file with a named row for "
       "each signal"},
      {Topic::kApparatus, "settings", Option::Words(), "FILE", "a unitary for each name in the column setting"},
      {Topic::kApparatus, "flips", Option::Words(), "UP,DOWN",
       "the chances that one particle's up is read as down, and its down as up"},
      {Topic::kApparatus, "detection_noise", &detection_noise, "SIGMA",
       "Gaussian noise on m, which may then be any real number", Range{"a standard deviation of m", 0, 1e7}},
      area_error,
      detuning,
  };
}

Option signal_noise_option(Topic topic, double& signal_noise) {
  return {topic,
          "signal_noise",
          &signal_noise,
          "SIGMA",
          "Gaussian noise on one shot's signal, besides the spin's own",
          Range{"a standard deviation", 0, 1e100}};
}

OptionTable option_table(SimulateOptions& options) {
  using enum Topic;
  const Option own[] = {
      {kSimulation, "depolarise", &options.depolarise, "P",
       "the chance that each particle, or after --gate the spin, is replaced by white noise", kShare},
      {kSimulation, "dephase", &options.dephase, "P",
       "the share of its coherence that each particle loses; after --gate, that between neighbouring levels", kShare},
      {kSimulation, "isotropic_noise", &options.isotropic_noise, "P",
       "after --gate: the share of the mean spin that random turns about all axes take", kShare},
      {kSimulation, "gate", Option::Words(), "GATE",
       "in place of --state, simulates a channel: pulses such as x90 or I, or a file with a unitary"},
      {kSimulation, "preparations", Option::Words(), "N|FILE",
       "what goes into --gate: so many coherent states, a table of prep_theta,prep_phi, or named states"},
      {kSimulation, "drift", Option::Words(), "X,Y,Z",
       "the radians by which the state turns during the scan; one number is about z"},
      {kSimulation, "contrast_loss", &options.contrast_loss, "SHARE",
       "the share of the mean spin that is lost during the scan", kShare},
      signal_noise_option(kSimulation, options.signal_noise),
      {kSimulation, "summaries", &options.summaries, "", "give the mean and the variance of m on each axis"},
  };
  OptionTable table = apparatus_options(options.pulses, options.detection_noise);
  table.insert(table.end(), std::begin(own), std::end(own));
  return table;
}

const OptionTable& simulate_option_table() {
  static SimulateOptions defaults;
  static const OptionTable kTable = option_table(defaults);
  return kTable;
}

}  // namespace spintomo::detail
