#include "analysis/option_table.h"

#include "model/option_table.h"
#include "spintomo/analysis/options.h"

namespace spintomo::detail {

OptionTable option_table(ReconstructOptions& options) {
  using enum Topic;
  using Words = Option::Words;
  const Option own[] = {
      {kQuestion, "calibrate", Words(), "area,detuning", "fit either or both pulse errors with the state"},
      {kQuestion, "target", Words(), "STATE",
       "for the fidelity: dicke:M, coherent:THETA,PHI, cat[:PHASE], twisted:CHI, mixed, random:SEED[,RANK], or a file"},
      {kQuestion, "observable", Option::List(), "FILE",
       "a Hermitian matrix, which gives observable_1; it may be repeated"},
      {kQuestion, "max_rank", &options.max_rank, "L", "keep only the multipoles up to this rank", kPositive},

      {kMethod, "method", Words{"linear,projected,mle,moments"}, "",
       "linear by default; projected and mle give a physical state; moments needs none"},
      {kMethod, "error_bars", Words{"linear,adapted"}, "",
       "linear by default; adapted ones are narrower and take longer"},
      {kMethod, "contrast", Words(), "C[,ERROR]", "for moments: the mean spin's length over N/2, measured apart"},

      {kEstimate, "kurtosis", &options.kurtosis, "K",
       "for means and variances: that of m, which sets the variances' errors; 3 by default, as for normal shots",
       Range{"the fourth central moment over the square of the variance", 1, 1e6}},
      {kEstimate, "quantity", Option::List{.split_at_commas = true}, "NAME,...",
       "work out and print only these, each in full"},
      {kEstimate, "tolerance", &options.tolerance, "T", "how far below its maximum mle may leave the log-likelihood",
       kPositive},
      {kEstimate, "max_iterations", &options.max_iterations, "N", "the most iterations of mle", kPositive},
      {kEstimate, "rho_only", &options.rho_only, "", "skip the eigenvalues and all other analysis"},
      {kEstimate, "all_quantities", &options.all_quantities, "",
       "include the costly bounds: those from positivity, with the linear method, and above spin 100"},
      {kEstimate, "multipoles", &options.multipoles, "", "report every multipole with its error"},
      {kEstimate, "elements", &options.elements, "", "report every element of rho with its error"},
      {kEstimate, "residuals", &options.residuals, "", "report how far each axis lies from the fit"},
      {kEstimate, "scan", &options.scan, "", "report the variance and the parity along each distinct axis"},
      {kEstimate, "witnesses", &options.witnesses, "", "report the witness of each bound from positivity, to check it"},

      // The core gets the rows of one point, so these act before it.
      {kSelection, "where", Option::List(), "COLUMN=VALUE",
       "keep only those rows; also with !=, <, <=, > or >=, and it may be repeated"},
      {kSelection, "repeats", Words(), "COLUMN",
       "its values are independent repeats, whose scatter the error bars hold"},
      {kSelection, "ignore", Option::List{.split_at_commas = true}, "COLUMN,...", "pool over these on purpose"},
      {kSeries, "by", Option::List{.split_at_commas = true}, "COLUMN,...", "give a result for each of their values"},
      {kSeries, "targets", Words(), "FILE", "a stack of states, one for each point of --by"},

      {kProcess, "process", &options.process, "", "the rows are of a channel, as in spintomo process"},
      {kProcess, "preparations", Words(), "FILE", "a ket or a density matrix for each name in the column prepared"},
  };
  OptionTable table = apparatus_options(options.pulses, options.detection_noise);
  table.insert(table.end(), std::begin(own), std::end(own));
  return table;
}

const OptionTable& reconstruct_option_table() {
  static ReconstructOptions defaults;
  static const OptionTable kTable = option_table(defaults);
  return kTable;
}

}  // namespace spintomo::detail
