'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { Editor, settle, state } = require('./mock');
const { SymbolInput } = require('../src/input');
const symbols = require('../src/symbols.json');

function open(...parameters) {
  const [editor, input] = [new Editor(...parameters), new SymbolInput()];
  editor.listener = (event) => input.onChange(event);
  return editor;
}

async function typed(keys, { editor = open(), isFast = false } = {}) {
  for (const key of keys) {
    editor.change([[editor.text.length, 0, key]]);
    if (!isFast) await settle();
  }
  await settle();
  return editor.text;
}

test('every shortcut becomes its symbol', async () => {
  for (const [shortcut, symbol] of Object.entries(symbols)) assert.equal(await typed(`\\${shortcut} `), `${symbol} `);
});

test('a word waits for what follows it, and a sign does not', async () => {
  assert.equal(await typed('\\l'), '\\l');
  assert.equal(await typed('f \\.'), 'f ·');
  assert.equal(await typed('\\pi\\1'), 'π₁');
  assert.equal(await typed('\\k \\b.'), '𝒌 β.');
  assert.equal(await typed([...'\\to', '\r\n  ', ...'\\b', '{}']), '➔\r\n  β{}');
});

test('what the lexer reads otherwise is left alone', async () => {
  for (const text of ['\\x. x', '/\\a . a', '\\ x', '\\nothing ', '\\constructor ']) assert.equal(await typed(text), text);
});

test('typing that outruns the edits loses nothing', async () => {
  assert.equal(await typed('id \\f \\k \\to B = \\l x. x', { isFast: true }), 'id ◂ 𝒌 ➔ B = λ x. x');
});

test('a shortcut that is changed before its edit arrives stays', async () => {
  const editor = open('\\to');
  editor.change([[3, 0, ' ']]);
  editor.change([[2, 2, '']]);
  await settle();
  assert.equal(editor.text, '\\t');
});

test('each of several cursors gets its symbol', async () => {
  const editor = open('\\l\n𝒌 \\to');
  editor.change([[2, 0, ' '], [9, 0, ' ']]);
  await settle();
  assert.equal(editor.text, 'λ \n𝒌 ➔ ');
});

test('a paste, a redo, another language and the setting turn it off', async () => {
  assert.equal(await typed(['\\l', ' pasted']), '\\l pasted');
  const editor = open('\\l');
  editor.change([[2, 0, ' ']], 2);
  assert.equal(await typed('', { editor }), '\\l ');
  assert.equal(await typed('\\l ', { editor: open('', 'latex') }), '\\l ');
  state.settings.symbolInput = false;
  assert.equal(await typed('\\l '), '\\l ');
});
