#include "router.h"

#include "text/encoding.h"

namespace spintomo::web {
namespace {

// Nothing unless the path matches.
std::optional<std::string_view> name_in(std::string_view path, std::string_view pattern) {
  const std::size_t open = pattern.find('{');
  if (open == std::string_view::npos) return path == pattern ? std::optional(std::string_view()) : std::nullopt;
  if (!path.starts_with(pattern.substr(0, open))) return std::nullopt;
  path.remove_prefix(open);
  const std::string_view name = path.substr(0, path.find('/'));
  if (name.empty() || path.substr(name.size()) != pattern.substr(pattern.find('}') + 1)) return std::nullopt;
  return name;
}

}  // namespace

void Router::add(const std::string& method, const std::string& path, detail::Access needed, Handler handler) {
  entries_.push_back({method, path, needed, std::move(handler)});
}

void Router::add_fixed(const std::string& path, Response response) {
  add("GET", path, detail::Access::kNone,
      [fixed = std::move(response)](const Request& /*request*/, const std::string& /*name*/) { return fixed; });
}

Answer Router::admit(const Request& head) const {
  gate_.check_site(head);
  std::string allowed;
  for (const Entry& entry : entries_) {
    const std::optional<std::string_view> sent = name_in(head.path, entry.path);
    if (!sent) continue;
    allowed += (allowed.empty() ? "" : ", ") + entry.method;
    if (entry.method != head.method) continue;
    gate_.check_token(head, entry.needed);
    return [&entry, name = percent_decoded(*sent)](const Request& request) { return entry.handler(request, name); };
  }
  if (!allowed.empty()) throw WrongMethod(allowed);
  throw NotFound("there is nothing at " + detail::in_quotes(client::to_utf8(head.path)));
}

}  // namespace spintomo::web
