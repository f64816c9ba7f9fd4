#include "service/progress_board.h"

#include "support/oracle.h"

namespace spintomo::server {
namespace {

std::vector<std::pair<std::string, double>> tasks_on(const ProgressBoard& board, const std::string& caller) {
  v1::GetProgressRequest request;
  request.set_caller(caller);
  v1::GetProgressResponse response;
  board.answer(request, response);
  std::vector<std::pair<std::string, double>> tasks;
  for (const v1::TaskProgress& task : response.tasks()) tasks.emplace_back(task.task(), task.share());
  return tasks;
}

TEST(ProgressBoard, ShowsTheLatestOfEachCallToItsCallerUntilItEnds) {
  ProgressBoard board;
  const ProgressBoard::Entry first(board, "a");
  EXPECT_THAT(tasks_on(board, "a"), IsEmpty());
  ProgressScope::report("one", 0.5);
  ProgressScope::report("two", 0.25);
  {
    const ProgressBoard::Entry second(board, "a");
    ProgressScope::report("three", 1);
    EXPECT_THAT(tasks_on(board, "a"), ElementsAre(testing::Pair("two", 0.25), testing::Pair("three", 1)));
  }
  EXPECT_THAT(tasks_on(board, "a"), ElementsAre(testing::Pair("two", 0.25)));
  EXPECT_THAT(tasks_on(board, "b"), IsEmpty());
}

TEST(ProgressBoard, RefusesANameThatNoCallCanHave) {
  const ProgressBoard board;
  for (const std::string& caller : {std::string(), std::string(65, 'x')})
    EXPECT_THAT(complaint([&] { tasks_on(board, caller); }), HasSubstr("the header spintomo-caller"));
}

}  // namespace
}  // namespace spintomo::server
