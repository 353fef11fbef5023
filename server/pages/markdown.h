// An organiser's Markdown, as a tree that the page can draw without ever parsing HTML.
#pragma once

#include <string>

#include "common/output/result_json.h"

namespace oxo {

// A list of nodes: see `MarkdownNode` in assets/competition.d.ts. HTML in the text stays text, an
// image becomes a link, and only http, https and mailto links are kept.
Json MarkdownTree(const std::string& markdown);

}  // namespace oxo
