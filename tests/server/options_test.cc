#include <gtest/gtest.h>

#include "analysis/option_table.h"
#include "model/option_table.h"
#include "option_fields.h"
#include "plan/option_table.h"
#include "spintomo/model/simulate.h"
#include "spintomo/plan.h"
#include "spintomo/v1/spintomo.pb.h"
#include "support/oracle.h"
#include "writers/wording.h"

namespace spintomo::detail {
namespace {

std::vector<double> plain_values(const OptionTable& table) {
  std::vector<double> values;
  for (const Option& option : table)
    values.push_back(option.is_switch() ? (*std::get<bool*>(option.member) ? 1 : 0) : option.number().value_or(0));
  return values;
}

template <typename Options, typename Message>
void expect_each_option_to_arrive_alone(std::optional<Topic> only = std::nullopt) {
  Options defaults;
  const OptionTable declared = option_table(defaults);
  for (std::size_t row = 0; row < declared.size(); ++row) {
    if (!declared[row].is_plain() || (only && declared[row].topic != *only)) continue;
    const double value = declared[row].is_switch() ? 1 : 7;
    Message message;
    write_plain_option(declared[row], value, message);
    Options read;
    read_plain_options(message, option_table(read));
    std::vector<double> expected = plain_values(declared);
    expected[row] = value;
    EXPECT_EQ(plain_values(option_table(read)), expected) << declared[row].name;
  }
}

TEST(Options, EachPlainOneCrossesTheWireIntoItsOwnMember) {
  expect_each_option_to_arrive_alone<ReconstructOptions, v1::ReconstructOptions>();
  expect_each_option_to_arrive_alone<SimulateOptions, v1::SimulateRequest>();
  expect_each_option_to_arrive_alone<PlanOptions, v1::GenerateAxesRequest>();
  expect_each_option_to_arrive_alone<PlanOptions, v1::PlanRunRequest>(Topic::kPlan);
}

TEST(Options, AMessageNamesThemByTheirFlags) {
  EXPECT_EQ(client::in_flags("give `state`, `max_rank` or `calibrate=area,detuning`"),
            "give --for, --max-rank or --calibrate area,detuning");
  EXPECT_EQ(client::in_flags("a ` `noise` `other` `dephase`, `"), "a ` --noise `other` --dephase, `");
}

}  // namespace
}  // namespace spintomo::detail
