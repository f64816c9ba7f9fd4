#pragma once

#include <map>
#include <set>

#include "arguments.h"
#include "http_message.h"

namespace spintomo::web {

/// Keeps what a command gives in memory, and makes the answer of it.
class AnswerConsole final : public cli::Console {
 public:
  explicit AnswerConsole(std::int64_t most_bytes) : bytes_left_(most_bytes) {}

  void check_output(const std::string& /*path*/, const std::vector<std::string>& /*inputs*/) const override {}
  void write_file(const std::string& path, const std::function<void(std::ostream&)>& content) override;
  void remark(const std::string& words) override { remarks_ += words; }
  void warn(const cli::Warnings& warnings) override;
  bool draws_progress() const override { return false; }

  /// Sets where the command is to write, for an answer in that format. `has_json` is whether it has --json.
  void prepare(const std::string& format, bool has_json, cli::Arguments& arguments);
  /// Once the command has ended.
  Response take_answer(const cli::Arguments& arguments);

 private:
  std::string everything(const std::string& command) const;

  std::int64_t bytes_left_;
  std::string format_;
  std::map<std::string, std::string> files_;
  std::string remarks_;
  std::set<std::string> warning_codes_;
};

}  // namespace spintomo::web
