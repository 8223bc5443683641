'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { Editor, settle, state } = require('./mock');
const { GoalPanel } = require('../src/panel');

/** An open panel, and the questions that it has asked, which the test answers. */
function open(editor = new Editor()) {
  const questions = [];
  const panel = new GoalPanel((asked) => new Promise((answer, fail) => questions.push({ asked, answer, fail })));
  panel.open();
  return { editor, panel, questions, view: state.panels.at(-1) };
}

async function pageAfter(reply) {
  const { questions, view } = open();
  reply(questions[0]);
  await settle();
  return view.webview.html;
}

test('goals are numbered, and their text is not read as HTML', async () => {
  const html = await pageAfter(({ answer }) => answer({ goals: [{ text: '⊢ a <b & c' }, { text: '⊢ B' }] }));
  assert.match(html, /Goal 1 of 2.*a &#60;b &#38; c.*Goal 2 of 2.* B/);
});

test('no goal, a finished proof and a failure are told apart', async () => {
  assert.match(await pageAfter(({ answer }) => answer(null)), /No goal here/);
  assert.match(await pageAfter(({ answer }) => answer({ goals: [] })), /No goals are left/);
  assert.match(await pageAfter(({ fail }) => fail(new Error('it broke'))), /it broke/);
});

test('a moving cursor costs one more question, and the stale answer is not shown', async () => {
  const { editor, panel, questions, view } = open();
  for (const line of [1, 2, 3]) {
    editor.selection.active = { line, character: 4 };
    panel.update();
  }
  questions[0].answer({ goals: [{ text: 'stale' }] });
  await settle();
  assert.doesNotMatch(view.webview.html, /stale/);
  const last = { textDocument: { uri: 'file:///A.ced' }, position: { line: 3, character: 4 } };
  assert.deepEqual(questions.slice(1).map(({ asked }) => asked), [last]);
  questions[1].answer({ goals: [{ text: 'fresh' }] });
  await settle();
  new Editor('', 'markdown');
  await panel.update();
  assert.match(view.webview.html, /fresh/);
});

test('a closed panel asks nothing, and opens again', async () => {
  const { panel, questions, view } = open();
  view.dispose();
  questions[0].answer(null);
  await settle();
  await panel.update();
  assert.equal(questions.length, 1);
  panel.open();
  assert.notEqual(state.panels.at(-1), view);
  assert.equal(questions.length, 2);
});

test('a text with no file says that it needs one', async () => {
  const { view } = open(new Editor('', 'cedille', 'untitled'));
  await settle();
  assert.match(view.webview.html, /Save this text/);
});
