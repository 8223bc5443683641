// Runs the grammar in the engine that VS Code uses.
'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { before, test } = require('node:test');
const oniguruma = require('vscode-oniguruma');
const textmate = require('vscode-textmate');
const symbols = require('../src/symbols.json');
const tactics = require('../syntax/tactics.json');

let grammar;

before(async () => {
  await oniguruma.loadWASM(fs.readFileSync(require.resolve('vscode-oniguruma/release/onig.wasm')));
  const loadGrammar = async () => JSON.parse(JSON.stringify(require('../syntax/grammar')));
  grammar = await new textmate.Registry({ onigLib: Promise.resolve(oniguruma), loadGrammar }).loadGrammar('source.cedille');
});

function tokenize(text) {
  let stack = textmate.INITIAL;
  const tokens = text.split('\n').flatMap((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, stack);
    stack = ruleStack;
    return tokens.map(({ startIndex, endIndex, scopes }) => [line.slice(startIndex, endIndex).trim(), scopes.at(-1)]);
  });
  return { tokens: tokens.filter(([piece]) => piece), depth: stack.depth };
}

/** Requires that exactly these pieces of the text have a scope that starts with `scope`. */
function colours(text, scope, expected) {
  const found = tokenize(text).tokens.filter(([, own]) => own.startsWith(scope));
  assert.equal(found.map(([piece]) => piece).join(' '), expected);
}

test('comments nest, and a name may hold dashes', () => {
  colours('1 {- 2 {- 3 -}\n4 -} 5 -- 6\n7 % 8\na--b 9', 'constant.numeric', '1 5 7 9');
  colours('x = by { refl -- }\n  simp {- } -} }', 'keyword.control.tactic', 'refl simp');
});

test('a pragma is no comment', () => {
  colours('{-# SIMP a b #-} c', 'keyword.control.directive', '{-# SIMP #-}');
  colours('{-# SIMP a b #-} c', 'meta.preprocessor', 'a b');
});

test('declarations', () => {
  colours('f ◂ A\n  = g.\nopaque h\' : B = i.\nj = k.\nl <| M.', 'entity.name.function', "f h' j l");
  colours('data N : ★ = z : N.\ninductive L (A : ★) : ★ = n : L.\nx = inductive y z.', 'entity.name.type', 'N L');
  colours('module M.\nimport public a.b.C as D.\nimport ../e/F.\nimports = x.', 'entity.name.namespace', 'M a.b.C ../e/F');
  colours('f ◂ A\n  | f n = decreasing n\n  decreasing λ n. n.', 'keyword.control', 'decreasing');
});

test('a keyword or a symbol within a name is part of it', () => {
  colours("x = if-so in' is/open M.let βeta λx πρ as₁.", 'keyword', '=');
  colours('x = λx x1 π₁.', 'storage', '');
  colours("x = ρ+ e - εl- μ' β.", 'keyword.other.proof', "ρ εl- μ' β");
});

test('holes', () => colours('x = f ● ?step-1 ? \\hole.', 'constant.language.hole', '● ?step-1 ? \\hole'));

test('ASCII spellings', () => {
  colours('a->b => {c == d} >< e ^F <= g', 'keyword.operator', '-> => == >< ^ <=');
  colours('forall X : *. /\\ Y. \\x. \\Pi y', 'storage.type.binder', 'forall /\\ \\ \\Pi');
  for (const [shortcut, symbol] of Object.entries(symbols)) {
    assert.deepEqual(tokenize(`\\${shortcut} `).tokens, [[`\\${shortcut}`, tokenize(`${symbol} `).tokens[0][1]]]);
  }
});

test('a tactic is coloured where it starts a tactic in a block', () => {
  for (const word of tactics) colours(`x = ${word} (by { ${word} }) ${word}.`, 'keyword.control.tactic', word);
  const block = `x = by {
    strong induction n with k ih
    - exact left (sym e); try (simp?; refl)
    - - have h : {left ≃ right} = by { solve? }
        calc a ≃ b by simp
  }.\nleft = right.`;
  colours(block, 'keyword.control.tactic', 'strong induction exact try simp? refl have solve? calc simp');
  colours(block, 'constant.language.hole', '');
});

test('no file of the prelude leaves a comment or a brace open', () => {
  const prelude = path.join(__dirname, '../../../prelude');
  const files = fs.readdirSync(prelude, { recursive: true }).filter((file) => file.endsWith('.ced'));
  assert.ok(files.length > 0);
  for (const file of files) assert.equal(tokenize(fs.readFileSync(path.join(prelude, file), 'utf8')).depth, 1, file);
});

test('a word is a name', () => {
  const { pattern, flags } = require('../syntax/language-configuration.json').wordPattern;
  assert.deepEqual("f-eq1 -x' a->𝒌b π₁".match(new RegExp(pattern, `${flags}g`)), ['f-eq1', "x'", 'a', '𝒌b', 'π₁']);
});
