// As much of the `vscode` module as the extension's own code uses. Requiring this file puts it in place.
'use strict';

const Module = require('node:module');
const { properties } = require('../package.json').contributes.configuration;

/** An editor of one document, in which an edit takes a turn of the event loop and fails if the text has moved on. */
class Editor {
  selection = { active: { line: 0, character: 0 } };
  listener = () => {};

  constructor(text = '', languageId = 'cedille', scheme = 'file') {
    this.text = text;
    this.document = {
      languageId,
      version: 1,
      uri: { scheme, toString: () => `${scheme}:///A.ced` },
      lineAt: (line) => ({ text: this.text.split('\n')[line] }),
      positionAt: (offset) => {
        const lines = this.text.slice(0, offset).split('\n');
        return { line: lines.length - 1, character: lines.at(-1).length, offset };
      },
    };
    vscode.window.activeTextEditor = this;
  }

  /** Each change is `[offset, length, text]`. */
  change(changes, reason) {
    const contentChanges = changes
      .map(([rangeOffset, rangeLength, text]) => ({ rangeOffset, rangeLength, text }))
      .sort((a, b) => b.rangeOffset - a.rangeOffset);
    for (const { rangeOffset, rangeLength, text } of contentChanges) {
      this.text = this.text.slice(0, rangeOffset) + text + this.text.slice(rangeOffset + rangeLength);
    }
    this.document.version += 1;
    this.listener({ document: this.document, contentChanges, reason });
  }

  async edit(build) {
    const [changes, { version }] = [[], this.document];
    build({ replace: ({ start, end }, text) => changes.push([start.offset, end.offset - start.offset, text]) });
    await new Promise(setImmediate);
    if (version !== this.document.version) return false;
    this.change(changes);
    return true;
  }
}

/** What a test may set or look at. */
const state = { settings: {}, panels: [], errors: [], commands: {}, listeners: {}, clients: [] };

const event = (name) => (listener) => (state.listeners[name] = listener);

const vscode = {
  Range: class {
    constructor(start, end) {
      Object.assign(this, { start, end });
    }
  },
  ViewColumn: { Beside: -2 },
  commands: { registerCommand: (name, run) => (state.commands[name] = run) },
  languages: { onDidChangeDiagnostics: event('diagnostics') },
  workspace: {
    getConfiguration: (section) => ({ get: (key) => state.settings[key] ?? properties[`${section}.${key}`].default }),
    onDidChangeTextDocument: event('text'),
    onDidChangeConfiguration: event('settings'),
  },
  window: {
    onDidChangeTextEditorSelection: event('selection'),
    onDidChangeActiveTextEditor: event('editor'),
    createOutputChannel: () => ({}),
    showErrorMessage: async (message) => void state.errors.push(message),
    createWebviewPanel() {
      const panel = { webview: {}, reveal() {}, onDidDispose: (listener) => (panel.dispose = listener) };
      state.panels.push(panel);
      return panel;
    },
  },
};

/** Answers each request with one goal, whose text is the request. */
class LanguageClient {
  constructor(name, executable) {
    state.clients.push(Object.assign(this, executable));
  }
  start = async () => (this.isRunning = true);
  stop = async () => (this.isRunning = false);
  sendRequest = async (method, { position }) => ({ goals: [{ text: `${method} at line ${position.line}` }] });
}

const modules = { vscode, 'vscode-languageclient/node': { LanguageClient } };
const load = Module._load;
Module._load = (name, ...rest) => modules[name] ?? load(name, ...rest);

/** Lets edits and answers that are on their way arrive. */
async function settle() {
  for (let turn = 0; turn < 5; turn++) await new Promise(setImmediate);
}

module.exports = { Editor, settle, state };
