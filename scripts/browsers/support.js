// Which browsers the pages must work in, and what MDN's compatibility data says about them.
import { createRequire } from "node:module";

export const data = createRequire(import.meta.url)("@mdn/browser-compat-data");
const OLDEST = { chrome: 83, firefox: 78 };

// The entry at a path of names, or undefined. Own keys only, as a script may well say `constructor`.
export const entry = (...path) =>
  path.reduce((node, name) => (node && Object.hasOwn(node, name) ? node[name] : undefined), data);

function has(statements, version) {
  const number = (text) => parseFloat(String(text).replace("≤", ""));
  return [statements].flat().some(
    (one) =>
      !(one.flags || one.prefix || one.alternative_name) &&
      number(one.version_added) <= version &&
      !(number(one.version_removed) <= version),
  );
}

// "chrome 83 and firefox 78" or one of them; "" if both have the feature, or the data does not know it.
export function lacking(feature) {
  const support = feature?.__compat?.support;
  return Object.entries(support ? OLDEST : {})
    .filter(([browser, version]) => !has(support[browser], version))
    .map((browser) => browser.join(" "))
    .join(" and ");
}

// Collects findings: `need(line, what, feature)` adds one if an old browser lacks the feature.
export function collect(search) {
  const findings = [];
  search((line, what, feature) => {
    if (lacking(feature)) findings.push({ line, what, message: `${what} is missing in ${lacking(feature)}` });
  });
  return findings;
}
