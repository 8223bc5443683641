'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { Editor, settle, state } = require('./mock');
const { activate, deactivate } = require('../src/extension');
const manifest = require('../package.json');

const shown = () => state.panels.at(-1).webview.html;

test('a missing program gets one message, and a new setting starts the server', async () => {
  const editor = new Editor();
  state.settings = { path: '/no/such/ogonek' };
  await activate({ subscriptions: [] });
  await settle();
  assert.deepEqual(Object.keys(state.commands), manifest.contributes.commands.map(({ command }) => command));
  assert.equal(state.errors.length, 1);
  assert.match(state.errors[0], /\/no\/such\/ogonek.*no such program/);
  assert.match(shown(), /not running/);

  // The client is a mock, so any program that succeeds will do.
  state.settings = { path: 'true', arguments: ['-I', 'my lib'] };
  state.listeners.settings({ affectsConfiguration: (name) => name === 'ogonek.path' });
  await state.commands['ogonek.restart']();
  assert.deepEqual(state.clients.map(({ isRunning }) => isRunning), [false, true]);
  assert.deepEqual(state.clients[1].args, ['lsp', '-I', 'my lib']);

  for (const [line, event] of ['selection', 'editor', 'diagnostics'].entries()) {
    editor.selection.active = { line: line + 1, character: 0 };
    state.listeners[event]();
    await settle();
    assert.match(shown(), new RegExp(`ogonek/goals at line ${line + 1}`));
  }
  await deactivate();
  assert.equal(state.clients[1].isRunning, false);
});
