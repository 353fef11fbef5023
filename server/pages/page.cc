#include "server/pages/page.h"

#include <absl/strings/escaping.h>
#include <absl/strings/str_replace.h>

#include <nlohmann/json.hpp>

#include "common/base/hash.h"
#include "server/pages/assets.h"

namespace oxo {
namespace {

constexpr std::string_view kTemplate = R"(<!doctype html>
<html lang="en-GB">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<meta name="generator" content="oxo">
<link rel="icon" href="data:,">
<title>OXO</title>
<style>{style}</style>
</head>
<body>
<header></header>
<main><noscript>This page needs JavaScript.</noscript></main>
<script id="data" type="application/json">{data}</script>
<script>{chart}</script>
<script>{script}</script>
</body>
</html>
)";

// How a Content-Security-Policy names the inline script or style `text`.
std::string PolicyHash(std::string_view text) {
  return "'sha256-" + absl::Base64Escape(Sha256(text)) + "'";
}

// Only the page's own two scripts run, and they cannot turn a string into HTML.
std::string StaticPolicy() {
  return fmt::format(
      "default-src 'none'; script-src {} {}; style-src {}; img-src data:; base-uri 'none'; "
      "form-action 'none'; require-trusted-types-for 'script'",
      PolicyHash(kChartScript), PolicyHash(kPageScript), PolicyHash(kPageStyle));
}

std::string FillTemplate(const std::string& policy, const std::string& data) {
  return fmt::format(kTemplate, fmt::arg("policy", policy), fmt::arg("style", kPageStyle),
                     fmt::arg("data", data), fmt::arg("chart", kChartScript),
                     fmt::arg("script", kPageScript));
}

}  // namespace

std::string LivePolicy() { return StaticPolicy() + "; connect-src 'self'"; }

std::string LivePage() { return FillTemplate(LivePolicy(), "null"); }

std::string StaticPage(const Json& data) {
  // Without a '<', no text can close the element that holds it.
  return FillTemplate(StaticPolicy(), absl::StrReplaceAll(Dump(data), {{"<", "\\u003c"}}));
}

std::string ToPage(const Study& study) {
  return StaticPage({{"ledger", nullptr}, {"study", ToJson(study)}});
}

}  // namespace oxo
