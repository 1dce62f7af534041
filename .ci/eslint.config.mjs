// The page's scripts are joined into one, so each may use what the others declare at their top level.

import { readdirSync, readFileSync } from "node:fs";

import js from "@eslint/js";
import globals from "globals";

const FOLDER = "views/explorer";
const scripts = readdirSync(FOLDER)
  .filter((name) => name.endsWith(".js"))
  .map((name) => `${FOLDER}/${name}`);

const declaredIn = (script) =>
  readFileSync(script, "utf8").match(/(?<=^(?:const|class|(?:async )?function\*?) )\w+/gm);

export default scripts.map((script) => {
  const shared = scripts.filter((other) => other !== script).flatMap(declaredIn);
  return {
    files: [script],
    languageOptions: {
      sourceType: "script",
      globals: {
        ...globals.browser,
        ...Object.fromEntries(shared.map((name) => [name, "readonly"])),
      },
    },
    rules: {
      ...js.configs.recommended.rules,
      eqeqeq: "error",
      "no-unused-vars": ["error", { vars: "local" }],
      "no-var": "error",
      "prefer-const": "error",
    },
  };
});
