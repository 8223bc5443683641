// Packs the extension, and looks at what an installation would have.
'use strict';

const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { pipeline } = require('node:stream/promises');
const { test } = require('node:test');
const { promisify } = require('node:util');
const yauzl = require('yauzl');

const root = path.join(__dirname, '..');

async function unpack(archive, folder) {
  const zip = await promisify(yauzl.open)(archive, { lazyEntries: true });
  const write = async (entry) => {
    const file = path.join(folder, entry.fileName);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    await pipeline(await promisify(zip.openReadStream).call(zip, entry), fs.createWriteStream(file));
    zip.readEntry();
  };
  await new Promise((resolve, reject) => {
    zip.on('entry', (entry) => write(entry).catch(reject)).on('end', resolve).on('error', reject).readEntry();
  });
}

/** Loads the extension with all that it requires. Every export of `vscode` is an empty class. */
const LOAD = `
  const Module = require('node:module'), load = Module._load;
  Module._load = (name, ...rest) => (name === 'vscode' ? new Proxy({}, { get: () => class {} }) : load(name, ...rest));
  console.log(Object.keys(require(process.argv[1])).join());`;

test('the .vsix holds all that the extension needs, and no tools', async (context) => {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'ogonek-vsix-'));
  context.after(() => fs.rmSync(folder, { recursive: true }));
  execFileSync('npm', ['run', 'package'], { cwd: root, stdio: 'pipe' });
  await unpack(path.join(root, 'ogonek.vsix'), folder);

  const installed = (file) => path.join(folder, 'extension', file);
  const { contributes, main } = require(installed('package.json'));
  assert.equal(require(installed(contributes.grammars[0].path)).scopeName, contributes.grammars[0].scopeName);
  assert.equal(require(installed(contributes.languages[0].configuration)).comments.lineComment, '--');
  assert.equal(execFileSync(process.execPath, ['-e', LOAD, installed(main)], { encoding: 'utf8' }), 'activate,deactivate\n');
  assert.ok(fs.existsSync(installed('LICENSE.txt')));
  for (const tool of ['test', '.npmrc', 'node_modules/@vscode']) assert.ok(!fs.existsSync(installed(tool)), tool);
});
