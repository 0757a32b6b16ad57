// What a script uses that an old browser lacks. Types are not inferred, so a member is judged by its name:
// it is reported if no interface has a member of that name in the old browsers.
import { parse } from "acorn";
import { ancestor, full } from "acorn-walk";
import { selectorNeeds } from "./styles.js";
import { collect, data, entry, lacking } from "./support.js";

const SYNTAX = 2020; // the last edition of the language whose syntax both browsers read in full
const OF_THE_PAGE = /^(HTML\w*Element|Element|Node|Document|Window|Navigator|(Drag|Input|Keyboard|Mouse|Pointer|Submit)?Event)$/;

const members = new Map(); // name -> [{owner, feature}]
for (const [owner, features] of [...Object.entries(data.javascript.builtins), ...Object.entries(data.api)]) {
  for (const [name, feature] of Object.entries(features)) {
    members.set(name, [...(members.get(name) ?? []), { owner, feature }]);
  }
}

const globalNamed = (name) =>
  entry("javascript", "builtins", name) ?? entry("api", name) ?? entry("api", "Window", name);

function memberOfGlobal(owner, name) {
  if (["window", "globalThis"].includes(owner)) return globalNamed(name);
  const instanceOf = ["document", "navigator", "crypto"].includes(owner) && owner[0].toUpperCase() + owner.slice(1);
  if (instanceOf) return entry("api", instanceOf, name);
  return entry("javascript", "builtins", owner, name) ?? entry("api", owner, `${name}_static`);
}

// What is only read may be the server's data, so it is compared with the page's own interfaces alone.
function memberOfAnything(name, isCalled) {
  const candidates = members.get(name) ?? [];
  if (!candidates.every(({ feature }) => lacking(feature))) return undefined;
  return candidates.find(({ owner }) => isCalled || OF_THE_PAGE.test(owner))?.feature;
}

function ownNames(tree) {
  const variables = new Set();
  const methods = new Set();
  full(tree, (node, state, type) => {
    if (type === "VariablePattern") variables.add(node.name);
    if (node.key && /Function/.test(node.value?.type)) methods.add(node.key.name);
  });
  return { variables, methods };
}

export function checkScript(source) {
  let tree;
  try {
    tree = parse(source, { ecmaVersion: SYNTAX, locations: true });
  } catch (error) {
    return [{ line: error.loc.line, what: "syntax", message: `not ECMAScript ${SYNTAX}: ${error.message}` }];
  }
  const own = ownNames(tree);
  return collect((need) => {
    function member(node, parents) {
      const { object, property } = node;
      const parent = parents.at(-2);
      const isCalled = parent.callee === node;
      if (node.computed || (isCalled && parent.optional) || object.property?.name === "dataset") return;
      const owner = own.variables.has(object.name) ? "" : (object.name ?? object.property?.name ?? "");
      const exact = memberOfGlobal(owner, property.name);
      const guessed = own.methods.has(property.name) ? undefined : memberOfAnything(property.name, isCalled);
      need(property.loc.start.line, `.${property.name}`, exact ?? guessed);
    }
    ancestor(tree, {
      MemberExpression: member,
      Identifier(node, parents) {
        if (own.variables.has(node.name) || parents.at(-2).operator === "typeof") return;
        need(node.loc.start.line, node.name, globalNamed(node.name));
      },
      CallExpression({ callee, arguments: [first], loc }) {
        if (!/^(querySelector(All)?|closest|matches)$/.test(callee.property?.name)) return;
        const selector = String(first?.value ?? first?.quasis?.map((part) => part.value.raw).join(" "));
        for (const finding of selectorNeeds(selector)) need(loc.start.line, ...finding);
      },
    });
  });
}
