#include "plan/option_table.h"

#include "model/option_table.h"
#include "spintomo/plan.h"

namespace spintomo::detail {

OptionTable option_table(PlanOptions& options) {
  return {
      {Topic::kPlan, "error", &options.error, "E", "the standard error that is wanted", kPositive},
      {Topic::kPlan, "noise", &options.noise, "SHARE", "the least share of white noise to expect in the state",
       Range{"a share", 1e-6, 1}},
      signal_noise_option(Topic::kListedPlan, options.signal_noise),
      {Topic::kListedPlan, "even_shots", &options.even_shots, "", "give each of a list of settings the same shots"},
  };
}

const OptionTable& plan_option_table() {
  static PlanOptions defaults;
  static const OptionTable kTable = option_table(defaults);
  return kTable;
}

}  // namespace spintomo::detail
