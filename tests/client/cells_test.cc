#include "text/cells.h"

#include "support/oracle.h"
#include "text/axis_names.h"
#include "text/encoding.h"

namespace spintomo::detail {
namespace {

using client::DecimalMark;
using client::Magnitude;

std::vector<std::string> cells_of(std::string_view line, char delimiter) {
  client::Cells cells;
  client::split_cells(line, delimiter, cells);
  return {cells.texts.begin(), cells.texts.end()};
}

TEST(Cells, EverySpellingOfANumberGivesItsValue) {
  for (const auto& [cell, value] : {std::pair("-12.75", -12.75),
                                    {"+3", 3},
                                    {"1e-3", 1e-3},
                                    {"−2e-3", -2e-3},
                                    {"1.0D+01", 10},
                                    {"7/2", 3.5},
                                    {"-3 1/4", -3.25},
                                    {"3½", 3.5},
                                    {"12.5%", 0.125},
                                    {"-3pi/4", -0.75 * kPi},
                                    {"0.5*π", kPi / 2},
                                    {"=\"7/2\"", 3.5},
                                    {"１２．５", 12.5},
                                    {"１ｅ２", 100},
                                    {"123456789012345678", 123456789012345678.0}})
    EXPECT_THAT(client::cell_number(cell, DecimalMark::kPoint, Magnitude::kSmall),
                testing::Optional(testing::DoubleEq(value)))
        << cell;
  for (const char* cell : {"", "1/0", "1/-2", "3 5/2", "3 0/2", "1e308/1e-5", "pie", "1.2.3", "12a", "*pi"})
    EXPECT_FALSE(client::cell_number(cell, DecimalMark::kPoint, Magnitude::kSmall)) << cell;
  EXPECT_EQ(client::cell_number("-1,25", DecimalMark::kComma, Magnitude::kSmall), -1.25);
  EXPECT_EQ(client::cell_number("1,5e2", DecimalMark::kComma, Magnitude::kSmall), 150);
  EXPECT_EQ(client::cell_number("1,234,567", DecimalMark::kPoint, Magnitude::kAny), 1234567);
}

TEST(Cells, EverySpellingOfAComplexNumberGivesItsValue) {
  for (const auto& [cell, value] : {std::pair("(0.5-0.25j)", Complex(0.5, -0.25)),
                                    {"-2 + 3i", {-2, 3}},
                                    {"-i", {0, -1}},
                                    {"4", {4, 0}},
                                    {"1e-1-5e-1i", {0.1, -0.5}},
                                    {"2+5E+1j", {2, 50}},
                                    {"-5e-1i", {0, -0.5}}})
    EXPECT_EQ(client::cell_complex(cell, DecimalMark::kPoint), value) << cell;
  for (const char* cell : {"(0.5)", "j", "1+xi", "x+1i"})
    EXPECT_FALSE(client::cell_complex(cell, DecimalMark::kPoint)) << cell;
}

TEST(Cells, ALineIsSplitAtEveryPlaceAndQuotesHoldDelimiters) {
  for (std::size_t length = 0; length < 20; ++length) {
    const std::string first(length, 'a');
    EXPECT_THAT(cells_of(first + " ; b;;0123456789", ';'), ElementsAre(first, "b", "", "0123456789"));
  }
  EXPECT_THAT(cells_of("\"a,b\" ,\"say \"\"x,y\"\"\",\"1\"2,c", ','),
              ElementsAre("a,b", "say \"\"x,y\"\"", "1\"2", "c"));
  EXPECT_THAT(cells_of("  1 \t 2   3 ", ' '), ElementsAre("1", "2", "3"));
  client::Cells cells;
  client::split_cells("1,2,,,# a remark,3", ',', cells);
  EXPECT_EQ(client::used_cells(cells), 2);
  EXPECT_EQ(client::comment_in(" %% spin: 1"), " spin: 1");
  EXPECT_EQ(client::comment_in("###"), "");
  EXPECT_FALSE(client::comment_in("1 # one"));
}

TEST(Cells, AxesAreNamedInManyWays) {
  for (const auto& [name, theta, phi] : {std::tuple("X", kPi / 2, 0.0),
                                         {"-y", kPi / 2, 1.5 * kPi},
                                         {"Jy", kPi / 2, kPi / 2},
                                         {"sigma_x", kPi / 2, 0},
                                         {"-Z", kPi, 0}})
    EXPECT_EQ(client::named_axis(name), (Direction{theta, phi})) << name;
}

TEST(Encoding, CharactersOfEveryLengthAreWrittenAndKnownAsUtf8) {
  std::string out;
  for (const double code : {0x41, 0x3B8, 0x20AC, 0x1F600, 0, 0xD800, 0x110000, -1}) client::append_character(code, out);
  EXPECT_EQ(out, "Aθ€\U0001F600???");
  EXPECT_TRUE(client::is_utf8(out));
  for (const char* bytes :
       {"\x80", "\xC0\xAF", "\xE0\x80\xAF", "\xED\xA0\x80", "\xF4\x90\x80\x80", "\xE2\x82", "\xE2(\xA1"})
    EXPECT_FALSE(client::is_utf8(bytes));
}

TEST(Encoding, ACodePageMayGrowThreefoldAndAWideCharacterMayArriveInParts) {
  std::string euros;
  for (int k = 0; k < 50; ++k) euros += "€";
  EXPECT_EQ(client::to_utf8(std::string(50, '\x80')), euros);
  EXPECT_EQ(client::to_utf8("a\x81z"), "a\uFFFDz");
  client::Decoder decoder("UTF-16LE");
  std::string out = "x";
  decoder.decode(std::string("a\0\xB8", 3), out);
  EXPECT_TRUE(decoder.unfinished());
  decoder.decode(std::string("\x03\0\xDC"
                             "b\0",
                             5),
                 out);
  EXPECT_EQ(out, "xaθ\uFFFDb");
}

TEST(Encoding, Utf16WithoutAMarkShowsInEveryOtherByte) {
  const std::string little("t\0h\0e\0t\0a\0,\0\xB8\x03\n\0", 16);
  const std::string big("\0t\0h\0e\0t\0a\0,\x03\xB8\0\n", 16);
  EXPECT_STREQ(client::signature_of(little).wide_encoding, "UTF-16LE");
  EXPECT_STREQ(client::signature_of(big).wide_encoding, "UTF-16BE");
  EXPECT_EQ(client::signature_of(std::string(16, '\0')).wide_encoding, nullptr);
  EXPECT_EQ(client::signature_of(std::string("theta,p\0hi,m,cou", 16)).wide_encoding, nullptr);
}

}  // namespace
}  // namespace spintomo::detail
