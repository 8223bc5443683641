// The TextMate grammar. It colours what the lexer can tell, and the server's semantic tokens add the rest.
'use strict';

const symbols = require('../src/symbols.json');
const tactics = require('./tactics.json');

const raw = String.raw;
const START = '[A-Za-zα-ωΑ-Ω𝒌]';
const PART = `(?:[A-Za-zα-ωΑ-Ω𝒌0-9'_~#!₀-ₜᵢ-ᵥⱼ]|-(?!>))`;
const NAME = `${START}${PART}*(?:[./]${START}${PART}*)*`;
const END = `(?!${PART}|[./]${START})`;

const scope = (name) => ({ name: `${name}.cedille` });
const rule = (name, match) => ({ ...scope(name), match });
const include = (name) => ({ include: `#${name}` });
const captures = (...names) => Object.fromEntries(names.map((name, index) => [index + 1, scope(name)]));
const words = (list) => `(?:${list.join('|')})${END}`;

/** Matches each of these symbols, and the shortcuts for them, which the lexer reads too. */
function spellings(text) {
  const glyphs = [...text];
  const escapes = Object.keys(symbols)
    .filter((shortcut) => glyphs.includes(symbols[shortcut]))
    .map((shortcut) => {
      if (!/^[a-z]/i.test(shortcut)) return raw`\\[${shortcut}]`;
      // `\x.` is a λ that binds x.
      const mayBind = shortcut.length === 1 && !'★β●'.includes(symbols[shortcut]);
      return raw`\\${shortcut}(?![A-Za-z${mayBind ? '.' : ''}])`;
    });
  // A Greek letter is a symbol only where it is not the start of a name.
  const plain = glyphs.map((glyph) => (new RegExp(START, 'u').test(glyph) ? glyph + END : glyph));
  return [...plain, ...escapes].join('|');
}

const AFTER_COMBINATOR = raw`(?<=\bby|\btry|\brepeat|\bstrong)(?=[\s(])`;

const repository = {
  comment: {
    patterns: [
      {
        ...scope('meta.preprocessor'),
        begin: raw`(\{-#)\s*([A-Z]+${END})?`,
        beginCaptures: captures('keyword.control.directive', 'keyword.control.directive'),
        end: raw`(#?-\})`,
        endCaptures: captures('keyword.control.directive'),
        patterns: [include('blockComment')],
      },
      include('blockComment'),
      rule('comment.line', '(?:--|%).*'),
    ],
  },
  blockComment: { ...scope('comment.block'), begin: raw`\{-`, end: raw`-\}`, patterns: [include('blockComment')] },
  declaration: {
    patterns: [
      {
        match: raw`(import|module)${END}(?:\s+(public)${END})?(?:\s+((?:\.\./)*${NAME}))?`,
        captures: captures('keyword.control.import', 'storage.modifier', 'entity.name.namespace'),
      },
      {
        match: raw`(data|inductive(?=\s+${NAME}\s*(?:[({:◂=]|<\|)))\s+(${NAME})`,
        captures: captures('storage.type', 'entity.name.type'),
      },
      {
        match: raw`^(?:(opaque)\s+)?(${NAME})(?=\s*(?:[◂:]|<\||=(?![=>])|\\(?:f|has)\b))`,
        captures: captures('storage.modifier', 'entity.name.function'),
      },
    ],
  },
  block: {
    ...scope('meta.block'),
    begin: raw`(by)\s*\{(?![-|])`,
    beginCaptures: captures('keyword.control'),
    end: raw`\}`,
    patterns: [
      // Tactics are not reserved words, so one is coloured only where a tactic can start.
      {
        match: raw`(?:^|(?<=[{;])|${AFTER_COMBINATOR})(?:[\s(]|-\s)*(${words(tactics)}(?:(?<=simp|solve)\?)?)`,
        captures: captures('keyword.control.tactic'),
      },
      include('block'),
      rule('keyword.control', words(['by', 'with', 'using', 'generalizing', 'only', 'at'])),
      include('expression'),
    ],
  },
  expression: {
    patterns: [
      include('comment'),
      include('block'),
      { begin: raw`\{`, end: raw`\}`, patterns: [include('expression')] },
      rule('string.quoted.double', '"[^"]*"'),
      rule('constant.language.hole', raw`\?${PART}*|${spellings('●')}`),
      rule('storage.modifier', words(['opaque', 'public'])),
      rule('keyword.control', words(['as', 'open', 'close', 'if', 'then', 'else', 'let', 'in'])),
      rule('keyword.control', raw`(?:(?<=^|\|)\s*decreasing${END}|decreasing(?=\s+[λ\\]))`),
      rule('keyword.other.proof', `ε[lr]?-?${END}|μ'${END}|${spellings('βρςφδχεθμσ')}`),
      rule('support.type.kind', raw`[*⋆∗]|${spellings('★')}`),
      rule('keyword.operator', `${spellings('➔➾·◂≃×≤')}|->|=>|==|<=|<[|]|><|[-+=<>:|@^→⇒]`),
      { match: spellings('𝒌π₁₂') },
      rule('storage.type.binder', raw`${spellings('λΛΠ∀ιΣ')}|forall${END}|/\\|\\`),
      rule('constant.numeric', '[0-9]+'),
      // Taking each name whole keeps the rules above from matching within one.
      { match: NAME },
    ],
  },
};

module.exports = {
  name: 'Cedille',
  scopeName: 'source.cedille',
  patterns: [include('declaration'), include('expression')],
  repository,
};
