#include "spintomo/client/input_files.h"
#include "support/oracle.h"
#include "support/served.h"

namespace spintomo::client {
namespace {

// A reader's refusal counts its place from one, as a person does.

std::string refusal_of_file(const std::string& content) {
  return complaint([&] { read_measurements(Scratch().file(content), {}); });
}

TEST(ReaderPlaces, ALineThatIsTooLongOrCutShort) {
  const std::string start = "theta,phi,m,count\n0,0,0.5,1\n";
  EXPECT_THAT(refusal_of_file(start + std::string(6'000'000, '1')), HasSubstr("line 3: the line is over 4 MB"));
  std::string wide = "\xFF\xFE";
  for (const char letter : start + "0,0") wide += {letter, '\0'};
  EXPECT_THAT(refusal_of_file(wide + ','), HasSubstr("line 3: the file ends within a character"));
}

TEST(ReaderPlaces, ARowThatIsShortAfterItsName) {
  const std::string start = "theta phi m count\n\"1\" 0 0 0.5 3\n\"2\" 0 0 -0.5 4\n";
  EXPECT_EQ(refusal_of_file(start), "");
  EXPECT_THAT(refusal_of_file(start + "\"3\" 1 0 0.5\n"), HasSubstr("line 4: the row has 4 cells"));
  EXPECT_THAT(refusal_of_file(start + "\"3\" 1 0\n"), HasSubstr("line 4: the row has 3 cells"));
}

TEST(ReaderPlaces, ASpinThatContradictsTheFlag) {
  const Scratch scratch;
  const std::string path = scratch.file("\n# spin: 3/2\ntheta,phi,m,count\n0,0,0.5,1\n");
  EXPECT_THAT(complaint([&] { read_measurements(path, {.spin = spin_of(5)}); }),
              AllOf(HasSubstr("line 2: the file says spin 3/2"), HasSubstr("says 5/2")));
}

TEST(ReaderPlaces, AMissingElementOfAMatrix) {
  const Scratch scratch;
  const std::string path = scratch.file("[[1, 0, 0], [0, 1, null], [0, 0, 1]]", "a.json");
  EXPECT_THAT(complaint([&] { read_readout(path, {}); }), HasSubstr("in row 2, column 3"));
  EXPECT_THAT(complaint([&] { read_state(path); }), AnyOf(HasSubstr("element 6 "), HasSubstr("row 2, column 3")));
}

}  // namespace
}  // namespace spintomo::client
