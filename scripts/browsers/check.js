// Checks the files named as arguments, and exits 1 if one uses what an old browser lacks.
import { readFileSync } from "node:fs";
import { extname } from "node:path";
import { checkMarkup } from "./markup.js";
import { checkScript } from "./scripts.js";
import { checkStyles } from "./styles.js";

const CHECKS = { ".js": checkScript, ".css": checkStyles, ".html": checkMarkup };
// htmx tests for the first three before it uses them; the others are fields of its own objects.
const EXCUSED = {
  "htmx-2.min.js": [".moveBefore", ".parseHTMLUnsafe", ".startViewTransition", ".config", ".show"],
};

const files = process.argv.slice(2);
let count = 0;
for (const file of files) {
  const excused = EXCUSED[file.split("/").pop()] ?? [];
  for (const { line, what, message } of CHECKS[extname(file)](readFileSync(file, "utf8"))) {
    if (excused.includes(what)) continue;
    console.log(`${file}:${line}: ${message}`);
    count++;
  }
}
console.log(`${files.length} files checked for old browsers: ${count} findings.`);
process.exitCode = count || !files.length ? 1 : 0;
