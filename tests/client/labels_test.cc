#include "layout/header.h"
#include "layout/level_labels.h"
#include "sources/netcdf_conventions.h"
#include "sources/python_literal.h"
#include "support/oracle.h"

namespace spintomo::detail {
namespace {

using client::Role;

TEST(Labels, AColumnsNameGivesItsRoleItsOutcomeAndItsUnit) {
  for (const auto& [name, role, m, unit] : {std::tuple("m=+1", Role::kOutcome, 1.0, ""),
                                            {"P(m = -1/2)", Role::kOutcome, -0.5, ""},
                                            {"counts mF=2", Role::kOutcome, 2, ""},
                                            {"N_-1", Role::kLabel, -1, ""},
                                            {"|-3/2>", Role::kLabel, -1.5, ""},
                                            {"pop level 2 (%)", Role::kLabel, 2, "%"},
                                            {"P(m=1) error", Role::kOutcomeError, 1, ""},
                                            {"sigma m=-2", Role::kOutcomeError, -2, ""},
                                            {"p_err", Role::kError, 0, ""},
                                            {"probability error (%)", Role::kError, 0, "%"},
                                            {"Theta (deg)", Role::kTheta, 0, "deg"},
                                            {"phi/pi", Role::kPhi, 0, "pi"},
                                            {"time error", Role::kUnknown, 0, ""},
                                            {"run 3", Role::kUnknown, 0, ""}}) {
    const client::Column column = client::parse_column(name);
    EXPECT_EQ(column.role, role) << name;
    EXPECT_EQ(column.m, m) << name;
    EXPECT_EQ(column.unit, unit) << name;
  }
  EXPECT_EQ(client::radians_in("turns"), 2 * kPi);
}

TEST(Labels, ALabelGivesItsOneNumber) {
  for (const auto& [label, m] :
       {std::pair("m =  -1/2", -0.5), {"F=2, mF=-1, site=7", -1}, {"|+3/2⟩", 1.5}, {"down", -0.5}})
    EXPECT_EQ(client::number_of_label(label), m) << label;
  EXPECT_FALSE(client::number_of_label("1 to 2"));
  EXPECT_THAT(client::numbers_in_label("m= 1 m=  -1 run7", false), ElementsAre(1, -1));
}

TEST(Labels, NumbersAreProjectionsOrLevelNumbersOrNeither) {
  using enum client::LabelKind;
  using Numbers = std::vector<double>;
  for (const auto& [numbers, kind, whole] : {std::tuple(Numbers{1.5, -1.5, 0.5, -0.5}, kProjections, true),
                                             {{-1, 1}, kProjections, false},
                                             {{0.5, 2.5}, kProjections, false},
                                             {{2, 0, 1}, kLevelNumbers, false},
                                             {{1, 2}, kLevelNumbers, false},
                                             {{2, 3}, kUnknown, false},
                                             {{0, 2}, kUnknown, false},
                                             {{-0.25, 0.75}, kUnknown, false},
                                             {{-0.5, 1}, kUnknown, false},
                                             {{-1, -1}, kUnknown, false}}) {
    const client::LevelLabels labels({numbers}, false);
    EXPECT_EQ(labels.kind, kind) << testing::PrintToString(numbers);
    EXPECT_EQ(labels.is_whole_spin(), whole) << testing::PrintToString(numbers);
  }
}

// The values are those of NC_FILL_SHORT, NC_FILL_USHORT and NC_FILL_INT.
TEST(NetcdfConventions, TheDefaultFillsAreTheLibrarysAndPackedValuesAreUnpacked) {
  EXPECT_EQ(client::default_fill({.is_real = false, .is_signed = true, .bytes = 2}), -32767);
  EXPECT_EQ(client::default_fill({.is_real = false, .is_signed = false, .bytes = 2}), 65535);
  EXPECT_EQ(client::default_fill({.is_real = false, .is_signed = true, .bytes = 4}), -2147483647);
  const auto attributes = [](const std::string& name) -> client::ArrayValues {
    if (name == "_Unsigned") return {.texts = {"true"}};
    if (name == "scale_factor") return {{0.5}};
    return name == "add_offset" ? client::ArrayValues{{10}} : client::ArrayValues();
  };
  client::ArrayValues values{{4, -2}};
  client::apply_conventions(attributes, {.is_real = false, .is_signed = true, .bytes = 2}, true, values);
  EXPECT_THAT(values.re, ElementsAre(12, 10 + 65534 / 2));
}

}  // namespace
}  // namespace spintomo::detail
