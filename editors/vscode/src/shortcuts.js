// Decides when a typed shortcut such as `\to` becomes its symbol. It knows nothing of VS Code.
'use strict';

const SYMBOLS = new Map(Object.entries(require('./symbols.json')));

/** One key's worth of text: a character, a bracket with its partner, or a line break with its indentation. */
const KEYSTROKE = /^(?:.|\(\)|\[\]|\{\}|\r?\n\s*)$/u;

/**
 * The shortcut that is whole once `typed` follows `before`, with its start in `before`.
 * A sign such as `\.` is whole at once, and a word when something other than a letter follows it.
 */
function finishedShortcut(before, typed) {
  if (!KEYSTROKE.test(typed) || /^[a-z]/i.test(typed)) return undefined;
  // The backslash of `/\` belongs to that spelling of Λ.
  const found = /(?<!\/)\\([a-z]*)$/i.exec(before);
  const shortcut = found && (found[1] || typed);
  const symbol = SYMBOLS.get(shortcut);
  // `\x.` is a λ that binds x.
  const isLambda = found?.[1].length === 1 && typed === '.' && !'★β●'.includes(symbol);
  return symbol && !isLambda ? { start: found.index, length: shortcut.length + 1, symbol } : undefined;
}

/** Where a replacement lies after changes, whose offsets are in the text before them. Nothing, if one cuts into it. */
function carry(replacement, changes) {
  let { start } = replacement;
  for (const { rangeOffset, rangeLength, text } of changes) {
    if (rangeOffset + rangeLength <= replacement.start) start += text.length - rangeLength;
    else if (rangeOffset < replacement.start + replacement.length) return undefined;
  }
  return { ...replacement, start };
}

/** The replacements that some changes call for. `lineBefore(offset)` is the changed text of a line up to there. */
function replacementsFor(changes, lineBefore) {
  let shift = 0;
  const inOrder = [...changes].sort((a, b) => a.rangeOffset - b.rangeOffset);
  return inOrder.flatMap(({ rangeOffset, rangeLength, text }) => {
    const offset = rangeOffset + shift;
    shift += text.length - rangeLength;
    const before = lineBefore(offset);
    const found = finishedShortcut(before, text);
    return found ? [{ ...found, start: offset - before.length + found.start }] : [];
  });
}

module.exports = { carry, replacementsFor };
