// Each kind of feature that breaks an old browser is found, and what works there is left alone.
import assert from "node:assert/strict";
import { checkMarkup } from "./markup.js";
import { checkScript } from "./scripts.js";
import { checkStyles } from "./styles.js";

const CASES = [
  [checkScript, "groups.at(-1)", ".at"],
  [checkScript, "name.replaceAll('a', 'b')", ".replaceAll"],
  [checkScript, "rows.findLast(Boolean)", ".findLast"],
  [checkScript, "row.replaceChildren()", ".replaceChildren"],
  [checkScript, "box.showModal()", ".showModal"],
  [checkScript, "row.inert = true", ".inert"],
  [checkScript, "Object.hasOwn(row, 'a')", ".hasOwn"],
  [checkScript, "AbortSignal.timeout(5)", ".timeout"],
  [checkScript, "crypto.randomUUID()", ".randomUUID"],
  [checkScript, "structuredClone(row)", "structuredClone"],
  [checkScript, "count ??= 1", "syntax"],
  [checkScript, "class Row { #cells; }", "syntax"],
  [checkScript, "row.closest('tr:has(input)')", ":has"],
  [checkScript, "const ahead = { at: 1 }; ahead?.at ?? rows.flat().includes(box.dataset.inert); box.showPicker?.()"],
  [checkStyles, ".badge:is(.good, .bad) { color: red }", ":is"],
  [checkStyles, "tr:has(input) { color: red }", ":has"],
  [checkStyles, "a:focus-visible { color: red }", ":focus-visible"],
  [checkStyles, "input:not(.a, .b) { color: red }", ":not() of more than one simple selector"],
  [checkStyles, ".top { display: flex; gap: 8px }", "gap outside a grid"],
  [checkStyles, ".top { column-gap: 8px }", "column-gap outside a grid"],
  [checkStyles, ".veil { inset: 0 }", "inset"],
  [checkStyles, "img { aspect-ratio: 1 }", "aspect-ratio"],
  [checkStyles, "main { overflow: clip }", "overflow: clip"],
  [checkStyles, "main { height: 100dvh }", "dvh"],
  [checkStyles, "a { color: color-mix(in srgb, red, blue) }", "color-mix()"],
  [checkStyles, 'a::after { content: "*" / "" }', "content: … / …"],
  [checkStyles, "a { b { color: red } }", "nesting"],
  [checkStyles, "@layer base;", "@layer"],
  [checkStyles, "@media (width < 600px) {}", "@media with < or >"],
  [checkStyles, "a:not(.b) { display: grid; gap: 8px; height: 100vh; height: 100dvh; width: min(1px, 2%) }"],
  [checkStyles, "@supports selector(:has(a)) { tr:has(a) { color: red } }"],
  [checkMarkup, "<dialog></dialog>", "<dialog>"],
  [checkMarkup, '<div class="menu" popover>', "<div popover>"],
  [checkMarkup, '<input type="month">', '<input type="month">'],
  [checkMarkup, "<style>p { inset: 0 }</style>", "inset"],
  [checkMarkup, '<details {% if inert %}open{% endif %} title="inert"><input type="date">'],
];
for (const [check, source, ...expected] of CASES) {
  assert.deepEqual(check(source).map(({ what }) => what), expected, source);
}
console.log(`The check judges its ${CASES.length} examples rightly.`);
