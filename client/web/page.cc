#include "page.h"

#include "embedded_files.h"
#include "pictures/resources.h"

namespace spintomo::web {

void add_page(PageParts parts, Router& router) {
  const auto add_file = [&router](const std::string& path, std::string_view content) {
    router.add_fixed(path, {std::string(content), path.ends_with(".css") ? "text/css" : "text/javascript"});
  };
  add_file("/report.css", client::resources::report_style());
  add_file("/sphere.js", client::resources::sphere_script());
  add_file("/series.js", client::resources::series_script());
  for (const auto& [path, content] : embedded_files()) {
    if (path.ends_with(".css") || path.ends_with(".js")) add_file(path.substr(path.find('/')), content);
  }
  std::string page(embedded_files().at("page/index.html"));
  const std::string mark = " data-takes-files";
  if (parts == PageParts::kRunsOnly) page.erase(page.find(mark), mark.size());
  router.add_fixed("/", {page, "text/html; charset=utf-8"});
}

}  // namespace spintomo::web
