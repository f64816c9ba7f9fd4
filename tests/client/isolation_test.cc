#include "sources/isolation.h"

#include <unistd.h>

#include "support/served.h"

namespace spintomo::client {
namespace {

void expect_refusal(const std::function<Rows()>& work) {
  const Scratch scratch;
  const InputFile file(scratch.file("bytes"));
  EXPECT_THAT([&] { in_isolation(file, work, 1); },
              testing::ThrowsMessage<InvalidInput>(testing::HasSubstr("data.csv: it is damaged")));
}

TEST(Isolation, AReaderThatDiesGetsItsFileRefused) {
  expect_refusal([]() -> Rows { std::abort(); });
}

TEST(Isolation, AReaderThatWaitsForEverGetsItsFileRefused) {
  expect_refusal([]() -> Rows {
    while (true) pause();
  });
}

}  // namespace
}  // namespace spintomo::client
