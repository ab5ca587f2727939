// Runs the TextMate grammar in the engine that VS Code uses.

import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { createRequire } from "node:module";
import { test } from "node:test";

const require = createRequire(import.meta.url);
const [textmate, oniguruma] = [require("vscode-textmate"), require("vscode-oniguruma")];
const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), "utf8");

await oniguruma.loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
const grammar = await new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async () => JSON.parse(read("editors/vscode/syntaxes/mud.tmLanguage.json")),
}).loadGrammar("source.mud");

function tokenize(text) {
  let state = textmate.INITIAL;
  const scopes = new Map();
  for (const line of text.split("\n")) {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    tokens.forEach((token) => scopes.set(line.slice(token.startIndex, token.endIndex).trim(), token.scopes.at(-1)));
    state = ruleStack;
  }
  return { scopes, depth: state.depth };
}

test("each kind of word gets its scope", () => {
  const { scopes } = tokenize(String.raw`@n :: script = -3
def pay { <who> givegold $who null ; log \
  joined }
after command (board) {  # it's a comment
  if [ge [gold $actor] 2nd] { let fare 'a $b' } else { map () &len }
  echo room "No #1\n[name $self]"
}`);
  const wanted = {
    "@n": "variable.other.property",
    script: "storage.modifier",
    "-3": "constant.numeric",
    pay: "entity.name.function",
    who: "variable.parameter",
    givegold: "entity.name.function.call",
    log: "entity.name.function.call",
    joined: "meta.word",
    null: "constant.language",
    command: "entity.name.type.event",
    board: "meta.word",
    "# it's a comment": "comment",
    if: "keyword.control",
    ge: "keyword.operator",
    "2nd": "invalid",
    fare: "variable.other",
    "a $b": "string.quoted.single",
    else: "keyword.control",
    "&len": "entity.name.function.reference",
    echo: "entity.name.function.call",
    "No #1": "string.quoted.double",
    "\\n": "constant.character.escape",
    name: "entity.name.function.call",
    $self: "variable.other",
  };
  for (const [word, scope] of Object.entries(wanted)) {
    assert.ok(scopes.get(word)?.startsWith(scope), `${word} is ${scopes.get(word)}`);
  }
});

test("each script of the starter game ends with nothing open or invalid", () => {
  const files = readdirSync(new URL("../../scripts", import.meta.url), { recursive: true });
  const scripts = files.filter((file) => file.endsWith(".mud"));
  assert.ok(scripts.length > 0);
  for (const script of scripts) {
    const { scopes, depth } = tokenize(read(`scripts/${script}`));
    assert.equal(depth, 1, script);
    assert.ok(![...scopes.values()].some((scope) => scope.startsWith("invalid")), script);
  }
});
