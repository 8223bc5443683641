// The entry point, which connects the server, the goal panel and symbol input to the editor's events.
'use strict';

const vscode = require('vscode');
const { SymbolInput } = require('./input');
const { GoalPanel } = require('./panel');
const { Server } = require('./server');

let server;

async function activate(context) {
  server = new Server();
  const input = new SymbolInput();
  const panel = new GoalPanel((parameters) => server.request('ogonek/goals', parameters));
  const update = () => panel.update();
  const restart = () => server.restart().then(update);
  context.subscriptions.push(
    panel,
    vscode.commands.registerCommand('ogonek.showGoals', () => panel.open()),
    vscode.commands.registerCommand('ogonek.restart', restart),
    vscode.workspace.onDidChangeTextDocument((event) => input.onChange(event)),
    vscode.window.onDidChangeTextEditorSelection(update),
    vscode.window.onDidChangeActiveTextEditor(update),
    // The goals of a definition that took long to check come with its diagnostics.
    vscode.languages.onDidChangeDiagnostics(update),
    vscode.workspace.onDidChangeConfiguration((event) => {
      if (['ogonek.path', 'ogonek.arguments'].some((name) => event.affectsConfiguration(name))) restart();
    }),
  );
  await server.restart();
  if (vscode.workspace.getConfiguration('ogonek').get('openGoals')) panel.open();
}

const deactivate = () => server?.stop();

module.exports = { activate, deactivate };
