// Puts symbols in the place of their shortcuts as one types.
'use strict';

const vscode = require('vscode');
const { carry, replacementsFor } = require('./shortcuts');

/** VS Code refuses an edit if a key was typed while it was on its way. It is then sent again, at its new place. */
class SymbolInput {
  #document;
  #waiting = [];
  #isEditing = false;

  async onChange({ document, contentChanges, reason }) {
    const editor = vscode.window.activeTextEditor;
    if (editor?.document !== document || document.languageId !== 'cedille') return;
    const carried = this.#document === document ? this.#waiting : [];
    this.#document = document;
    this.#waiting = carried.flatMap((replacement) => carry(replacement, contentChanges) ?? []);
    // Only an undo and a redo have a reason.
    if (reason === undefined && vscode.workspace.getConfiguration('ogonek').get('symbolInput')) {
      const lineBefore = (offset) => {
        const { line, character } = document.positionAt(offset);
        return document.lineAt(line).text.slice(0, character);
      };
      this.#waiting.push(...replacementsFor(contentChanges, lineBefore));
    }
    if (!this.#isEditing) await this.#replaceIn(editor);
  }

  /** An edit that is made comes back as a change, which takes its replacements off the list. */
  async #replaceIn(editor) {
    const { document } = editor;
    this.#isEditing = true;
    try {
      let version;
      while (this.#waiting.length > 0 && this.#document === document && version !== document.version) {
        version = document.version;
        await editor.edit((edit) => {
          for (const { start, length, symbol } of this.#waiting) {
            edit.replace(new vscode.Range(document.positionAt(start), document.positionAt(start + length)), symbol);
          }
        });
      }
    } finally {
      this.#waiting = [];
      this.#isEditing = false;
    }
  }
}

module.exports = { SymbolInput };
