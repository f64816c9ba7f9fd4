#include "sources/isolation.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <unistd.h>

#include <csignal>

#include "sources/uploads.h"
#include "spintomo/work_scope.h"
#include "support/served.h"

namespace spintomo::client {
namespace {

std::vector<Array> isolated_arrays(const InputFile& file, const std::function<std::vector<Array>()>& list,
                                   unsigned seconds = 20) {
  const auto contents = [&list] { return Contents{list()}; };
  return isolated(file, contents, seconds).arrays;
}

void expect_refusal(const std::function<std::vector<Array>()>& work) {
  const Scratch scratch;
  const InputFile file(scratch.file("bytes"));
  EXPECT_THAT([&] { isolated_arrays(file, work, 1); },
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
  const std::vector<Array> granted = isolated_arrays(file, [] {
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
  const std::vector<Array> arrays = isolated_arrays(file, [] {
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

TEST(Isolation, AReaderCanNeitherCallOutNorWriteNorUseWhatItsParentHasOpen) {
  const Scratch scratch;
  const std::string path = scratch.file("bytes");
  const InputFile file(path);
  const int of_parent = open(path.c_str(), O_RDWR);
  const std::vector<Array> done = isolated_arrays(file, [&] {
    std::vector<Array> deeds;
    const auto note = [&deeds](const char* deed, long result) {
      if (result >= 0) deeds.push_back(unreadable(deed, "was done"));
    };
    note("inherit", lseek(of_parent, 0, SEEK_SET));
    note("read", open(path.c_str(), O_RDONLY));
    note("write", open(path.c_str(), O_WRONLY));
    note("remove", unlink(path.c_str()));
    note("socket", socket(AF_INET, SOCK_STREAM, 0));
    note("signal", kill(getpid(), 0));
    return deeds;
  });
  close(of_parent);
  EXPECT_THAT(done, testing::ElementsAre(testing::Field(&Array::path, "read")));
}

TEST(Isolation, AReaderIsGivenUpWhenTheWorkIsStopped) {
  const Scratch scratch;
  const InputFile file(scratch.file("bytes"));
  const WorkScope stopped([] { return true; });
  const auto wait_for_ever = []() -> std::vector<Array> {
    while (true) pause();
  };
  EXPECT_THROW(isolated_arrays(file, wait_for_ever), Cancelled);
}

std::string_view secret_of_parent;

TEST(Isolation, AReaderFromTheForkServerHasTheUploadAndNothingElseOfItsCaller) {
  ForkServer readers(read_one_upload);
  secret_of_parent = "a token";
  const Uploads uploads{{{"sent.h5", "bytes"}}};
  const UploadScope scope(uploads);
  const InputFile file("sent.h5");
  const auto echo = [](InputFile& sent) {
    return Contents{.format = sent.name() + ' ' + sent.read_all(100) + std::string(secret_of_parent)};
  };
  EXPECT_THROW(isolated_upload(
                   file, [](InputFile& /*sent*/) -> Contents { std::abort(); }, readers),
               InvalidInput);
  EXPECT_EQ(isolated_upload(file, echo, readers).format, "sent.h5 bytes");
}

TEST(Isolation, AnUploadOfJsonNeedsAReaderOnlyIfItIsLarge) {
  ForkServer dying_readers([](int /*socket*/) {});
  const std::string small = R"({"theta": [0, 1]})";
  const std::string large = small + std::string(1U << 20U, ' ');
  const Uploads uploads{{{"small.json", small}, {"large.json", large}}, &dying_readers};
  const UploadScope scope(uploads);
  EXPECT_EQ(Source("small.json", Wanted::kMatrix).contents.arrays.at(0).path, "theta");
  EXPECT_THAT([] { Source("large.json", Wanted::kMatrix); },
              testing::ThrowsMessage<InvalidInput>(testing::HasSubstr("large.json: it is damaged")));
}

TEST(Isolation, AmongUploadsNoPathIsOpened) {
  const Scratch scratch;
  const std::string path = scratch.file("of the host");
  {
    const Uploads uploads{{{"sent.csv", "of the caller"}}};
    const UploadScope scope(uploads);
    EXPECT_EQ(InputFile("sent.csv::part").read_all(100), "of the caller");
    EXPECT_FALSE(input_exists(path));
    EXPECT_THROW(InputFile{path}, InvalidInput);
  }
  EXPECT_EQ(InputFile(path).read_all(100), "of the host");
}

}  // namespace
}  // namespace spintomo::client
