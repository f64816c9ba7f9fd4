#pragma once

#include <list>
#include <map>
#include <mutex>

#include "pictures/curves.h"
#include "spintomo/client/client.h"

namespace spintomo::cli {

/// What the dashboard shows of a run, as JSON. Each view is made once, however many pages ask for it.
class LiveView {
 public:
  /// The page's choices change `defaults`.
  LiveView(const client::Client& client, v1::ReconstructOptions defaults)
      : client_(client), defaults_(std::move(defaults)) {}

  /// The names, with the run that changed last in front.
  std::string runs() const;
  /// `choices` are the fields of the page's form, and "run". If "shown" is the present version, only that is returned.
  std::string view(const std::map<std::string, std::string>& choices);

 private:
  struct Kept {
    std::string key;
    std::string version = {};
    std::string json = {};
    std::vector<client::HistoryPoint> history = {};
  };
  v1::ReconstructOptions options_for(const std::map<std::string, std::string>& choices) const;
  std::vector<client::HistoryPoint> earlier_points(const v1::Run& run, v1::ReconstructOptions options,
                                                   const std::string& name) const;
  void renew(const v1::Run& run, const v1::ReconstructOptions& options, const std::string& quantity, Kept& kept) const;

  const client::Client& client_;
  v1::ReconstructOptions defaults_;
  std::mutex mutex_;
  std::list<Kept> kept_;
};

}  // namespace spintomo::cli
