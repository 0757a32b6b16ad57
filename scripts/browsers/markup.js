// The elements, attributes and kinds of input in a template that an old browser lacks, and its own style sheet.
import { checkStyles } from "./styles.js";
import { collect, entry } from "./support.js";

const NICETIES = new Set(["autocomplete", "autofocus", "enterkeyhint", "inputmode", "list", "translate"]);

export function checkMarkup(source) {
  const lineAt = (index) => source.slice(0, index).split("\n").length;
  const findings = collect((need) => {
    for (const { 1: tag, 2: attributes, index } of source.matchAll(/<([a-z]+)\b([^<>]*)>/g)) {
      const line = lineAt(index);
      need(line, `<${tag}>`, entry("html", "elements", tag));
      const type = tag === "input" && /\btype="([\w-]+)"/.exec(attributes)?.[1];
      if (type) need(line, `<input type="${type}">`, entry("html", "elements", "input", `type_${type}`));
      for (const name of attributes.replace(/"[^"]*"|'[^']*'|{[{%].*?[%}]}/g, "").match(/[a-z-]+/g) ?? []) {
        const feature = entry("html", "elements", tag, name) ?? entry("html", "global_attributes", name);
        if (!NICETIES.has(name)) need(line, `<${tag} ${name}>`, feature);
      }
    }
  });
  // A sheet that is put together by template tags belongs to a printed form, which no browser sees.
  for (const { 1: sheet, index } of source.matchAll(/<style>([^]*?)<\/style>/g)) {
    if (!/{[{%]/.test(sheet)) findings.push(...checkStyles("\n".repeat(lineAt(index) - 1) + sheet));
  }
  return findings;
}
