#include "labels.h"

#include "conditions.h"
#include "split_finder.h"
#include "support/served.h"

namespace spintomo::detail {
namespace {

std::vector<std::string> kept_by(const std::string& words, const std::vector<std::string>& labels) {
  const Condition condition(words);
  std::vector<std::string> kept;
  std::ranges::copy_if(labels, std::back_inserter(kept),
                       [&](const std::string& each) { return condition.holds(each); });
  return kept;
}

TEST(Condition, ComparesNumbersAsNumbersAndLeavesOutWhatIsMissing) {
  const std::vector<std::string> labels = {"9", "10", "1e1", "100", "", "NaN"};
  EXPECT_THAT(kept_by("wait=10.0", labels), ElementsAre("10", "1e1"));
  EXPECT_THAT(kept_by("wait == 10", labels), ElementsAre("10", "1e1"));
  EXPECT_THAT(kept_by("wait!=10", labels), ElementsAre("9", "100", "", "NaN"));
  EXPECT_THAT(kept_by("wait<10", labels), ElementsAre("9"));
  EXPECT_THAT(kept_by("wait<=10", labels), ElementsAre("9", "10", "1e1"));
  EXPECT_THAT(kept_by("wait>10", labels), ElementsAre("100"));
  EXPECT_THAT(kept_by("wait>=-1e3", labels), ElementsAre("9", "10", "1e1", "100"));
}

TEST(Condition, ForgivesRoundingAndKnowsTruthAndKeepsLongDigits) {
  EXPECT_THAT(kept_by("t=0.3", {"0.30000000000000004", "0.30000001192092896", "0.3000001"}),
              ElementsAre("0.30000000000000004", "0.30000001192092896"));
  EXPECT_THAT(kept_by("ok=1", {"True", "false", "1.0", "yes"}), ElementsAre("True", "1.0"));
  EXPECT_THAT(kept_by("bits=10000000000000000001", {"10000000000000000000", "10000000000000000001"}),
              ElementsAre("10000000000000000001"));
  EXPECT_THAT(kept_by("day<2026-03-02", {"2026-03-01", "2026-03-02"}), ElementsAre("2026-03-01"));
}

TEST(Condition, RefusesWhatItCannotReadOrOrder) {
  for (const char* words : {"wait", "=3", "wait=>3", "wait!3", ""})
    EXPECT_THAT(complaint([&] { kept_by(words, {}); }), HasSubstr("COLUMN=VALUE")) << words;
  EXPECT_THAT(complaint([] { kept_by("wait<3", {"long"}); }), HasSubstr("'wait' is 'long'"));
  EXPECT_THAT(complaint([] { kept_by("wait<long", {"3"}); }), HasSubstr("cannot be ordered"));
}

TEST(Labels, EachNumberHasOneSpellingAndTextKeepsItsOwn) {
  for (const char* one : {"1", "1.0", "+1", "1e0", "0.1e1"}) EXPECT_EQ(canonical_label(one), "1");
  EXPECT_EQ(canonical_label("-0.0"), "0");
  EXPECT_EQ(canonical_label("2.50"), "2.5");
  for (const char* same : {"007", "12345678901234567", "1 us", "", "nan"}) EXPECT_EQ(canonical_label(same), same);
}

std::vector<std::string> spelled_out(const v1::Batch& batch, const std::string& name) {
  const v1::LabelColumn& column = *find_label(batch, name);
  std::vector<std::string> labels(batch.theta_size());
  for (int row = 0; row < batch.theta_size(); ++row) labels[row] = column.values(label_index(column, row));
  return labels;
}

TEST(Labels, ThatDoNotFitTheirBatchAreRefusedByName) {
  const auto refusal = [](const std::vector<std::string>& values, const std::vector<int>& indices = {}) {
    v1::Batch batch = labelled(batch_of({{0, 0}, {1, 1}}, {1, 2, 3, 4}), "wait", values);
    batch.mutable_labels(0)->mutable_indices()->Add(indices.begin(), indices.end());
    return complaint([&] { check_labels(batch); });
  };
  EXPECT_EQ(refusal({"a"}) + refusal({"a", "b"}) + refusal({"a", "b", std::string(200, 'c')}, {2, 0}), "");
  EXPECT_THAT(refusal({"a", "b", "c"}), HasSubstr("'wait' has 3 entries for 2 axes"));
  EXPECT_THAT(refusal({"a"}, {0}), HasSubstr("has 1 entries"));
  EXPECT_THAT(refusal({"a"}, {0, 1}), HasSubstr("the index 1"));
  EXPECT_THAT(refusal({"a"}, {-1, 0}), HasSubstr("the index -1"));
  EXPECT_THAT(refusal({"a\nb"}), HasSubstr("control characters"));
  EXPECT_THAT(refusal({std::string(201, 'c')}), HasSubstr("200 bytes"));
  v1::Batch batch = labelled(labelled(batch_of({{0, 0}}, {1, 2}), "a", {"1"}), "a", {"2"});
  EXPECT_THAT(complaint([&] { check_labels(batch); }), HasSubstr("given twice"));
  for (int k = 0; k < 31; ++k) set_label(std::to_string(k), "1", batch);
  EXPECT_THAT(complaint([&] { check_labels(batch); }), HasSubstr("33 columns"));
}

TEST(Labels, FollowTheirAxesWhenBatchesAreCutAndJoined) {
  v1::Batch whole = labelled(batch_of({{0, 0}, {1, 1}, {2, 2}}, {1, 2, 3, 4, 5, 6}), "wait", {"a", "b", "c"});
  v1::Batch part = axes_of_batch(whole, std::array{2, 0});
  EXPECT_THAT(part.values(), ElementsAre(5, 6, 1, 2));
  set_label("day", "5", part);
  extend_labels(whole, part);
  whole.MergeFrom(part);
  EXPECT_THAT(spelled_out(whole, "wait"), ElementsAre("a", "b", "c", "c", "a"));
  EXPECT_THAT(spelled_out(whole, "day"), ElementsAre("", "", "", "5", "5"));
}

// Three scans of so many directions. `value` is told the scan, the direction and the row's number.
bool splits(int directions, int rows_of_each, const std::function<std::string(int, int, int)>& value) {
  SplitFinder finder;
  for (int row = 0; row < 3 * directions * rows_of_each; ++row) {
    const int direction = row / rows_of_each % directions;
    if (finder.next({{0.001 * direction, 1}, 0, 0, rows_of_each > 1}))
      finder.see(0, value(row / rows_of_each / directions, direction, row));
  }
  return finder.splits(0);
}

TEST(SplitFinder, SeesAWaitOrAHeraldAndNoRowNumberTimeStampOrConstant) {
  for (const int directions : {3, 1000}) {
    for (const int shots : {1, 20}) {
      SCOPED_TRACE(testing::Message() << directions << " directions, " << shots << " rows of each");
      EXPECT_TRUE(splits(directions, shots, [](int scan, int, int) { return std::to_string(scan); }));
      EXPECT_FALSE(splits(directions, shots, [](int, int, int row) { return std::to_string(row); }));
      EXPECT_FALSE(splits(directions, shots, [](int, int direction, int) { return std::to_string(direction); }));
      EXPECT_FALSE(splits(directions, shots, [](int, int, int) { return "4 K"; }));
      EXPECT_FALSE(splits(directions, shots, [](int scan, int, int) { return std::to_string(1767225601 + scan); }));
      EXPECT_FALSE(splits(directions, shots, [](int scan, int, int) { return "12:00:0" + std::to_string(scan); }));
    }
    EXPECT_TRUE(splits(directions, 20, [](int, int, int row) { return row % 7 == 0 ? "0" : "1"; }));
    EXPECT_FALSE(splits(directions, 20, [&](int scan, int, int row) { return std::to_string(20 * scan + row % 20); }));
  }
}

}  // namespace
}  // namespace spintomo::detail
