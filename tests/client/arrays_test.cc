#include "sources/arrays.h"

#include "layout/level_labels.h"
#include "sources/cell_arrays.h"
#include "spintomo/client/input_files.h"
#include "support/oracle.h"
#include "support/served.h"

namespace spintomo::client {
namespace {

Array list_of(const std::vector<double>& numbers) {
  return {"cell", {numbers.size()}, [numbers] { return ArrayValues{numbers}; }};
}

std::vector<std::string> cells_in(const ArrayValues& values) {
  std::vector<std::string> cells;
  for (std::size_t k = 0; k < values.size(); ++k) cells.push_back(values.cell(k));
  return cells;
}

TEST(Arrays, CellsAreStackedByRowAndShortOnesEndInMissingValues) {
  const Scratch scratch;
  const InputFile file(scratch.file("x"));
  const std::vector<Array> cells = {list_of({1, 2}), list_of({3}), list_of({4}),
                                    list_of({5}),    list_of({}),  list_of({6, 0.5})};
  const Array by_row = stacked("a", {2, 3}, CellOrder::kByRow, cells, file);
  EXPECT_THAT(by_row.shape, ElementsAre(2, 3, 2));
  EXPECT_THAT(cells_in(values_of(by_row, file)), ElementsAre("1", "2", "3", "", "4", "", "5", "", "", "", "6", "0.5"));
  EXPECT_THAT(cells_in(values_of(stacked("a", {2, 3}, CellOrder::kByColumn, cells, file), file)),
              ElementsAre("1", "2", "4", "", "", "", "3", "", "5", "", "6", "0.5"));
}

TEST(Arrays, ANoteHasAsManyElementsAsNumbersOrTexts) {
  std::vector<Array> notes;
  add_note("numbers", {.re = {1, 2}}, notes);
  add_note("nothing", {}, notes);
  add_note("texts", {.texts = {"a", "b", "c"}}, notes);
  ASSERT_EQ(notes.size(), 2);
  EXPECT_THAT(notes[0].shape, ElementsAre(2));
  EXPECT_THAT(notes[1].shape, ElementsAre(3));
}

TEST(Arrays, TheSidesOfRecordsAreNumberedFromOne) {
  Array field{"runs/counts", {4, 5, 2}, nullptr};
  name_record_sides("runs", 2, field);
  EXPECT_THAT(field.dimensions, ElementsAre("runs/(record 1)", "runs/(record 2)", ""));
}

TEST(LevelLabels, MayHaveSpacesAfterTheirEqualSigns) {
  EXPECT_THAT(numbers_in_label("m=  +1/2 m= -1/2 m=-3/2", false), ElementsAre(0.5, -0.5, -1.5));
  EXPECT_THAT(numbers_in_label("mf=  2", false), ElementsAre(2));
}

TEST(MatrixLabels, PutTheLevelsInOrderOnlyIfTheyStepByOne) {
  const auto read = [](const std::string& content) {
    ReadOptions options;
    std::string doubts;
    options.on_doubt = [&](const std::string& doubt) { doubts += doubt; };
    const std::vector<double> matrix = read_readout(Scratch().file(content), options);
    return std::pair(std::vector{matrix[0], matrix[4], matrix[8]}, doubts);
  };
  EXPECT_THAT(read("m=0,70,2,3\nm=-1,4,80,5\nm=+1,6,7,90\n"), testing::Pair(ElementsAre(90, 70, 80), ""));
  EXPECT_THAT(read("m=0,70,2,3\nm=-2,4,80,5\nm=+1,6,7,90\n"),
              testing::Pair(ElementsAre(70, 80, 90), HasSubstr("not the levels of one spin")));
}

}  // namespace
}  // namespace spintomo::client
