// For all of the project's JavaScript. `npm run lint` runs it from the checkout's root, which is
// what the paths below start from.
import js from "@eslint/js";
import globals from "globals";

const browserScripts = "server/pages/assets/**";

export default [
  { ignores: ["**/node_modules/", "build*/", "client/node/types/", "client/python/"] },
  js.configs.recommended,
  {
    languageOptions: { ecmaVersion: 2022 },
    rules: {
      eqeqeq: ["error", "smart"],
      "no-eval": "error",
      "no-implied-eval": "error",
      "no-var": "error",
      "prefer-const": "error",
    },
  },
  { ignores: [browserScripts], languageOptions: { globals: globals.node } },
  {
    files: [`${browserScripts}/*.js`],
    languageOptions: { globals: { ...globals.browser, Chart: "readonly" } },
  },
];
