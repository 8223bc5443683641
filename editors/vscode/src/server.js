// Starts and stops `ogonek lsp`.
'use strict';

const { execFile } = require('node:child_process');
const os = require('node:os');
const { promisify } = require('node:util');
const vscode = require('vscode');
const { LanguageClient } = require('vscode-languageclient/node');

class Server {
  #client;
  /** Starts and stops take turns, and each waits for this. */
  #turn = Promise.resolve();
  #output = vscode.window.createOutputChannel('ogonek');

  restart() {
    this.stop();
    return (this.#turn = this.#turn.then(() => this.#start()));
  }

  stop() {
    // A server that has died has nothing left to stop.
    const stop = () => this.#client?.stop().catch((error) => this.#output.appendLine(error.message));
    return (this.#turn = this.#turn.then(stop).then(() => (this.#client = undefined)));
  }

  async request(method, parameters) {
    await this.#turn;
    if (!this.#client) throw new Error('The server is not running. “ogonek: Restart the Server” tries again.');
    return this.#client.sendRequest(method, parameters);
  }

  async #start() {
    const settings = vscode.workspace.getConfiguration('ogonek');
    const command = (settings.get('path') || 'ogonek').replace(/^~(?=[/\\])/, () => os.homedir());
    const options = { cwd: vscode.workspace.workspaceFolders?.[0]?.uri.fsPath };
    try {
      const args = ['lsp', ...settings.get('arguments')];
      // This gives one plain message for a program that is missing or too old, where the client gives several.
      await promisify(execFile)(command, [...args, '--help'], { ...options, timeout: 10_000 });
      const documentSelector = [{ scheme: 'file', language: 'cedille' }];
      const client = new LanguageClient('ogonek', { command, args, options }, { documentSelector, outputChannel: this.#output });
      await client.start();
      this.#client = client;
    } catch (error) {
      const reason = error.code === 'ENOENT' ? 'there is no such program' : (error.stderr || error.message).split('\n')[0];
      this.#complain(`Cannot start “${command} lsp”: ${reason}. Install ogonek, or set ogonek.path.`);
    }
  }

  async #complain(message) {
    if (await vscode.window.showErrorMessage(message, 'Open Settings')) {
      await vscode.commands.executeCommand('workbench.action.openSettings', 'ogonek');
    }
  }
}

module.exports = { Server };
