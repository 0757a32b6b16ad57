// What a style sheet uses that an old browser lacks. Two things are allowed: whatever stands in `@supports`,
// and a declaration that follows a fallback for the same property.
import postcss from "postcss";
import selectorParser from "postcss-selector-parser";
import valueParser from "postcss-value-parser";
import { collect, data, entry, lacking } from "./support.js";

// A browser that ignores these loses a nicety, and nothing else.
const NICETIES = new Set(["accent-color", "scrollbar-width", "text-underline-offset"]);
const UNITS = { d: "dynamic", l: "large", s: "small" };

const functions = new Map();
(function index(types) {
  for (const [name, feature] of Object.entries(types)) if (!functions.has(name)) functions.set(name, feature);
  for (const [name, feature] of Object.entries(types)) if (name !== "__compat") index(feature);
})(data.css.types);

export function selectorNeeds(selector) {
  const needs = [];
  let tree;
  try {
    tree = selectorParser().astSync(selector);
  } catch {
    return needs; // a part of a selector that a script puts together
  }
  tree.walkPseudos((pseudo) => {
    const name = pseudo.value.replace(/^:+/, "");
    needs.push([pseudo.value, entry("css", "selectors", name)]);
    const isSimple = pseudo.nodes.length === 1 && pseudo.first.nodes.length === 1;
    if (name === "not" && !isSimple) {
      needs.push([":not() of more than one simple selector", data.css.selectors.not.selector_list]);
    }
    if (/ of /.test(pseudo.toString()) && name.startsWith("nth-")) {
      needs.push([`${pseudo.value}(… of …)`, entry("css", "selectors", name, "of_syntax")]);
    }
  });
  return needs;
}

function unitFeature(unit) {
  const viewport = /^([dls])v(h|w|i|b|min|max)$/.exec(unit);
  if (viewport) return entry("css", "types", "length", `viewport_percentage_units_${UNITS[viewport[1]]}`);
  return entry("css", "types", "length", unit.startsWith("cq") ? "container_query_length_units" : unit);
}

function declarationNeeds({ prop, value, parent }) {
  const property = entry("css", "properties", prop);
  const needs = [[prop, property]];
  // The same property serves grids since long, so the rule itself has to say that it lays out a grid.
  const isGrid = parent.some((other) => other.prop === "display" && other.value.endsWith("grid"));
  if (/^(row-|column-)?gap$/.test(prop) && !isGrid) needs.push([`${prop} outside a grid`, property.flex_context]);
  valueParser(value).walk((part) => {
    if (part.type === "function") needs.push([`${part.value}()`, property?.[part.value] ?? functions.get(part.value)]);
    if (part.type === "div" && part.value === "/" && prop === "content") needs.push(["content: … / …", property.alt_text]);
    if (part.type !== "word") return;
    const { unit } = valueParser.unit(part.value);
    needs.push(unit ? [unit, unitFeature(unit)] : [`${prop}: ${part.value}`, entry("css", "properties", prop, part.value)]);
  });
  return needs;
}

function atRuleNeeds({ name, params }) {
  const rule = entry("css", "at-rules", name);
  const features = name === "media" ? [...params.matchAll(/\((?:min-|max-)?([a-z-]+)/g)] : [];
  return [
    [`@${name}`, rule],
    ...features.map(([, feature]) => [`@media (${feature})`, rule[feature]]),
    ...(name === "media" && /[<>]/.test(params) ? [["@media with < or >", rule.range_syntax]] : []),
  ];
}

const isGuarded = (node) => Boolean(node) && (node.name === "supports" || isGuarded(node.parent));
const works = (declaration) => declarationNeeds(declaration).every(([, feature]) => !lacking(feature));
const hasFallback = (node) =>
  node.parent.nodes.slice(0, node.parent.index(node)).some((other) => other.prop === node.prop && works(other));

function needsOf(node) {
  if (node.type === "decl") return NICETIES.has(node.prop) || hasFallback(node) ? [] : declarationNeeds(node);
  if (node.type === "comment") return [];
  const needs = node.type === "rule" ? selectorNeeds(node.selector) : atRuleNeeds(node);
  return node.parent.type === "rule" ? [...needs, ["nesting", data.css.selectors.nesting]] : needs;
}

export const checkStyles = (source) =>
  collect((need) =>
    postcss.parse(source).walk((node) => {
      if (!isGuarded(node)) for (const finding of needsOf(node)) need(node.source.start.line, ...finding);
    }),
  );
