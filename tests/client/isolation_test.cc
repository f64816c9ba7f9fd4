#include "sources/isolation.h"

#include <sys/mman.h>
#include <unistd.h>

#include "support/served.h"

namespace spintomo::client {
namespace {

void expect_refusal(const std::function<std::vector<Array>()>& work) {
  const Scratch scratch;
  const InputFile file(scratch.file("bytes"));
  EXPECT_THAT([&] { isolated(file, work, 1); },
              testing::ThrowsMessage<InvalidInput>(testing::HasSubstr("data.csv: it is damaged")));
}

TEST(Isolation, AReaderThatDiesGetsItsFileRefused) {
  expect_refusal([]() -> std::vector<Array> { std::abort(); });
}

TEST(Isolation, AReaderThatWaitsForEverGetsItsFileRefused) {
  expect_refusal([]() -> std::vector<Array> {
    while (true) pause();
  });
}

TEST(Isolation, AReaderMayTakeTwoGigabytesAndNoMore) {
  const Scratch scratch;
  const InputFile file(scratch.file("bytes"));
  const std::vector<Array> granted = isolated(file, [] {
    std::vector<Array> arrays;
    for (const std::size_t megabytes : {2100, 1900}) {
      if (mmap(nullptr, megabytes << 20U, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) != MAP_FAILED)
        arrays.push_back(unreadable(std::to_string(megabytes), "was granted"));
    }
    return arrays;
  });
  ASSERT_EQ(granted.size(), 1);
  EXPECT_EQ(granted[0].path, "1900");
}

TEST(Isolation, AnArrayThatKillsItsReaderMattersOnlyIfItIsLoaded) {
  const Scratch scratch;
  const InputFile file(scratch.file("bytes"));
  const std::vector<Array> arrays = isolated(file, [] {
    return std::vector<Array>{{"sound",
                               {2},
                               [] {
                                 return ArrayValues{{1.5, NAN}};
                               }},
                              {"deadly", {1}, []() -> ArrayValues { std::abort(); }}};
  });
  EXPECT_THAT(values_of(arrays.at(0), file).re, testing::ElementsAre(1.5, testing::IsNan()));
  EXPECT_THAT([&] { values_of(arrays.at(1), file); },
              testing::ThrowsMessage<InvalidInput>(testing::HasSubstr("it is damaged")));
}

}  // namespace
}  // namespace spintomo::client
