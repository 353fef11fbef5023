// The one HTML page behind the live site, reports and the experiments. It holds its own style and
// scripts, and draws everything from JSON, so no user's text is ever written as HTML.
#pragma once

#include <string>

#include "common/output/result_json.h"
#include "server/study/tables/study.h"

namespace oxo {

// The page that asks the JSON API for its data, and the Content-Security-Policy that it needs.
std::string LivePage();
std::string LivePolicy();

// The page with its data inside it: see `Embedded` in assets/types.d.ts. It can load nothing.
std::string StaticPage(const Json& data);

// A study as a self-contained page.
std::string ToPage(const Study& study);

}  // namespace oxo
