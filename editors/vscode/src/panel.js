// The panel that shows the goals at the cursor.
'use strict';

const vscode = require('vscode');
const { goalsPage, remarkPage } = require('./page');

class GoalPanel {
  #ask;
  #panel;
  #isAsking = false;
  #isStale = false;

  /** `ask` sends the parameters of `ogonek/goals` to the server. */
  constructor(ask) {
    this.#ask = ask;
  }

  /** Opens it beside the editor, which keeps the focus. */
  open() {
    if (this.#panel) {
      this.#panel.reveal(undefined, true);
    } else {
      const place = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true };
      this.#panel = vscode.window.createWebviewPanel('ogonek.goals', 'Goals', place, { localResourceRoots: [] });
      this.#panel.onDidDispose(() => (this.#panel = undefined));
      this.#panel.webview.html = goalsPage(null);
    }
    return this.update();
  }

  /** Asks for the goals at the cursor. One question is out at a time, and an answer that was overtaken is dropped. */
  async update() {
    this.#isStale = true;
    if (this.#isAsking) return;
    this.#isAsking = true;
    while (this.#isStale) {
      this.#isStale = false;
      const editor = vscode.window.activeTextEditor;
      // The goals stay while the focus is elsewhere, as in the panel itself.
      if (!this.#panel || editor?.document.languageId !== 'cedille') break;
      const html = await this.#pageFor(editor);
      // Each assignment reloads the page, and loses the place that it was scrolled to.
      if (!this.#isStale && this.#panel && this.#panel.webview.html !== html) this.#panel.webview.html = html;
    }
    this.#isAsking = false;
  }

  async #pageFor({ document, selection }) {
    if (document.uri.scheme !== 'file') return remarkPage('Save this text as a .ced file to have it checked.');
    const { line, character } = selection.active;
    try {
      return goalsPage(await this.#ask({ textDocument: { uri: document.uri.toString() }, position: { line, character } }));
    } catch (error) {
      return remarkPage(error.message);
    }
  }

  dispose() {
    this.#panel?.dispose();
  }
}

module.exports = { GoalPanel };
