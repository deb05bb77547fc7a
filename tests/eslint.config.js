import css from "@eslint/css";
import js from "@eslint/js";
import globals from "globals";

export default [
  { files: ["**/*.js"], ...js.configs.recommended },
  { files: ["src/**/*.js"], languageOptions: { globals: globals.browser } },
  { files: ["tests/**/*.js"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  {
    files: ["**/*.css"],
    language: "css/css",
    plugins: { css },
    rules: {
      ...css.configs.recommended.rules,
      // The variables are defined in theme.css, and this rule sees one file at a time.
      "css/no-invalid-properties": ["error", { allowUnknownVariables: true }],
      // A browser without it draws checkboxes in its own colour.
      "css/use-baseline": ["error", { allowProperties: ["accent-color"] }],
    },
  },
];
