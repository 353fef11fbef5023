#include "server/pages/markdown.h"

#include <cmark.h>

#include <algorithm>
#include <memory>
#include <nlohmann/json.hpp>

namespace oxo {
namespace {

// Deeper nesting is dropped, so that no text can overflow a stack.
constexpr int kMaxDepth = 32;

std::string TagOf(cmark_node* node) {
  switch (cmark_node_get_type(node)) {
    case CMARK_NODE_PARAGRAPH:
    case CMARK_NODE_HTML_BLOCK:
      return "p";
    case CMARK_NODE_HEADING:
      return fmt::format("h{}", std::min(cmark_node_get_heading_level(node) + 2, 6));
    case CMARK_NODE_BLOCK_QUOTE:
      return "blockquote";
    case CMARK_NODE_LIST:
      return cmark_node_get_list_type(node) == CMARK_ORDERED_LIST ? "ol" : "ul";
    case CMARK_NODE_ITEM:
      return "li";
    case CMARK_NODE_CODE_BLOCK:
      return "pre";
    case CMARK_NODE_THEMATIC_BREAK:
      return "hr";
    case CMARK_NODE_LINEBREAK:
      return "br";
    case CMARK_NODE_CODE:
      return "code";
    case CMARK_NODE_EMPH:
      return "em";
    case CMARK_NODE_STRONG:
      return "strong";
    default:
      return "span";
  }
}

bool IsSafeLink(std::string_view url) {
  return url.starts_with("https://") || url.starts_with("http://") || url.starts_with("mailto:");
}

Json ChildrenOf(cmark_node* parent, int depth) {
  Json children = Json::array();
  if (const char* literal = cmark_node_get_literal(parent)) children.push_back(literal);
  for (cmark_node* node = cmark_node_first_child(parent); node != nullptr && depth < kMaxDepth;
       node = cmark_node_next(node)) {
    if (cmark_node_get_type(node) == CMARK_NODE_SOFTBREAK) {
      children.push_back(" ");
      continue;
    }
    Json element = {{"tag", TagOf(node)}, {"children", ChildrenOf(node, depth + 1)}};
    if (const char* url = cmark_node_get_url(node); url != nullptr && IsSafeLink(url)) {
      element["tag"] = "a";
      element["href"] = url;
    }
    children.push_back(std::move(element));
  }
  return children;
}

}  // namespace

Json MarkdownTree(const std::string& markdown) {
  const std::unique_ptr<cmark_node, void (*)(cmark_node*)> document(
      cmark_parse_document(markdown.data(), markdown.size(), CMARK_OPT_SAFE), cmark_node_free);
  return ChildrenOf(document.get(), 0);
}

}  // namespace oxo
